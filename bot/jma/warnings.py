"""Warnings and advisories: VPWW55-61, the nationwide snapshot VPWS50, and the legacy VPWW50, 53 and 54."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import lru_cache

from bot.jma import areas, kinds, snapshots, xml
from bot.jma.charts import ChartType
from bot.jma.details import read_details
from bot.jma.kinds import Hazard, Kind
from bot.jma.report import LIFTED, STATUSES, Alert, Details, Report, Source, UnreadableError
from bot.jma.series import read_charts
from bot.jma.xml import BODY, Element

# The upper layers show only the highest kind, and can say 継続 while towns get new warnings.
TOWN_LAYER = "気象警報・注意報（市町村等）"
NOTHING = "発表警報・注意報はなし"

_WEATHER = tuple(dict.fromkeys(kind.hazard for kind in kinds.WEATHER.values()))
_OWN_TELEGRAM = {
    "VPWW55": (Hazard.RAIN,),
    "VPWW56": (Hazard.LANDSLIDE,),
    "VPWW57": (Hazard.SURGE,),
    "VPWW58": (Hazard.WIND, Hazard.SNOWSTORM),
    "VPWW59": (Hazard.WAVE,),
    "VPWW60": (Hazard.SNOW,),
}
CURRENT_HAZARDS = tuple(hazard for hazard in _WEATHER if hazard is not Hazard.FLOOD)
LEGACY_HAZARDS = tuple(hazard for hazard in _WEATHER if hazard is not Hazard.LANDSLIDE)
HAZARDS = {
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
    if not reading.areas:
        raise UnreadableError(f"it lists no municipality under Body/Warning[@type={TOWN_LAYER}]")
    clear_as_of: dict[str, Source] = {}
    if source.snapshot:
        source, clear_as_of = snapshots.date_the_quiet(source, reading.areas, reading.quiet, reading.alerts)
    return Report(
        source,
        tuple(reading.alerts),
        tuple(reading.areas),
        HAZARDS[source.telegram],
        clear_as_of,
        _LazyDetails(reading.elements),
        read_charts(root, source, ChartType.TIMELINE) if source.telegram == "VPWW54" else (),
        frozenset(reading.unknown.union(f"area {code}" for code in reading.areas - areas.places().keys())),
    )


class _Reading:
    """Walks the children of each element once: `find` costs more than parsing the whole file."""

    def __init__(self, source: Source) -> None:
        hazards = HAZARDS[source.telegram]
        self.source = source
        self.default_hazard = Hazard.OTHER if Hazard.OTHER in hazards else hazards[0]
        self.alerts: list[Alert] = []
        self.areas: list[str] = []
        self.quiet: dict[str, datetime] = {}
        self.elements: dict[tuple[str, str], Element] = {}
        self.unknown: set[str] = set()

    def add_town(self, item: Element) -> None:
        entries = []
        for child in item:
            if child.tag == _AREA:
                name, code = _name_and_code(child)
                break
            entries.append(child)
        else:
            name = code = ""
        if not code:
            self.unknown.add(f"area without a code, {name or 'or a name'}")
            return
        self.areas.append(code)
        for entry in entries:
            self.add_kind(entry, code, name)

    def add_kind(self, entry: Element, area_code: str, area_name: str) -> None:  # noqa: C901 (one branch per tag)
        name = code = status = ""
        previous = as_of = None
        conditions: tuple[str, ...] = ()
        for child in entry:
            tag = child.tag
            if tag == _STATUS:
                status = (child.text or "").strip()
            elif tag == _NAME:
                name = (child.text or "").strip()
            elif tag == _CODE:
                code = (child.text or "").strip()
            elif tag == _PROPERTY:
                break
            elif tag == _TIME:
                as_of = _time(child.text or "")
            elif tag == _LAST:
                previous = self.kind(*_name_and_code(child))
            elif tag in (_ADDITION, _ATTENTION):
                conditions += tuple([(note.text or "").strip() for note in child])
            elif tag == _CONDITION:
                conditions += tuple((child.text or "").strip().split("、"))
        if status == NOTHING or not (kind := self.kind(name, code)):
            if as_of:
                self.quiet[area_code] = as_of
            return
        topic: str = kind.hazard
        if kind.code not in kinds.WEATHER:
            self.unknown.add(f"kind {kind.code} {kind.name}")
            if not kinds.hazard_named(kind.name):
                topic = f"{kind.hazard}:{kind.code}"  # so that it hides no kind that we know
        if status not in STATUSES:
            self.unknown.add(f"status {status}")
        self.alerts.append(Alert(area_code, area_name, kind, status, topic, previous, conditions, as_of))
        self.elements[area_code, kind.code] = entry

    def kind(self, name: str, code: str) -> Kind | None:
        if code == "00" or name == LIFTED or not (code or name):
            return None
        return kinds.weather_kind(code, name, self.default_hazard)


def _name_and_code(parent: Element) -> tuple[str, str]:
    name = code = ""
    for child in parent:
        if child.tag == _NAME:
            name = child.text or ""
        elif child.tag == _CODE:
            code = child.text or ""
    return name.strip(), code.strip()


@lru_cache(maxsize=1024)
def _time(value: str) -> datetime:
    return xml.moment(value, "a Kind's DateTime")


class _LazyDetails(Mapping[tuple[str, str], Details]):
    """Read on demand: a snapshot has thousands of alerts, and few of them are changes."""

    def __init__(self, elements: dict[tuple[str, str], Element]) -> None:
        self._elements = elements

    def __getitem__(self, key: tuple[str, str]) -> Details:
        return read_details(self._elements[key])

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return iter(self._elements)

    def __len__(self) -> int:
        return len(self._elements)
