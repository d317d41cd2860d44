"""Warnings (VFVO50), eruption notices (VFVO56), and the ashfall forecasts that follow an eruption (VFVO54, 55)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bot.families.volcanoes import kinds
from bot.families.volcanoes.kinds import ASH, CRATER, ERUPTION, HEAVY_ASH, HOMES, MOUNTAIN, SEA, STONES, Activity
from bot.jma import areas, xml
from bot.jma.xml import HEAD, Element
from bot.language import tr
from bot.model.kinds import Severity
from bot.model.reports import CANCELLATION, CONTINUED, ISSUED, LIFTED, Alert, Details, Report, Source, UnreadableError

BODY = "{http://xml.kishou.go.jp/jmaxml1/body/volcanology1/}"

_NO_WARNING = "45"
_WARNINGS = {
    **dict.fromkeys(("41", "46", "47"), HOMES),
    **dict.fromkeys(("42", "48"), MOUNTAIN),
    **dict.fromkeys(("43", "49"), CRATER),
    "44": SEA,
}
_LEVELS = {f"1{level}": level for level in range(1, 6)}
_STEPS = _LEVELS | {"21": 1, "22": 2, "23": 3, "24": 4, "25": 4, "35": 1, "36": 2}
_PRESUMED = ("61", "62")
_STONES = "75"
_ASHFALLS = {_STONES: STONES, "72": ASH, "73": HEAVY_ASH}  # mildest first
_LIGHT_ASH = ("70", "71")
# An ashfall forecast's account has numbered parts, of which the second only lists the towns again.
_AROUND_THE_ACCOUNT = re.compile(r"^\s*１．.*|^\s*２．(?s:.*)", re.MULTILINE)


def read_warning(root: Element, source: Source) -> Report:
    topic = f"volcano {source.event_id}"
    if source.info_type == CANCELLATION:
        return _report(root, source, topic)
    volcano = _items(root, "噴火警報・予報（対象火山）")[0]
    name, facts = _volcano(volcano, source)
    facts = replace(
        facts,
        level=_LEVELS.get(_code(volcano), 0),
        last_level=_LEVELS.get(_code(volcano, "LastKind"), 0),
        step=_STEPS.get(_code(volcano), 0),
    )
    alerts, unknown = [], set()
    for item in _items(root, "噴火警報・予報（対象市町村の防災対応等）"):
        code, previous = _code(item), _WARNINGS.get(_code(item, "LastKind"))
        if code == _NO_WARNING:
            if previous:
                alerts += [Alert(*town, previous, LIFTED, topic, subject=name, facts=facts) for town in _towns(item)]
            continue
        said = xml.text(item, BODY + "Kind", BODY + "Name")
        if code not in _WARNINGS:
            unknown.add(f"volcanic warning {code}")
        kind = _WARNINGS.get(code) or kinds.kind(f"volcano_{code}", said, Severity.WARNING)
        status = CONTINUED if _continues(item) and _continues(volcano) else ISSUED
        own = replace(facts, response=said.partition("：")[2])
        alerts += [Alert(*town, kind, status, topic, previous, subject=name, facts=own) for town in _towns(item)]
    return _report(root, source, topic, alerts, frozenset(unknown))


def read_eruption(root: Element, source: Source) -> Report:
    topic = f"eruption {source.event_id}"
    if source.info_type == CANCELLATION:
        return _report(root, source, topic)
    volcano = _items(root, "噴火速報")[0]
    name, facts = _volcano(volcano, source)
    facts = replace(facts, erupted_at=_target_time(root), presumed=_code(volcano) in _PRESUMED)
    towns = [town for item in _items(root, "噴火速報（対象市町村等）") for town in _towns(item)]
    alerts = [Alert(*town, ERUPTION, ISSUED, topic, subject=name, facts=facts) for town in towns]
    return _report(root, source, topic, alerts)


def read_ashfall(root: Element, source: Source) -> Report:
    # EventID is only the volcano, and a small eruption must not end the forecast for a larger one before it.
    erupted_at = _target_time(root)
    topic = f"ashfall {source.event_id} {erupted_at.isoformat()}"
    if source.info_type == CANCELLATION:
        return _report(root, source, topic)
    name, facts = _volcano(_items(root, "降灰予報（対象火山）")[0], source)
    listed: dict[str, list[tuple[str, str]]] = {}
    for item in _items(root, "降灰予報（対象市町村等）"):
        listed.setdefault(_code(item), []).extend(_towns(item))
    # A town is listed under every lower class too, and the highest is written last.
    highest = {town: kind for code, kind in _ASHFALLS.items() for town in listed.get(code, ())}
    alerts = []
    for town, kind in highest.items():
        own = replace(facts, erupted_at=erupted_at, stones=town in listed.get(_STONES, ()))
        alerts.append(Alert(*town, kind, ISSUED, topic, subject=name, facts=own))
    unknown = listed.keys() - {*_ASHFALLS, *_LIGHT_ASH}
    return _report(root, source, topic, alerts, frozenset(f"ashfall {code}" for code in unknown))


def _report(
    root: Element, source: Source, topic: str, alerts: Sequence[Alert] = (), unknown: frozenset[str] = frozenset()
) -> Report:
    advice = _lines(_prose(root, "VolcanoPrevention"))
    details = Details(advice=advice) if advice else None
    account = _lines(_AROUND_THE_ACCOUNT.sub("", _prose(root, "VolcanoActivity")))
    if not any(alert.in_force for alert in alerts):
        account += advice  # A lifting has no details, and can still say where not to go.
    towns = tuple(alert.area_code for alert in alerts)
    return Report(
        replace(source, text="\n".join(account)),
        tuple(alerts),
        towns,
        (topic,),
        details=lambda _: details,
        series=True,
        whole_series=True,
        unknown=unknown | {f"area {code}" for code in towns if code not in areas.places()},
    )


def _prose(root: Element, part: str) -> str:
    return "\n".join(map(xml.text, root.iter(BODY + part)))


def _lines(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.splitlines())))


def _items(root: Element, type_: str) -> list[Element]:
    # Without them the telegram would read as the end of everything that it should have listed.
    items = [item for layer in xml.typed(root, BODY + "VolcanoInfo", type_) for item in layer.iter(BODY + "Item")]
    if not items:
        raise UnreadableError(tr("it has no {part}", part=type_))
    return items


def _volcano(item: Element, source: Source) -> tuple[str, Activity]:
    code, name = (xml.text(item, BODY + "Areas", BODY + "Area", BODY + field) for field in ("Code", "Name"))
    return name, Activity(code, source.headline)


def _code(item: Element, which: str = "Kind") -> str:
    return xml.text(item, BODY + which, BODY + "Code")


def _continues(item: Element) -> bool:
    return xml.text(item, BODY + "Kind", BODY + "Condition") == CONTINUED


def _towns(item: Element) -> Iterator[tuple[str, str]]:
    """JMA names whole municipalities here, some of which its weather warnings split."""
    for area in item.iter(BODY + "Area"):
        yield from areas.towns_in(xml.text(area, BODY + "Code"), xml.text(area, BODY + "Name"))


def _target_time(root: Element) -> datetime:
    return xml.moment(xml.text(root, HEAD + "Head", HEAD + "TargetDateTime"), "Head/TargetDateTime")
