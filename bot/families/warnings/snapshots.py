"""The nationwide snapshot, VPWS50, is shaped like the warnings but is far larger, and dates each Kind."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

from lxml import etree

from bot.jma.areas import office_of
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.reports import Alert, Source, UnreadableError

# Offices do not send in exactly the order of their ReportDateTimes.
SKEW = timedelta(minutes=3)


def trim_item(item: Element) -> None:
    """Keep only the towns' kinds. The amounts and the upper layers are most of its 5 MB, and no part of the state."""
    layer = item.getparent()
    if item.tag == BODY + "Item" and layer is not None and layer.get("type", "").endswith("（市町村等）"):
        etree.strip_elements(item, BODY + "Property")
    else:
        item.clear()


def date_the_quiet(
    source: Source, towns: Iterable[str], quiet: Mapping[str, datetime], alerts: Iterable[Alert]
) -> tuple[Source, dict[str, Source]]:
    """The source with the newest time in it, and for each town the word that its other hazards are clear.

    A hazard that is absent beside others has no time of its own. The snapshot's time would be too late, as it lags.
    The newest thing in it is the latest moment that it can vouch for.
    """
    newest: dict[str, datetime] = {}
    for town, time in (*quiet.items(), *{(alert.area_code, alert.as_of) for alert in alerts}):
        office = office_of(town)
        if time and (office not in newest or time > newest[office]):
            newest[office] = time
    if not newest:
        raise UnreadableError(tr("the snapshot gives no Kind a time, so it cannot be merged safely"))
    nationwide = max(newest.values())
    source = replace(source, knows_until=nationwide)

    @cache
    def stated(time: datetime) -> Source:
        return replace(source, as_of=time)

    @cache
    def inferred(office: str) -> Source:
        return replace(source, as_of=max(newest.get(office, nationwide - SKEW), nationwide - SKEW), inferred=True)

    return source, {town: stated(quiet[town]) if town in quiet else inferred(office_of(town)) for town in towns}
