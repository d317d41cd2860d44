"""A tsunami in words. Grades, heights and times are the region's, so the region is always named."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bot.families.tsunami import news
from bot.families.tsunami.advice import TIDE, TRANSLATIONS
from bot.families.tsunami.kinds import (
    WARNING,
    Coast,
    Station,
    Wave,
    at_its_grade,
    facts_of,
    is_nearby,
    metres,
    size,
    worst_coast,
)
from bot.families.tsunami.news import Development
from bot.families.tsunami.phrases import ENGLISH
from bot.jma import areas, names
from bot.model.changes import Change, ChangeType
from bot.model.family import Wording
from bot.model.reports import Alert
from bot.model.words import Words

_IN_TITLE = 3
_WITH_GAUGES = 3  # regions in a paragraph, beyond which each shows its highest gauge alone
_STATIONS = 20  # in a paragraph, beyond which each region shows only the first to be reached


def by_another_coast(change: Change) -> bool:
    """The grade of a town with two coasts can move in a way that neither coast's did."""
    if not (change.before and change.after):
        return False
    return at_its_grade(change.before) != at_its_grade(change.after)


def name_of(alert: Alert, words: Words) -> str:
    name = words.kind(alert.kind)
    return words.say("tsunami_nearby_kind", kind=name) if is_nearby(alert) else name


def particulars(alert: Alert, words: Words) -> tuple[str, ...]:
    """A wave is given only if it is above the forecast, as in a first line."""
    coast = worst_coast(alert)
    facts = [_located(coast, alert, words), _height(coast, words), _arrival(coast, words)]
    if coast.highest and news.is_above_forecast(coast):
        seen = words.say("tsunami_seen_at", station=coast.highest.station, height=_jma(coast.highest.height, words))
        facts.append(_listed([seen, words["tsunami_may_grow"]], words))
    return tuple(filter(None, facts))


def _located(coast: Coast, alert: Alert, words: Words) -> str:
    """JMA's tables have no English for a region, so the town's prefecture stands before it."""
    prefecture = areas.places().get(alert.area_code[:2])
    if not (words.english and prefecture) or is_nearby(alert):
        return coast.name
    return prefecture.english + words.say("aside", text=coast.name)


def word(changes: Sequence[Change], words: Words, followed: Collection[str]) -> Wording:
    """`followed` has the regions that the reader's rules name, whose advisories it hears of too."""
    first, coasts = changes[0], _coasts(changes)
    leading = {code for change in changes for code in at_its_grade(change.alert)}
    named = [coast for coast in coasts if coast.code in leading]
    # Each town has two names in English, and three towns would push the call to evacuate off a lock screen.
    briefly = _place(named, changes, words, most=1 if words.english else _IN_TITLE)
    # The name of a region says which towns are on it, but not which are merely near it.
    place = _place(named, changes, words, most=len(changes) if is_nearby(first.alert) else _IN_TITLE)
    if first.after is None or first.type is ChangeType.UNWATCHED:
        regions = [words.listing([coast.name for coast in named])] if len(named) > _IN_TITLE else []
        afterword = _quoted(_advice(changes), words) if first.after is None else ()
        return Wording(place=place, place_briefly=briefly, fields={"coasts": (*regions, *afterword)})

    # A milder second coast is shown only in a short message, or where it has something to report.
    few = len(changes) <= _IN_TITLE
    shown = named if is_nearby(first.alert) else [c for c in coasts if few or c.code in leading or c.highest]
    development = None if first.passed or first.type is ChangeType.ISSUED else news.of_change(first)
    return Wording(
        heading=_heading(first, development, words),
        aside=_was_due(changes, words) if development is Development.SOONER else "",
        place=place,
        place_briefly=briefly,
        # In Japanese this gives 蟹江町の近くの沿岸の津波警報. In English it would say that it is in force in the town.
        place_before_name=_towns(changes, words) if is_nearby(first.alert) and not words.english else "",
        note=_note(named, shown, development, words),
        about=_explanation(first.alert, words, is_followed=any(coast.name in followed for coast in named)),
        fields={"coasts": tuple(filter(None, _lines(changes, shown, words)))},
    )


