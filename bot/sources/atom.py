"""JMA's Atom feeds."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urljoin

from bot.families import reading
from bot.jma import xml
from bot.language import tr
from bot.model import limits
from bot.model.reports import UnreadableError
from bot.model.text import one_line

ATOM = "{http://www.w3.org/2005/Atom}"
_OFFICE = re.compile(r"_(\d{6})\.xml$")
_LONGEST_ID = 500


class Entry(NamedTuple):
    id: str
    url: str
    telegram: str  # the type code, or "other"
    office: str  # six digits, or empty in the older feeds whose links do not say
    published_at: datetime


@dataclass(frozen=True, slots=True)
class Contents:
    """What a feed listed when it was read."""

    updated: datetime | None
    entries: tuple[Entry, ...]


def parse(data: bytes, url: str, now: datetime) -> Contents:
    """Raises UnreadableError for anything but a whole Atom feed, which must never pass for "no warnings"."""
    root = xml.load(xml.unpack(data, limits.FEED_BYTES))
    if isinstance(root, str) or root.tag != ATOM + "feed":
        raise UnreadableError(tr("the answer is not an Atom feed"))
    updated = _time(xml.text(root, ATOM + "updated"))
    entries = (_entry(entry, url, updated or now) for entry in root.iterchildren(ATOM + "entry"))
    return Contents(updated, tuple(entries))


def _entry(element: xml.Element, feed_url: str, default_time: datetime) -> Entry:
    """A damaged entry still counts: its download will fail, and be reported."""
    id_ = xml.text(element, ATOM + "id")
    link = next((link.get("href", "") for link in element.iterchildren(ATOM + "link")), "").strip() or id_
    try:
        url = link if link.startswith("http") else urljoin(feed_url, link)
    except ValueError:
        url = link
    by_title = reading.BY_TITLE.get(xml.text(element, ATOM + "title"))
    office = _OFFICE.search(url)
    return Entry(
        one_line(id_ or url)[-_LONGEST_ID:],
        url,
        reading.code_in(url) or (by_title.code if by_title else "other"),
        office[1] if office else "",
        _time(xml.text(element, ATOM + "updated")) or default_time,
    )


def _time(value: str) -> datetime | None:
    try:
        return xml.moment(value, "updated")
    except UnreadableError:
        return None
