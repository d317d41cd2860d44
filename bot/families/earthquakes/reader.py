"""VXSE51, 52, 53, 61 and 62. Values come from the Body, since the Headline stops short of the weaker ones."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bot.families.earthquakes import kinds
from bot.families.earthquakes.facts import Announcement, Comment, Hypocentre, Quake, Says, Shaking, shaking
from bot.families.earthquakes.kinds import LONG_PERIODS, LOWER_FIVE, UNKNOWN, rank
from bot.families.earthquakes.regions import code_today, is_split, regions, towns_of
from bot.jma import areas, xml
from bot.jma.xml import HEAD, Element
from bot.language import tr
from bot.model.kinds import Kind
from bot.model.reports import CANCELLATION, ISSUED, Alert, Report, Source, UnreadableError

_BODY = "{http://xml.kishou.go.jp/jmaxml1/body/seismology1/}"
_BASIS = "{http://xml.kishou.go.jp/jmaxml1/elementBasis1/}"
_SILENT = "未入電"
_CODES_STAND_SINCE = 2024
_EXPLAINING = ("VXSE51", "VXSE52", "VXSE53")
_DEPTH = re.compile(r"[+-][\d.]+[+-][\d.]+[+-](\d{1,7})/")


def topic_of(event_id: str) -> str:
    return f"quake {event_id}"


def read(says: Says, root: Element, source: Source) -> Report:
    if source.info_type == CANCELLATION:
        withdrawn = Quake(source.event_id, source.issued_at)
        return Report(source, topics=(topic_of(source.event_id),), series=True, facts=Announcement(says, withdrawn))
    quake, unknown = _quake(root, source), set[str]()
    observed = list(root.iterfind(f".//{_BODY}Pref/{_BODY}Area"))
    if says is Says.REGIONS and not observed:
        raise UnreadableError(tr("its Body names no region"))
    # A distant quake or eruption has no Intensity, and so shakes no town.
    by_town: dict[str, Alert] = {}
    for region in observed:
        alerts = _cities(region, quake, unknown) if says is Says.TOWNS else _whole_region(region, quake, says, unknown)
        for alert in alerts:
            known = by_town.get(alert.area_code)
            by_town[alert.area_code] = _stronger(known, alert) if known else alert
    return Report(
        source,
        tuple(by_town.values()),
        tuple(by_town),
        (topic_of(quake.event_id),),
        series=True,
        facts=Announcement(says, quake),
        unknown=frozenset(unknown),
    )


def _quake(root: Element, source: Source) -> Quake:
    earthquake = root.find(f"{_BODY}Body/{_BODY}Earthquake")
    # JMA's own ○時○分ころ is the ArrivalTime, which can be a minute after the OriginTime.
    time = xml.text(earthquake, _BODY + "ArrivalTime") or xml.text(root, HEAD + "Head", HEAD + "TargetDateTime")
    at = xml.moment(time, tr("the time of the quake"))
    comment = root.find(f".//{_BODY}ForecastComment")
    lines = tuple(filter(None, map(str.strip, xml.text(comment, _BODY + "Text").splitlines())))
    codes = tuple(xml.text(comment, _BODY + "Code").split())
    # The other types fill it with the same note on their own format every time.
    explanation = xml.text(root.find(f".//{_BODY}FreeFormComment")) if source.telegram in _EXPLAINING else ""
    said = Comment(lines, codes, source.telegram, source.sent_at, " ".join(explanation.split()))
    return Quake(
        source.event_id or at.isoformat(),
        at,
        xml.text(root.find(f".//{_BODY}Observation"), _BODY + "MaxInt"),
        None if earthquake is None else _hypocentre(earthquake, source),
        said if lines or explanation else None,
    )


def _hypocentre(earthquake: Element, source: Source) -> Hypocentre:
    # An update has a second, finer Coordinate.
    coordinates = [xml.text(coordinate) for coordinate in earthquake.iter(_BASIS + "Coordinate")]
    depth = _DEPTH.fullmatch(coordinates[-1]) if coordinates else None
    element = earthquake.find(_BASIS + "Magnitude")
    magnitude = xml.text(element)
    if element is not None and not re.fullmatch(r"-?\d+(\.\d+)?", magnitude):
        magnitude = element.get("description", "")
    place = xml.text(earthquake, _BODY + "Hypocenter", _BODY + "Area", _BODY + "Name")
    return Hypocentre(place, int(depth[1]) // 1000 if depth else None, magnitude, source.telegram, source.sent_at)


def _whole_region(area: Element, quake: Quake, says: Says, unknown: set[str]) -> Iterator[Alert]:
    code, name = xml.text(area, _BODY + "Code"), xml.text(area, _BODY + "Name")
    facts = Shaking(quake, name, provisional=says is Says.REGIONS)
    if says is Says.LONG_PERIOD:
        value = xml.text(area, _BODY + "MaxLgInt")
        if value not in LONG_PERIODS:
            unknown.update([] if value in ("", "0") else [f"long-period class {value}"])
            return
        kind = LONG_PERIODS[value]
    else:
        kind, facts = _value(xml.text(area, _BODY + "MaxInt"), facts, unknown)
    if code in regions():
        yield from (_alert(town, name, kind, facts) for town in regions()[code].towns)
    else:
        unknown.add(f"quake region {code}")
        prefecture = xml.text(area.getparent(), _BODY + "Code")
        yield from (_alert(town, name, kind, facts) for town, _ in areas.towns_in(prefecture, name))


def _cities(area: Element, quake: Quake, unknown: set[str]) -> Iterator[Alert]:
    region = xml.text(area, _BODY + "Name")
    for city in area.iterchildren(_BODY + "City"):
        name = xml.text(city, _BODY + "Name")
        code = code_today(xml.text(city, _BODY + "Code"), name, xml.text(area, _BODY + "Code"))
        if not towns_of(code) and quake.at.year < _CODES_STAND_SINCE:
            continue  # It has merged into a town that has a value of its own.
        # Where the town's known value is above 4, only the station says that it is silent.
        silent = any(_SILENT in xml.text(part) for part in city.iter(_BODY + "Condition", _BODY + "Int"))
        facts = Shaking(quake, region, silent=silent, whole_city=is_split(code))
        kind, facts = _value(xml.text(city, _BODY + "MaxInt"), facts, unknown)
        if not towns_of(code):
            unknown.add(f"area {code}")
        for town in sorted(towns_of(code)) or [code]:
            yield _alert(town, name, kind, facts)


def _value(text: str, facts: Shaking, unknown: set[str]) -> tuple[Kind, Shaking]:
    kind = kinds.intensity(text)
    if (facts.silent or _SILENT in text) and rank(kind) < rank(LOWER_FIVE):
        return LOWER_FIVE, replace(facts, silent=True, assumed=True)
    if kind == UNKNOWN:
        unknown.add(f"intensity {text}")
    return kind, facts


def _alert(town: str, fallback_name: str, kind: Kind, facts: Shaking) -> Alert:
    place = areas.places().get(town)
    return Alert(
        town, place.name if place else fallback_name, kind, ISSUED, topic_of(facts.quake.event_id), facts=facts
    )


def _stronger(one: Alert, other: Alert) -> Alert:
    """Of two wards in one town."""
    top = max(one, other, key=lambda alert: (rank(alert.kind), not shaking(alert).assumed))
    return replace(top, facts=replace(shaking(top), silent=shaking(one).silent or shaking(other).silent))
