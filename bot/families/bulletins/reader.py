"""VPBS50, and the legacy VPOA50 for record rain."""

from datetime import datetime

from bot.families.bulletins import kinds
from bot.families.bulletins.kinds import BY_TAG, RAINBAND, RAINBAND_SOON, RECORD_RAIN, Observation
from bot.jma import areas, xml
from bot.jma.xml import BODY, HEAD, Element
from bot.language import tr
from bot.model.kinds import Kind, Severity
from bot.model.reports import CANCELLATION, ISSUED, Alert, Report, Source, UnreadableError


def read(root: Element, source: Source) -> Report:
    # The whole EventID is one bulletin's. Its first half is shared by every bulletin of one storm.
    event = source.event_id or f"{source.office} {source.issued_at.isoformat()}"
    storm = event.partition("_")[0]
    if source.info_type == CANCELLATION:
        topics = (event, *(f"{storm} {kind.key}" for kind in (RAINBAND, RAINBAND_SOON)))
        return Report(source, topics=topics, series=True, whole_series=True)

    found_at, places = _rainband_times(root), _places(root)
    alerts: dict[str, Alert] = {}
    for item in root.iter(HEAD + "Item"):
        tags = " ".join(xml.text(tag) for tag in item.iter(HEAD + "Condition")).split()
        kind = RECORD_RAIN if source.legacy else _kind(tags, source)
        # A storm's later bulletins list its earlier regions again, each with the time that it had.
        topic = f"{storm} {kind.key}" if found_at else event
        for region, region_name in xml.headline_areas(item):
            place = areas.places().get(region)
            observed = Observation(
                () if kind in (RAINBAND, RAINBAND_SOON) else places,
                place.full_name if place else region_name,
                found_at.get(region),
            )
            for code, name in areas.towns_in(region, region_name):
                alerts.setdefault(code, Alert(code, name, kind, ISSUED, topic, facts=observed))
    if not alerts:
        raise UnreadableError(tr("its Headline names no area"))
    unknown = {f"bulletin {alert.kind.name}" for alert in alerts.values() if alert.kind not in BY_TAG.values()}
    unknown.update(f"area {code}" for code in alerts if code not in areas.places())
    return Report(
        source,
        tuple(alerts.values()),
        tuple(alerts),
        tuple(dict.fromkeys(alert.topic for alert in alerts.values())),
        series=True,
        whole_series=not found_at or source.info_type != ISSUED,
        doubled=any(alert.kind == RECORD_RAIN for alert in alerts.values()),
        unknown=frozenset(unknown),
    )


def _kind(tags: list[str], source: Source) -> Kind:
    name = " ".join(tags) or source.title
    return next((BY_TAG[tag] for tag in tags if tag in BY_TAG), kinds.kind(name, name, Severity.WARNING))


def _rainband_times(root: Element) -> dict[str, datetime]:
    times = {}
    for item in root.iter(BODY + "Item"):
        for event in xml.typed(item, BODY + "Event", "線状降水帯"):
            if time := xml.text(event, BODY + "Time"):
                times[xml.text(item, BODY + "Area", BODY + "Code")] = xml.moment(time, "Event/Time")
    return times


def _places(root: Element) -> tuple[str, ...]:
    items = (
        item
        for layer in xml.typed(root, BODY + "MeteorologicalInfos", "観測実況")
        for item in layer.iter(BODY + "Item")
    )
    places = (place for item in items for place in item.iterchildren(BODY + "Area", BODY + "Station"))
    names = (xml.text(place, BODY + "Name") + xml.text(place, BODY + "Status") for place in places)
    return tuple(dict.fromkeys(filter(None, names)))
