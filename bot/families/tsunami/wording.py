"""A tsunami in words. Grades, heights and times are the region's, so the region is always named."""

import unicodedata
from collections.abc import Sequence

from bot.families.tsunami.kinds import Coast, Wave, at_its_grade, facts_of, higher, metres, worst_coast
from bot.jma import names
from bot.model.changes import Change, ChangeType
from bot.model.family import Wording
from bot.model.words import Phrases, Words

_IN_TITLE = 3
_WITH_GAUGES = 3  # regions in a paragraph, beyond which each shows its highest gauge alone

PHRASES: Phrases = {
    "tsunami_higher": ("{kind} 予想される高さを引き上げ", "{kind}: expected height raised"),
    "tsunami_height_revised": ("{kind} 継続・予想される高さを更新", "{kind} continues, expected height revised"),
    "tsunami_town": ("{town}（{region}）", "{town}, on the coast of {region}"),
    "tsunami_note": ("　{forecast}", " — {forecast}"),
    "tsunami_height": ("予想される高さ「{height}」", "expected height {height}"),
    "tsunami_at": ("到達予想 {time}", "first wave expected {time}"),
    "tsunami_waves": ("観測された最大波（{region}）：{waves}", "Highest waves so far ({region}): {waves}"),
    "tsunami_estimate": (
        "沖合の観測から推定される高さ（{region}）：{height}",
        "Height estimated from offshore gauges ({region}): {height}",
    ),
    "tsunami_earliest": (
        "到達予想は予報区内で最も早い時刻です。",
        "A time of arrival is the earliest anywhere in its region.",
    ),
    "tsunami_derived": (
        "発表は津波予報区ごとです。市町村との対応はKeihoによる推定です。",
        "JMA warns by stretch of coast. Which towns lie along each is Keiho's estimate.",
    ),
}
_ENGLISH = {
    "巨大": "huge (巨大)",
    "高い": "high (高い)",
    "ただちに津波来襲と予測": "expected at once",
    "津波到達中と推測": "thought to be arriving now",
    "既に津波到達と推測": "thought to have arrived",
    "第１波の到達を確認": "first wave has arrived",
    "観測中": "still being measured",
    "微弱": "slight",
    "欠測": "gauge not reporting",
    "上昇中": "rising",
}


def height_revised(change: Change) -> bool:
    """Within one grade. An advisory's height can be blank at first, and is then always 1 m."""
    if not (change.before and change.after) or change.before.kind.key != change.after.kind.key:
        return False
    was, now = worst_coast(change.before).height, worst_coast(change.after).height
    return bool(was and now) and was != now


def by_another_coast(change: Change) -> bool:
    """The grade of a town with two coasts can move in a way that neither coast's did."""
    if not (change.before and change.after):
        return False
    return at_its_grade(change.before) != at_its_grade(change.after)


def word(changes: Sequence[Change], words: Words) -> Wording:
    first = changes[0]
    by_code = {coast.code: coast for change in changes for coast in facts_of(change.alert).coasts}
    coasts = sorted(by_code.values(), key=lambda coast: (-(metres(coast.height) or 0), coast.code))
    leading = {code for change in changes for code in at_its_grade(change.alert)}
    named = [coast for coast in coasts if coast.code in leading]
    place = _place(named, changes, words)
    if first.after is None or first.type is ChangeType.UNWATCHED:
        regions = [words.listing([coast.name for coast in named])] if len(named) > _IN_TITLE else []
        return Wording(place=place, fields={"coasts": (*regions, *first.source.text.split())})

    shown = coasts if len(changes) <= _IN_TITLE else named
    lines = [_line(coast, first, words, alone=len(shown) == 1) for coast in shown]
    lines += (line for coast in shown for line in _measured(coast, words, brief=len(shown) > _WITH_GAUGES))
    lines += [words["tsunami_earliest"]] if any(coast.arrives_at for coast in shown) else []
    forecast = _forecast(named[0], words) if len(named) == 1 else ""
    return Wording(
        heading=_heading(first, words),
        place=place,
        note=words.say("tsunami_note", forecast=forecast) if forecast else "",
        fields={"coasts": tuple(filter(None, lines))},
    )


def _heading(change: Change, words: Words) -> str:
    if change.passed or not height_revised(change) or change.type is ChangeType.ISSUED:
        return ""
    key = "tsunami_higher" if higher(change.before, change.after) else "tsunami_height_revised"
    return words.say(key, kind=words.kind(change.alert.kind))


def _place(coasts: Sequence[Coast], changes: Sequence[Change], words: Words) -> str:
    regions = _few([coast.name for coast in coasts], words)
    if changes[0].alert.area_name == regions or (len(changes) > _IN_TITLE and not by_another_coast(changes[0])):
        return regions
    towns = [names.area_name(change.alert.area_code, change.alert.area_name, words) for change in changes]
    return words.say("tsunami_town", town=_few(towns, words), region=regions)


def _few(places: list[str], words: Words) -> str:
    listed = words.listing(places[:_IN_TITLE])
    return words.say("more_areas", names=listed, count=len(places) - _IN_TITLE) if places[_IN_TITLE:] else listed


def _line(coast: Coast, change: Change, words: Words, *, alone: bool) -> str:
    other_grade = coast.kind and coast.kind.key != change.alert.kind.key  # a town's second coast
    parts = [words.kind(coast.kind) if coast.kind and other_grade else "", _forecast(coast, words)]
    text = words.listing([part for part in parts if part])
    return text if alone else words["colon"].join(filter(None, (coast.name, text)))


def _forecast(coast: Coast, words: Words) -> str:
    parts = [
        words.say("tsunami_height", height=_jma(coast.height, words)) if coast.height else "",
        _jma(coast.arrival, words),
        words.say("tsunami_at", time=words.time(coast.arrives_at)) if coast.arrives_at else "",
    ]
    return words.listing([part for part in parts if part])


def _measured(coast: Coast, words: Words, *, brief: bool) -> list[str]:
    waves = sorted(coast.waves, key=lambda wave: -(metres(wave.height) or 0))
    if brief:  # A gauge with no height may well have the highest.
        waves = [wave for index, wave in enumerate(waves) if index == 0 or not wave.height]
    lines = []
    if waves:
        listed = words.listing([_wave(wave, words) for wave in waves])
        lines.append(words.say("tsunami_waves", region=coast.name, waves=listed))
    if coast.estimate:
        lines.append(words.say("tsunami_estimate", region=coast.name, height=_jma(coast.estimate, words)))
    return lines


def _wave(wave: Wave, words: Words) -> str:
    return " ".join(filter(None, [wave.station, *(_jma(text, words) for text in (wave.height, *wave.conditions))]))


def _jma(text: str, words: Words) -> str:
    if metres(text) is None:
        return _ENGLISH.get(text, text) if words.english else text
    height = unicodedata.normalize("NFKC", text)
    if not words.english:
        return height
    height = height.replace("m", " m").replace("以上", " or more")
    return f"over {height.removesuffix('超')}" if height.endswith("超") else height
