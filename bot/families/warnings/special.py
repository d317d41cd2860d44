"""The special warning notice, 気象特別警報報知 (VPNO50). It lists only what is under a special warning."""

from collections.abc import Sequence

from bot.families.warnings import kinds
from bot.jma import areas, xml
from bot.jma.xml import HEAD, Element
from bot.language import tr
from bot.model.kinds import Severity
from bot.model.reports import ISSUED, Alert, Report, Source, UnreadableError

HAZARDS = tuple(kind.hazard for kind in kinds.WEATHER.values() if kind.severity is Severity.EMERGENCY)


def read(root: Element, source: Source) -> Report:
    alerts = [
        Alert(*town, kind, ISSUED, kind.hazard)
        for layer in xml.typed(root, HEAD + "Information", "気象特別警報報知（市町村等）")
        for item in layer
        for entry in item.iterchildren(HEAD + "Kind")
        if (code := xml.text(entry, HEAD + "Code")).strip("0")
        for kind in [kinds.weather_kind(code, xml.text(entry, HEAD + "Name"))]
        for town in xml.headline_areas(item)
    ]
    layers = xml.typed(root, HEAD + "Information", "気象特別警報報知（府県予報区等）")
    return notice(source, alerts, [code for layer in layers for code, _ in xml.headline_areas(layer)])


def notice(source: Source, alerts: Sequence[Alert], regions: Sequence[str]) -> Report:
    if not regions:
        raise UnreadableError(tr("it names no prefecture"))
    towns = sorted(frozenset().union(*map(areas.reach, regions)))
    return Report(source, tuple(alerts), tuple(towns), HAZARDS, doubled=True)
