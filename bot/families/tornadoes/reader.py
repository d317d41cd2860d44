"""Tornado advisories: VPHW51, and VPHW50, which tells of a sighting only in its headline."""

import re
from collections.abc import Iterable
from dataclasses import replace

from bot.families.tornadoes.kinds import TORNADO, with_sighting
from bot.jma import areas, xml
from bot.jma.areas import Level
from bot.jma.xml import BODY, HEAD, Element
from bot.language import tr
from bot.model.reports import ISSUED, Alert, Report, Source, UnreadableError
from bot.model.text import fold

SIGHTING_MARK = "【目撃情報あり】"
TOKYO = "13"


def read(root: Element, source: Source) -> Report:
    towns = [
        (
            xml.text(item, BODY + "Area", BODY + "Code"),
            xml.text(item, BODY + "Area", BODY + "Name"),
            xml.text(item, BODY + "Kind", BODY + "Code") != "0",
        )
        for layer in xml.typed(root, BODY + "Warning", "竜巻注意情報（市町村等）")
        for item in layer
    ]
    if not towns:
        raise UnreadableError(tr("it lists no municipality"))
    # VPHW51's title always has （目撃情報付き）: that names the format, and means no sighting.
    sightings = xml.typed(root, HEAD + "Information", "竜巻注意情報（目撃情報あり）")
    regions = [code for sighting in sightings for code, _ in xml.headline_areas(sighting)]
    advised = [(code, name) for code, name, active in towns if active and code]
    return advisory(source, advised, [code for code, _, _ in towns if code], regions)


def advisory(source: Source, advised: list[tuple[str, str]], listed: list[str], sighted_in: Iterable[str]) -> Report:
    seen = frozenset().union(*map(areas.reach, sighted_in))
    if not seen and source.headline.startswith(SIGHTING_MARK) and advised:
        where = source.headline.removeprefix(SIGHTING_MARK).partition("で竜巻")[0]
        seen = towns_named(where, advised[0][0][:2]) or frozenset().union(*(areas.reach(c) for c, _ in advised))
    alerts = []
    for code, name in advised:
        sighting = with_sighting(here=not seen.isdisjoint(areas.reach(code))) if seen else {}
        alerts.append(Alert(code, name, TORNADO, ISSUED, TORNADO.hazard, **sighting))
    if seen:  # Of two telegrams of one minute and format, the one with the sighting says more.
        source = replace(source, richness=source.richness + 1)
    units = {_issuing_unit(code) for code, _ in advised}
    covered = tuple(code for code in listed if not units or _issuing_unit(code) in units)
    unknown = frozenset(f"area {code}" for code in listed if code not in areas.places())
    return Report(source, tuple(alerts), covered, (TORNADO.hazard,), unknown=unknown)


def towns_named(phrase: str, prefecture: str) -> frozenset[str]:
    """The towns of a headline's 埼玉県南部、北部, or none if any part of it is not understood."""
    levels = (Level.PREFECTURE, Level.OFFICE, Level.REGION)
    regions = [place for level in levels for place in areas.at_level(level) if place.code[:2] == prefecture]
    names = {fold(name): place.towns for place in regions for name in (place.name, place.full_name)}
    named = [names.get(fold(part)) for part in re.split("[、,]", phrase)]
    return frozenset().union(*filter(None, named)) if all(named) else frozenset()


def _issuing_unit(town: str) -> str:
    # Tokyo's three regions are advised separately, yet each one's telegram lists the other two as quiet.
    place = areas.places().get(town)
    if town[:2] != TOKYO:
        return ""
    return next((p.code for p in place.lineage() if p.level is Level.REGION), town) if place else town
