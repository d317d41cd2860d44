"""VTSE41 sets the grades. VTSE51 repeats them with what gauges have seen, and VTSE52 has gauges offshore."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial

from bot.families.tsunami import alerts, updates
from bot.families.tsunami.advice import Comment, caveats
from bot.families.tsunami.kinds import ADVISORY, LIFTING_CODES, MAJOR, NO_DATA, TOPICS, WARNING, Coast, Station, Wave
from bot.families.tsunami.regions import regions
from bot.jma import xml
from bot.jma.xml import Element
from bot.language import tr
from bot.model.kinds import Kind
from bot.model.reports import CANCELLATION, LIFTED, Report, Source, UnreadableError

BODY = xml.SEISMOLOGY
_HEIGHT = "{http://xml.kishou.go.jp/jmaxml1/elementBasis1/}TsunamiHeight"

_IN_FORCE = {"62": ADVISORY, "51": WARNING, "52": MAJOR, "53": replace(MAJOR, code="53")}
_NOT_IN_FORCE = ("00", "71", *LIFTING_CODES)
_SLIGHT_CHANGE = ("71", "72", "73")


def read_grades(root: Element, source: Source) -> Report:
    report = Report(
        source, topics=TOPICS, series=True, whole_series=True, inherit=updates.inherit, stood_at=updates.stood_at
    )
    if source.info_type == CANCELLATION:
        return report
    # The Headline leaves out advisories that stand beside warnings, and merges regions.
    items = _items(root, "Forecast")
    if not items:
        raise UnreadableError(tr("it lists no tsunami region"))
    waves = {_area(item, "Code"): _waves(item) for item in _items(root, "Observation")}
    coasts = [_coast(item, waves, source.sent_at) for item in items]
    listed = alerts.for_towns(coasts, tuple(source.event_id.split()), source.sent_at)
    unsettled = {_area(item, "Code") for item in items if _category(item, "Kind", "Code") in _SLIGHT_CHANGE}
    return replace(
        report,
        alerts=listed,
        areas=tuple(dict.fromkeys(alert.area_code for alert in listed)),
        details=Comment(_comment(root), frozenset(unsettled)).details,
        unknown=frozenset(unknown for item in items for unknown in _unknown(item)),
    )


def read_observations(root: Element, source: Source) -> Report:
    graded = read_grades(root, source)
    repeated = {(alert.topic, alert.area_code): alert for alert in graded.alerts if alert.in_force}
    amend = partial(updates.observed, source, repeated, caveats(_comment(root)))
    return replace(graded, whole_series=False, amend=amend, follows_an_end=updates.follows_a_lifting)


def read_offshore(root: Element, source: Source) -> Report:
    estimates = {_area(item, "Code"): _height(item) for item in _items(root, "Estimation")}
    amend = partial(updates.estimated, source, estimates)
    return Report(source, topics=TOPICS, series=True, inherit=updates.inherit, amend=amend)


def _comment(root: Element) -> str:
    return xml.text(root, BODY + "Body", BODY + "Comments", BODY + "WarningComment", BODY + "Text")


def _items(root: Element, part: str) -> list[Element]:
    return root.findall(f"{BODY}Body/{BODY}Tsunami/{BODY}{part}/{BODY}Item")


def _area(item: Element, field: str) -> str:
    return xml.text(item, BODY + "Area", BODY + field)


def _category(item: Element, which: str, field: str) -> str:
    return xml.text(item, BODY + "Category", BODY + which, BODY + field)


def _coast(item: Element, waves: Mapping[str, tuple[Wave, ...]], sent_at: datetime) -> Coast:
    if not (_area(item, "Code") and _category(item, "Kind", "Code")):
        raise UnreadableError(tr("a tsunami region has no code or no grade"))
    kind, arrival = _kind(item, "Kind"), xml.text(item, BODY + "FirstHeight", BODY + "Condition")
    return Coast(
        _area(item, "Code"),
        _area(item, "Name"),
        kind,
        was=_kind(item, "LastKind"),
        height=_height(item) if kind else "",
        arrives_at=_time(item, "FirstHeight", "ArrivalTime"),
        arrival=arrival,
        waves=waves.get(_area(item, "Code"), ()),
        stations=tuple(_station(station, sent_at) for station in item.iterchildren(BODY + "Station")),
        arrival_since=sent_at if arrival else None,
        last_code=_category(item, "LastKind", "Code"),
    )


def _station(station: Element, sent_at: datetime) -> Station:
    arrival = xml.text(station, BODY + "FirstHeight", BODY + "Condition")
    return Station(
        xml.text(station, BODY + "Name"),
        arrives_at=_time(station, "FirstHeight", "ArrivalTime"),
        arrival=arrival,
        high_tide=_time(station, "HighTideDateTime"),
        arrival_since=sent_at if arrival else None,
    )


def _time(parent: Element, *path: str) -> datetime | None:
    text = xml.text(parent, *(BODY + name for name in path))
    return xml.moment(text, "/".join(path)) if text else None


def _kind(item: Element, which: str) -> Kind | None:
    code, name = _category(item, which, "Code"), _category(item, which, "Name")
    if code in _IN_FORCE:
        return _IN_FORCE[code]
    if not code or code in _NOT_IN_FORCE or name.endswith(LIFTED) or name.startswith("津波予報"):
        return None
    # A code that JMA has added goes by its name, and is never taken for a lifting.
    named = next((kind for kind in (MAJOR, WARNING, ADVISORY) if kind.name in name), None)
    return replace(named, code=code) if named else replace(WARNING, code=code, name=name or code)


def _unknown(item: Element) -> Iterator[str]:
    if (code := _category(item, "Kind", "Code")) not in (*_IN_FORCE, *_NOT_IN_FORCE):
        yield f"tsunami kind {code}"
    if _area(item, "Code") not in regions():
        yield f"tsunami region {_area(item, 'Code')} {_area(item, 'Name')}"


def _height(parent: Element) -> str:
    """The number is NaN for 巨大, and 10 for both １０ｍ and １０ｍ超."""
    height = parent.find(f"{BODY}MaxHeight/{_HEIGHT}")
    return "" if height is None else height.get("description", "")


def _waves(item: Element) -> tuple[Wave, ...]:
    waves = []
    for station in item.iterchildren(BODY + "Station"):
        height = station.find(f"{BODY}MaxHeight/{_HEIGHT}")
        conditions = xml.text(station, BODY + "MaxHeight", BODY + "Condition").split()
        conditions += [] if height is None else height.get("condition", "").split()
        told = tuple(word for word in conditions if word != "重要")  # a flag for displays
        if not (_height(station) or told) and xml.text(station, BODY + "FirstHeight", BODY + "Condition") == NO_DATA:
            told = (NO_DATA,)
        waves.append(Wave(xml.text(station, BODY + "Name"), _height(station), told))
    return tuple(waves)
