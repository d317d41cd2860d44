"""VPTW60 to 65, 台風解析・予報情報: where a storm is and will be. It names no town, so it only adds to VPTA's word."""

from dataclasses import replace
from datetime import datetime

from bot.families.typhoons.kinds import topic_of
from bot.jma import xml
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.charts import EVERYWHERE, Chart, Period, Row, Table
from bot.model.reports import CANCELLATION, Report, Source, UnreadableError

_BASIS = "{http://xml.kishou.go.jp/jmaxml1/elementBasis1/}"
_ENDINGS = ("台風消滅", "台風発生の可能性が小さくなった")

# Each row's label, with the element, type and unit that hold it. Most values come twice, in two units.
_ROWS = {
    "存在地域": (BODY + "Location", None, None),
    "中心位置": ((_BASIS + "Coordinate", _BASIS + "BasePoint"), "中心位置（度）", None),
    "大きさ": (_BASIS + "AreaClass", "大きさ階級", None),
    "強さ": (_BASIS + "IntensityClass", "強さ階級", None),
    "移動方向": (_BASIS + "Direction", "移動方向", "１６方位漢字"),
    "移動速度": (_BASIS + "Speed", "移動速度", "km/h"),
    "中心気圧": (_BASIS + "Pressure", "中心気圧", "hPa"),
    "最大風速": (_BASIS + "WindSpeed", "最大風速", "m/s"),
}


def read(root: Element, source: Source) -> Report:
    topic = topic_of(source.event_id)
    if source.info_type == CANCELLATION:
        return Report(source, charts=(_chart(source, ()),))
    moments = list(root.iter(BODY + "MeteorologicalInfo"))
    if not moments:
        raise UnreadableError(tr("it has no analysis"))
    times = [xml.moment(xml.text(moment, BODY + "DateTime"), "MeteorologicalInfo/DateTime") for moment in moments]
    rows = tuple(
        Row(label, None, "", unit if unit and unit.isascii() else "", tuple(_value(m, label) for m in moments))
        for label, (_, _, unit) in _ROWS.items()
    )
    charts = (_chart(source, (Table(tuple(Period(time, time) for time in times), rows),)),)
    remark = xml.text(next(root.iter(BODY + "Remark"), None))
    if remark.startswith(_ENDINGS):  # No last VPTA is promised.
        return Report(replace(source, headline=remark), topics=(topic,), charts=charts, series=True, whole_series=True)
    return Report(source, charts=charts)


def analysis(chart: Chart | None) -> tuple[datetime, dict[str, str]] | None:
    """The time and values of 実況, which comes first."""
    if chart is None or not chart.tables:
        return None
    table = chart.tables[0]
    return table.periods[0].start, {row.label: row.values[0] for row in table.rows}


def _chart(source: Source, tables: tuple[Table, ...]) -> Chart:
    return Chart(topic_of(source.event_id), EVERYWHERE, "", source.sent_at, source.issued_at, tables)


def _value(moment: Element, label: str) -> str:
    tags, type_, unit = _ROWS[label]
    found = (element for element in moment.iter(tags) if (element.get("type"), element.get("unit")) == (type_, unit))
    return xml.text(next(found, None))
