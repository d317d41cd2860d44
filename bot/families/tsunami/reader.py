"""VTSE41 sets the grades. VTSE51 repeats them with what gauges have seen, and VTSE52 has gauges offshore."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from bot.families.tsunami import alerts
from bot.families.tsunami.kinds import ADVISORY, MAJOR, NAME, WARNING, Coast, Wave, facts_of
from bot.families.tsunami.regions import regions
from bot.jma import xml
from bot.jma.xml import Element
from bot.language import tr
from bot.model.kinds import Kind
from bot.model.reports import CANCELLATION, LIFTED, Alert, Details, Report, Source, UnreadableError

BODY = xml.SEISMOLOGY
_HEIGHT = "{http://xml.kishou.go.jp/jmaxml1/elementBasis1/}TsunamiHeight"

_IN_FORCE = {"62": ADVISORY, "51": WARNING, "52": MAJOR, "53": replace(MAJOR, code="53")}
_NOT_IN_FORCE = ("00", "50", "60", "71", "72", "73")  # the last two are liftings, though their names do not say so


def read_grades(root: Element, source: Source) -> Report:
    report = Report(source, topics=(NAME,), series=True, whole_series=True, by_event=True)
    if source.info_type == CANCELLATION:
        return report
    # The Headline leaves out advisories that stand beside warnings, and merges regions.
    items = _items(root, "Forecast")
    if not items:
        raise UnreadableError(tr("it lists no tsunami region"))
    listed = alerts.for_towns(map(_coast, items), tuple(source.event_id.split()))
    comment = xml.text(root, BODY + "Body", BODY + "Comments", BODY + "WarningComment", BODY + "Text")
    advice = _advice(comment)
    # With all lifted, the comment is about what is left, such as slight changes in sea level.
    afterword = "" if any(alert.in_force for alert in listed) else comment
    return replace(
        report,
        source=replace(source, text=afterword),
        alerts=listed,
        areas=tuple(alert.area_code for alert in listed),
        details=lambda alert: advice.get(alert.kind.name),
        unknown=frozenset(unknown for item in items for unknown in _unknown(item)),
    )


def read_observations(root: Element, source: Source) -> Report:
    graded = read_grades(root, source)
    waves = {_area(item, "Code"): _waves(item) for item in _items(root, "Observation")}
    repeated = {alert.area_code: alert for alert in graded.alerts if alert.in_force}
    return replace(graded, whole_series=False, amend=partial(_observed, source, repeated, waves))


def read_offshore(root: Element, source: Source) -> Report:
    estimates = {_area(item, "Code"): _height(item) for item in _items(root, "Estimation")}
    return Report(source, topics=(NAME,), series=True, by_event=True, amend=partial(_estimated, source, estimates))


def _observed(
    source: Source, repeated: Mapping[str, Alert], waves: Mapping[str, tuple[Wave, ...]], alert: Alert
) -> Alert:
    facts, said = facts_of(alert), repeated.get(alert.area_code)
    if facts.observed_at and facts.observed_at > source.sent_at:
        return alert
    # A higher grade is that of a VTSE41 which we have yet to read, unless it is the one that was just lowered.
    just_lowered = said and alert.previous and alert.previous.key == said.kind.key
    if said and said.kind.severity > alert.kind.severity and not just_lowered:
        alert, facts = said, facts_of(said)
    latest = {coast.code: coast for coast in facts_of(said).coasts} if said else {}
    coasts = []
    for coast in facts.coasts:
        new = latest.get(coast.code, coast)
        coasts.append(replace(coast, arrives_at=new.arrives_at, arrival=new.arrival, waves=waves.get(coast.code, ())))
    return replace(alert, facts=replace(facts, coasts=tuple(coasts), observed_at=source.sent_at))


def _estimated(source: Source, estimates: Mapping[str, str], alert: Alert) -> Alert:
    facts = facts_of(alert)
    if facts.estimated_at and facts.estimated_at > source.sent_at:
        return alert
    coasts = tuple(replace(coast, estimate=estimates.get(coast.code, "")) for coast in facts.coasts)
    return replace(alert, facts=replace(facts, coasts=coasts, estimated_at=source.sent_at))


def _items(root: Element, part: str) -> list[Element]:
    return root.findall(f"{BODY}Body/{BODY}Tsunami/{BODY}{part}/{BODY}Item")


def _area(item: Element, field: str) -> str:
    return xml.text(item, BODY + "Area", BODY + field)


def _category(item: Element, which: str, field: str) -> str:
    return xml.text(item, BODY + "Category", BODY + which, BODY + field)


def _coast(item: Element) -> Coast:
    if not (_area(item, "Code") and _category(item, "Kind", "Code")):
        raise UnreadableError(tr("a tsunami region has no code or no grade"))
    time = xml.text(item, BODY + "FirstHeight", BODY + "ArrivalTime")
    kind = _kind(item, "Kind")
    return Coast(
        _area(item, "Code"),
        _area(item, "Name"),
        kind,
        was=_kind(item, "LastKind"),
        height=_height(item) if kind else "",
        arrives_at=xml.moment(time, "FirstHeight/ArrivalTime") if time else None,
        arrival=xml.text(item, BODY + "FirstHeight", BODY + "Condition"),
    )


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
        if _height(station) or told:
            waves.append(Wave(xml.text(station, BODY + "Name"), _height(station), told))
    return tuple(waves)


def _advice(comment: str) -> dict[str, Details]:
    """JMA's paragraph for each grade, by the grade's name."""
    paragraphs = (paragraph.split() for paragraph in re.split(r"\n\s*\n| \u3000 ", comment))
    return {
        lines[0].strip("＜＞"): Details(advice=tuple(lines[1:]))
        for lines in paragraphs
        if lines and lines[0].startswith("＜")
    }
