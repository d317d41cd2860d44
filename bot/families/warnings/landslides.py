"""Landslide alerts, 土砂災害警戒情報 (VXWW50): the legacy form of the level 4 landslide warning."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from bot.families.warnings import kinds
from bot.jma import areas, xml
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.reports import ISSUED, LIFTED, Alert, Report, Source, UnreadableError

QUIET, RELEASED, ALERTED = "0", "1", "3"


class Listing(NamedTuple):
    area_code: str
    area_name: str
    code: str
    status: str


def read(root: Element, source: Source) -> Report:
    return alert(
        source,
        (
            Listing(
                xml.text(item, BODY + "Area", BODY + "Code"),
                xml.text(item, BODY + "Area", BODY + "Name"),
                xml.text(item, BODY + "Kind", BODY + "Code"),
                xml.text(item, BODY + "Kind", BODY + "Status"),
            )
            for layer in xml.typed(root, BODY + "Warning", "土砂災害警戒情報")
            for item in layer
        ),
    )


def alert(source: Source, listings: Iterable[Listing]) -> Report:
    """Every municipality is listed, so being listed is not being under alert."""
    towns = [town for town in listings if town.area_code]
    if not towns:
        raise UnreadableError(tr("it lists no municipality"))
    kind = kinds.WEATHER["49"]
    if kind.name not in source.title:
        kind = replace(kind, name="土砂災害警戒情報")
    alerts = tuple(
        Alert(code, name, kind, LIFTED if level == RELEASED else status or ISSUED, kind.hazard)
        for code, name, level, status in towns
        if level != QUIET
    )
    unknown = {f"landslide kind {town.code}" for town in towns if town.code not in (QUIET, RELEASED, ALERTED)}
    # These keep the codes of before May 2026, which reach their city and are no cause for alarm.
    unknown |= {f"area {town.area_code}" for town in towns if areas.reach(town.area_code) == {town.area_code[:2]}}
    return Report(
        source,
        alerts,
        tuple(town.area_code for town in towns),
        (kind.hazard,),
        doubled=True,
        unknown=frozenset(unknown),
    )
