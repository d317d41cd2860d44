"""Time series, read the same way in VPWP50, VPWW54 and the outlooks."""

import re
from collections import defaultdict
from datetime import timedelta
from functools import lru_cache

from bot.families.warnings.details import local_part, term
from bot.families.warnings.kinds import Weather, hazard_named
from bot.jma import xml
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.charts import Chart, Period, Row, Table
from bot.model.kinds import Severity
from bot.model.reports import Report, Source, UnreadableError

TIMELINE = "timeline"  # the type of its charts

_DURATION = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,4})M)?)?")
_UPPER_BOUNDS = ("以下", "未満")
_POSSIBILITIES = {"高": Severity.WARNING, "中": Severity.ADVISORY}
_HAZARD_OF_AMOUNT = {
    "浸水": Weather.RAIN,
    "雨量": Weather.RAIN,
    "降雪": Weather.SNOW,
    "風": Weather.WIND,
    "潮位": Weather.SURGE,
    "湿度": Weather.DRY,
    "視程": Weather.FOG,
}


def read_timeline(root: Element, source: Source) -> Report:
    if not (charts := read_charts(root, source, TIMELINE)):
        raise UnreadableError(tr("it has no time series"))
    return Report(source, charts=charts)


def read_charts(root: Element, source: Source, type_: str) -> tuple[Chart, ...]:
    tables: dict[tuple[str, str], list[Table]] = defaultdict(list)
    for series in root.iter(BODY + "TimeSeriesInfo", BODY + "MeteorologicalInfo"):
        # refID joins within one series only. A MeteorologicalInfo is a series of one period, which has no id.
        defined = {time.get("timeId"): _period(time) for time in series.iter(BODY + "TimeDefine")}
        periods = defined or {None: _period(series)}
        for item in series.iterchildren(BODY + "Item"):
            area = xml.text(item, BODY + "Area", BODY + "Code"), xml.text(item, BODY + "Area", BODY + "Name")
            if area[0] and (rows := _rows(item, list(periods))):
                tables[area].append(Table(tuple(periods.values()), rows))
    return tuple(Chart(type_, *area, source.sent_at, source.issued_at, tuple(found)) for area, found in tables.items())


def _period(element: Element) -> Period:
    start = xml.moment(xml.text(element, BODY + "DateTime"), "TimeDefine/DateTime")
    duration = _DURATION.fullmatch(xml.text(element, BODY + "Duration"))
    days, hours, minutes = map(int, duration.groups("0")) if duration else (0, 0, 0)
    return Period(start, start + timedelta(days=days, hours=hours, minutes=minutes))


def _rows(item: Element, ids: list[str | None]) -> tuple[Row, ...]:
    cells: dict[tuple[str, str, str], dict[str | None, tuple[str, int | None]]] = defaultdict(dict)
    peaks = {}
    capped: set[tuple[str, str, str | None]] = set()
    for property_ in item.iter(BODY + "Property"):
        subject = xml.text(property_, BODY + "Type")
        values = property_.iterfind(".//*[@refID]") if ids != [None] else property_.iterfind(f"{BODY}DetailForecast/*")
        parent, part = None, ""
        for value in values:
            if value.getparent() is not parent:
                parent, part = value.getparent(), local_part(value)
                peaks[value.get("type"), part] = "".join(map(term, value.itersiblings(BODY + "PeakTime")))
            cells[value.get("type", subject), part, value.get("unit", "")][value.get("refID")] = _cell(value)
            if value.get("condition") in _UPPER_BOUNDS:
                capped.add((value.get("type", subject), part, value.get("refID")))
    rows = []
    for (label, part, unit), found in cells.items():
        texts, grades = zip(*(found.get(id_, ("", None)) for id_ in ids), strict=True)
        graded = tuple(grade or 0 for grade in grades) if any(grade is not None for grade in grades) else ()
        ceilings = tuple(index for index, id_ in enumerate(ids) if (label, part, id_) in capped) if capped else ()
        rows.append(Row(label, _hazard(label), part, unit, texts, graded, peaks.get((label, part), ""), ceilings))
    return tuple(rows)


def _cell(value: Element) -> tuple[str, int | None]:
    if value.tag == BODY + "Significancy":
        return xml.text(value, BODY + "Name"), _grade(xml.text(value, BODY + "Code"))
    if str(value.tag).endswith("PossibilityRankOfWarning"):
        return xml.text(value), int(_POSSIBILITIES.get(xml.text(value), 0))
    return (xml.text(value, BODY + "Sentence") if len(value) else xml.text(value)), None


def _grade(significancy: str) -> int:
    # The first digit is the level, except that VPWW54 writes an advisory as 10.
    return 2 if significancy == "10" else {"2": 2, "3": 3, "4": 4, "5": 5}.get(significancy[:1], 0)


@lru_cache(maxsize=256)
def _hazard(label: str) -> Weather | None:
    return hazard_named(label) or next((hazard for word, hazard in _HAZARD_OF_AMOUNT.items() if word in label), None)
