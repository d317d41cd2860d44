"""Bulletins, 気象防災速報: VPBS50, and the legacy VPOA50 for record rain."""

from bot.jma import areas, kinds, xml
from bot.jma.kinds import Hazard, Kind, Severity
from bot.jma.report import CANCELLATION, ISSUED, Alert, Report, Source, UnreadableError
from bot.jma.xml import HEAD, Element

RECORD_RAIN = kinds.BULLETINS["記録雨"]


def read(root: Element, source: Source) -> Report:
    # The whole EventID: its first half is shared by every bulletin of one storm.
    event = source.event_id or f"{source.office} {source.issued_at.isoformat()}"
    alerts: dict[str, Alert] = {}
    unknown = set()
    for item in root.iter(HEAD + "Item"):
        tags = " ".join(xml.text(tag) for tag in item.iter(HEAD + "Condition")).split()
        kind = RECORD_RAIN if source.telegram == "VPOA50" else _kind(tags, source)
        if kind not in kinds.ALL:
            unknown.add(f"bulletin {kind.name}")
        for region in xml.headline_areas(item):
            for code, name in areas.towns_in(*region):
                alerts.setdefault(code, Alert(code, name, kind, ISSUED, event))
    if not alerts and source.info_type != CANCELLATION:
        raise UnreadableError("its Headline names no area")
    unknown.update(f"area {code}" for code in alerts if code not in areas.places())
    return Report(source, tuple(alerts.values()), tuple(alerts), (event,), unknown=frozenset(unknown))


def _kind(tags: list[str], source: Source) -> Kind:
    name = " ".join(tags) or source.title
    unlisted = Kind(name, name, name, Hazard.BULLETIN, Severity.WARNING)
    return next((kinds.BULLETINS[tag] for tag in tags if tag in kinds.BULLETINS), unlisted)
