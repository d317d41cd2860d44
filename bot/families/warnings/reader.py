"""Warnings and advisories: VPWW55-61, the nationwide snapshot VPWS50, and the legacy VPWW50, 53 and 54."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from bot.families.warnings import kinds, snapshots, winds
from bot.families.warnings.details import read_details
from bot.families.warnings.kinds import Weather
from bot.families.warnings.series import TIMELINE, read_charts
from bot.jma import areas, xml
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.kinds import Kind, Severity
from bot.model.reports import LIFTED, STATUSES, Alert, Details, Report, Source, UnreadableError

# The upper layers show only the highest kind, and can say 継続 while towns get new warnings.
TOWN_LAYER = "気象警報・注意報（市町村等）"
NOTHING = "発表警報・注意報はなし"

_WEATHER = tuple(dict.fromkeys(kind.hazard for kind in kinds.WEATHER.values()))
_OWN_TELEGRAM = {
    "VPWW55": (Weather.RAIN,),
    "VPWW56": (Weather.LANDSLIDE,),
    "VPWW57": (Weather.SURGE,),
    "VPWW58": (Weather.WIND, Weather.SNOWSTORM),
    "VPWW59": (Weather.WAVE,),
    "VPWW60": (Weather.SNOW,),
}
CURRENT_HAZARDS = tuple(hazard for hazard in _WEATHER if hazard != Weather.FLOOD)
LEGACY_HAZARDS = tuple(hazard for hazard in _WEATHER if hazard != Weather.LANDSLIDE)
HAZARDS: dict[str, tuple[str, ...]] = {
    **_OWN_TELEGRAM,
    "VPWW61": tuple(h for h in CURRENT_HAZARDS if not any(h in own for own in _OWN_TELEGRAM.values())),
    "VPWS50": CURRENT_HAZARDS,
    **dict.fromkeys(("VPWW50", "VPWW53", "VPWW54"), LEGACY_HAZARDS),
}

_KIND, _AREA, _NAME, _CODE, _STATUS, _LAST, _CONDITION, _TIME, _PROPERTY, _ADDITION, _ATTENTION = (
    BODY + tag
    for tag in (
        *("Kind", "Area", "Name", "Code", "Status", "LastKind"),
        *("Condition", "DateTime", "Property", "Addition", "Attention"),
    )
)


def read(root: Element, source: Source) -> Report:
    reading = _Reading(source)
    for layer in root[-1].iterchildren(BODY + "Warning"):
        if layer.get("type") == TOWN_LAYER:
            for item in layer:
                reading.add_town(item)
    if not reading.items:
        raise UnreadableError(tr("it lists no municipality under Body/Warning[@type={layer}]", layer=TOWN_LAYER))
    clear_as_of: dict[str, Source] = {}
    if source.snapshot:
        source, clear_as_of = snapshots.date_the_quiet(source, reading.items, reading.quiet, reading.alerts)
    return Report(
        source,
        tuple(reading.alerts),
        tuple(reading.items),
        HAZARDS[source.telegram],
        clear_as_of,
        # A snapshot's tree is cleared once it is read, and lxml is very slow to free elements that outlive it.
        partial(_details, {} if source.snapshot else reading.items, _comments(root)),
        read_charts(root, source, TIMELINE) if source.telegram == "VPWW54" else (),
        doubled=True,
        unknown=frozenset(
            reading.unknown.union(f"area {code}" for code in reading.items.keys() - areas.places().keys())
        ),
    )


class _Said(NamedTuple):
    """What one Kind element says, whichever town it is under."""

    kind: Kind | None
    status: str
    topic: str
    previous: Kind | None
    conditions: tuple[str, ...]
    as_of: datetime | None


class _Reading:
    """Most towns say the same as their neighbours, so each distinct Kind is interpreted once."""

    def __init__(self, source: Source) -> None:
        hazards = HAZARDS[source.telegram]
        self.default_hazard = Weather.OTHER if Weather.OTHER in hazards else hazards[0]
        self._has_winds = source.telegram == "VPWW58"
        self.alerts: list[Alert] = []
        self.items: dict[str, Element] = {}  # by town
        self.quiet: dict[str, datetime] = {}
        self.unknown: set[str] = set()
        self._interpreted: dict[tuple[object, ...], _Said] = {}

    def add_town(self, item: Element) -> None:
        children = item[:]
        area = next((child for child in reversed(children) if child.tag == _AREA), None)
        name, code = ("", "") if area is None else _name_and_code(area)
        if area is None or not code:
            self.unknown.add(f"Area/Code {name}".strip())
            return
        self.items[code] = item
        for entry in children[: children.index(area)]:
            content = tuple([_nested(child) if len(child) else child.text for child in entry])
            said = self._interpreted.get(content) or self._interpreted.setdefault(content, self._interpret(entry))
            if said.kind:
                wind = winds.read(entry) if self._has_winds and said.kind.severity >= Severity.WARNING else None
                self.alerts.append(Alert(code, name, said.kind, *said[1:], facts=wind))
            elif said.as_of:
                self.quiet[code] = said.as_of

    def _interpret(self, entry: Element) -> _Said:
        children = {child.tag: child for child in entry}
        status, time = (xml.text(children.get(tag)) for tag in (_STATUS, _TIME))
        as_of = xml.moment(time, "a Kind's DateTime") if time else None
        if status == NOTHING or not (kind := self._kind(entry)):
            return _Said(None, status, "", None, (), as_of)
        topic: str = kind.hazard
        if kind.code not in kinds.WEATHER:
            self.unknown.add(f"kind {kind.code} {kind.name}")
            if not kinds.hazard_named(kind.name):
                topic = f"{kind.hazard}:{kind.code}"  # so that it hides no kind that we know
        if status not in STATUSES:
            self.unknown.add(f"status {status}")
        notes = (xml.text(note) for tag in (_ATTENTION, _ADDITION) for note in children.get(tag, ()))
        conditions = tuple(filter(None, (*xml.text(children.get(_CONDITION)).split("、"), *notes)))
        return _Said(kind, status, topic, self._kind(children[_LAST]) if _LAST in children else None, conditions, as_of)

    def _kind(self, element: Element) -> Kind | None:
        name, code = _name_and_code(element)
        if code == "00" or name == LIFTED or not (code or name):
            return None
        return kinds.weather_kind(code, name, self.default_hazard)


def _nested(element: Element) -> tuple[object, ...] | None:
    return None if element.tag == _PROPERTY else (element.tag, *[child.text for child in element])


def _name_and_code(parent: Element) -> tuple[str, str]:
    name = code = ""
    for child in parent:
        if child.tag == _NAME:
            name = child.text or ""
        elif child.tag == _CODE:
            code = child.text or ""
            break
    return name.strip(), code.strip()


def _comments(root: Element) -> dict[str, str]:
    """JMA's advice, by the title that says which kind it is for."""
    texts = (
        text for comment in root[-1].iterchildren(BODY + "Comment") for text in comment.iterchildren(BODY + "Text")
    )
    return {text.get("type", ""): xml.text(text) for text in texts if xml.text(text)}


def _details(items: Mapping[str, Element], comments: Mapping[str, str], alert: Alert) -> Details | None:
    entries = items[alert.area_code].iterchildren(_KIND) if alert.area_code in items else ()
    entry = next((entry for entry in entries if _name_and_code(entry)[1].zfill(2) == alert.kind.code), None)
    if entry is None:
        return None
    advice = tuple(text for title, text in comments.items() if alert.kind.name in title + text)
    return replace(read_details(entry), advice=advice if alert.kind.severity >= Severity.DANGER else ())
