"""The first XML form of the landslide alert (JMA notice 230)."""

from bot.families.warnings import kinds, landslides
from bot.families.warnings.landslides import ALERTED, Listing
from bot.jma import xml
from bot.jma.xml import Element
from bot.model.clock import JST
from bot.model.reports import CONTINUED, ISSUED, Report, Source


def read(root: Element) -> Report:
    sent_at = xml.moment(xml.text(root, "head", "dateTime"), "head/dateTime")
    prefecture = "".join(area.get("name", "") for area in root.iter("targetArea"))
    source = Source(
        telegram="VXWW40",
        family=kinds.NAME,
        legacy=True,
        title=prefecture + xml.text(root, "head", "title"),
        office=" ".join(o.get("name", "") for o in root.iter("office")) or xml.text(root, "head", "editorialOffice"),
        sent_at=sent_at,
        issued_at=sent_at.astimezone(JST),
        headline=xml.text(root, "body", "soilWarningBody", "headline"),
    )
    listings = (
        Listing(
            area.get("code", ""),
            area.get("name", ""),
            level.get("code", ""),
            CONTINUED if level.get("pre_code") == ALERTED else ISSUED,
        )
        for area in root.iter("area")
        for level in area.iterchildren("warningLevel")
    )
    return landslides.alert(source, listings)