def _coasts(changes: Sequence[Change]) -> list[Coast]:
    """List each coast once, the highest first, with the stations of all these towns."""
    by_code: dict[str, Coast] = {}
    for coast in (coast for change in changes for coast in facts_of(change.alert).coasts):
        stations = {station.name: station for station in (*by_code.get(coast.code, coast).stations, *coast.stations)}
        by_code[coast.code] = replace(coast, stations=tuple(stations.values()))
    return sorted(by_code.values(), key=lambda coast: (-size(coast.height), coast.code))


# The first line.


def _heading(change: Change, development: Development | None, words: Words) -> str:
    alert = change.alert
    if is_nearby(alert) and change.type is ChangeType.LOWERED and not change.passed:
        return words.say("tsunami_nearby_lowered", kind=words.kind(alert.kind))
    if development is None:
        return ""
    # JMA does not call it a rise when 巨大 becomes a figure, or a figure 巨大.
    heights = [worst_coast(side).height for side in (change.before, change.after) if side]
    if development is Development.HIGHER and None in map(metres, heights):
        development = Development.HEIGHT_REVISED
    return words.say(str(development), kind=name_of(alert, words))


def _place(coasts: Sequence[Coast], changes: Sequence[Change], words: Words, most: int) -> str:
    regions, first = _few([coast.name for coast in coasts], words), changes[0]
    towns = _towns(changes, words, most)
    if is_nearby(first.alert):
        return words.say("tsunami_nearby_town", town=towns, region=regions)
    if first.alert.area_name == regions or (len(changes) > _IN_TITLE and not by_another_coast(first)):
        return regions
    return words.say("tsunami_town", town=towns, region=regions)


def _towns(changes: Sequence[Change], words: Words, most: int = _IN_TITLE) -> str:
    alerts = [change.alert for change in changes]
    return _few([names.area_name(alert.area_code, alert.area_name, words) for alert in alerts], words, most)


def _few(places: list[str], words: Words, most: int = _IN_TITLE) -> str:
    listed = words.listing(places[:most])
    return words.say("more_areas", names=listed, count=len(places) - most) if places[most:] else listed


def _note(named: Sequence[Coast], shown: Sequence[Coast], development: Development | None, words: Words) -> str:
    """A wave's height is in the first line only if it is above the forecast. A small one would read as comfort."""
    facts = []
    if development is Development.ABOVE_FORECAST:
        waves = [coast.highest for coast in shown if coast.highest and news.is_above_forecast(coast)]
        wave = max(waves, key=lambda wave: size(wave.height), default=None)
        if wave:
            facts.append(words.say("tsunami_seen_at", station=wave.station, height=_jma(wave.height, words)))
    if development in (Development.ABOVE_FORECAST, Development.FIRST_WAVE):
        facts.append(words["tsunami_may_grow"])
    if len(named) == 1 and development is Development.FIRST_WAVE:
        facts.append(_height(named[0], words))
    elif len(named) == 1 and development is not Development.ABOVE_FORECAST:
        facts.append(_forecast(named[0], words))
    return words.say("tsunami_note", text=_listed(facts, words)) if any(facts) else ""


def _was_due(changes: Sequence[Change], words: Words) -> str:
    """Give the first few of the times that have been brought forward."""
    times = set()
    for change in changes:
        known = {coast.code: coast for coast in facts_of(change.before).coasts} if change.before else {}
        for coast in facts_of(change.alert).coasts:
            for old in news.came_sooner(known.get(coast.code, coast), coast):
                times.add((old.name, old.arrives_at))
    stated = sorted((time, name) for name, time in times if time)[:_IN_TITLE]
    return words.listing(
        [words.say("tsunami_was_due", time=words.time(time)) + words.say("aside", text=name) for time, name in stated]
    )


# The lines below it.


