"""VPTA50 to 55, 台風の暴風域に入る確率."""

from dataclasses import replace
from datetime import datetime, timedelta

from bot.families.typhoons.kinds import STORM_ZONE, StormChance, topic_of
from bot.jma import areas, xml
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.reports import CANCELLATION, ISSUED, Alert, Report, Source, UnreadableError

_STEP = timedelta(hours=3)
_PROBABILITY = BODY + "FiftyKtWindProbability"


def read(root: Element, source: Source) -> Report:
    topic = topic_of(source.event_id)
    if source.info_type == CANCELLATION:
        return Report(source, topics=(topic,), series=True, whole_series=True)
    storm, peaks = _storm(root, source), _peaks(root)
    name = f"台風第{storm.number}号" if storm.number else "熱帯低気圧"
    alerts = []
    for (district, district_name), by_day in _totals(root).items():
        if by_day[-1]:
            facts = replace(storm, percent=by_day[-1], district=district, by_day=by_day, peak=peaks.get(district))
            alerts += [
                Alert(*town, STORM_ZONE, ISSUED, topic, subject=name, facts=facts)
                for town in areas.towns_in(district, district_name)
            ]
    towns = tuple(alert.area_code for alert in alerts)
    unknown = frozenset(f"area {code}" for code in towns if code not in areas.places())
    return Report(source, tuple(alerts), towns, (topic,), series=True, whole_series=True, unknown=unknown)


def _storm(root: Element, source: Source) -> StormChance:
    names = next(root.iter(BODY + "TyphoonNamePart"), None)
    number = xml.text(names, BODY + "Number")[2:]  # after the year
    return StormChance(
        storm=source.event_id,
        number=int(number) if number.isdecimal() else 0,
        kana=xml.text(names, BODY + "NameKana"),
        latin=xml.text(names, BODY + "Name"),
    )


def _totals(root: Element) -> dict[tuple[str, str], tuple[int, ...]]:
    """JMA's own, for one to five days. The three-hour steps overlap, and cannot be added up."""
    totals: dict[tuple[str, str], tuple[int, ...]] = {}
    for days in range(1, 6):
        layers = xml.typed(root, BODY + "MeteorologicalInfo", f"台風の暴風域に入る確率（{days}日積算）")
        items = [item for layer in layers for item in layer.iter(BODY + "Item")]
        if not items:
            raise UnreadableError(tr("it has no chances within {days} days", days=days))
        for item in items:
            district = xml.text(item, BODY + "Area", BODY + "Code"), xml.text(item, BODY + "Area", BODY + "Name")
            totals[district] = (*totals.get(district, ()), _percent(next(item.iter(_PROBABILITY), None)))
    return totals


def _peaks(root: Element) -> dict[str, tuple[datetime, datetime]]:
    starts = {
        step.get("timeId"): xml.moment(xml.text(step, BODY + "DateTime"), "a TimeDefine")
        for step in root.iter(BODY + "TimeDefine")
    }
    peaks = {}
    for item in (item for series in root.iter(BODY + "TimeSeriesInfo") for item in series.iter(BODY + "Item")):
        steps = {
            starts[ref]: _percent(step) for step in item.iter(_PROBABILITY) if (ref := step.get("refID")) in starts
        }
        if highest := max(steps.values(), default=0):
            likeliest = [start for start, percent in steps.items() if percent == highest]
            peaks[xml.text(item, BODY + "Area", BODY + "Code")] = min(likeliest), max(likeliest) + _STEP
    return peaks


def _percent(element: Element | None) -> int:
    text = xml.text(element)
    if not (text.isdecimal() and len(text) <= 3 and int(text) <= 100):
        raise UnreadableError(tr("a chance is not a percentage: {text}", text=repr(text[:20])))
    return int(text)