def _lines(changes: Sequence[Change], coasts: Sequence[Coast], words: Words) -> Iterator[str]:
    alert = changes[0].alert
    crowded = sum(len(coast.stations) for coast in coasts) > _STATIONS
    for coast in coasts:
        yield _forecast_line(coast, alert, words, alone=len(coasts) == 1)
        stations = sorted(coast.stations, key=_order_of_arrival)
        yield from (_station(station, words) for station in (stations[:1] if crowded else stations))
    yield from (line for coast in coasts for line in _measured(coast, words, brief=len(coasts) > _WITH_GAUGES))
    if crowded:
        yield words["tsunami_more_stations"]
    if any(coast.arrives_at for coast in coasts):
        yield words["tsunami_earliest"]
    yield from _quoted(_caveats(changes, coasts), words)
    if not _advice(changes):
        yield words["tsunami_go" if alert.kind.severity >= WARNING.severity else "tsunami_keep_off"]


def _explanation(alert: Alert, words: Words, *, is_followed: bool) -> tuple[str, ...]:
    if not is_nearby(alert):
        return (words["tsunami_derived"],)
    if alert.kind.severity >= WARNING.severity:
        return (words["tsunami_nearby"],)
    return () if is_followed else (words["tsunami_nearby_last"],)


def _advice(changes: Sequence[Change]) -> list[str]:
    return list(dict.fromkeys(line for change in changes if change.details for line in change.details.advice))


def _caveats(changes: Sequence[Change], coasts: Sequence[Coast]) -> Iterator[str]:
    """JMA's sentences about the tide go with times of high tide, and the rest with waves."""
    tides, waves = any(coast.stations for coast in coasts), any(coast.waves for coast in coasts)
    for line in dict.fromkeys(line for change in changes for line in facts_of(change.alert).caveats):
        if tides if line.startswith(TIDE) else waves:
            yield line


def _quoted(lines: Iterable[str], words: Words) -> Iterator[str]:
    for line in lines:
        if words.english and line in TRANSLATIONS:
            yield words.say("translated", text=TRANSLATIONS[line])
        yield line


def _listed(parts: Iterable[str], words: Words) -> str:
    return words.listing([part for part in parts if part])


def _forecast_line(coast: Coast, alert: Alert, words: Words, *, alone: bool) -> str:
    other_grade = words.kind(coast.kind) if coast.kind and coast.kind.key != alert.kind.key else ""
    text = _listed([other_grade, _forecast(coast, words)], words)
    return text if alone else words["colon"].join(filter(None, (coast.name, text)))


def _forecast(coast: Coast, words: Words) -> str:
    return _listed([_height(coast, words), _arrival(coast, words)], words)


def _height(coast: Coast, words: Words) -> str:
    return words.say("tsunami_height", height=_jma(coast.height, words)) if coast.height else ""


def _arrival(place: Coast | Station, words: Words) -> str:
    time = words.say("tsunami_at", time=words.time(place.arrives_at)) if place.arrives_at else ""
    return _listed([_jma(place.arrival, words), time], words)


def _order_of_arrival(station: Station) -> tuple[bool, datetime | None, str]:
    return station.arrives_at is not None, station.arrives_at, station.name


def _station(station: Station, words: Words) -> str:
    tide = words.say("tsunami_high_tide", time=words.time(station.high_tide)) if station.high_tide else ""
    return words.say("tsunami_station", station=station.name, forecast=_listed([_arrival(station, words), tide], words))


def _measured(coast: Coast, words: Words, *, brief: bool) -> Iterator[str]:
    waves = sorted(coast.waves, key=lambda wave: -size(wave.height))
    if brief:  # A gauge with no height may well have the highest.
        waves = [wave for index, wave in enumerate(waves) if index == 0 or not wave.height]
    if waves:
        yield words.say("tsunami_waves", region=coast.name, waves=words.listing([_wave(w, words) for w in waves]))
    if coast.estimate:
        yield words.say("tsunami_estimate", region=coast.name, height=_jma(coast.estimate, words))


def _wave(wave: Wave, words: Words) -> str:
    said = [_jma(text, words) for text in (wave.height, *wave.conditions) if text]
    return " ".join([wave.station, *(said or [words["tsunami_wave_begun"]])])


def _jma(text: str, words: Words) -> str:
    if metres(text) is None:
        return ENGLISH.get(text, text) if words.english else text
    height = unicodedata.normalize("NFKC", text)
    if not words.english:
        return height
    height = height.replace("m", " m").replace("以上", " or more")
    return f"over {height.removesuffix('超')}" if height.endswith("超") else height
