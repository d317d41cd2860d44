"""XML as it arrives or was saved, opened safely."""

import re
import threading
import zlib
from collections.abc import Callable
from datetime import datetime
from typing import Any

from lxml import etree

from bot.language import later, tr
from bot.language.reasons import NOT_TEXT, library_says
from bot.model.clock import JST
from bot.model.limits import MB
from bot.model.reports import UnreadableError
from bot.model.text import EncodingError, decode

Element = etree._Element

CONTROL = "{http://xml.kishou.go.jp/jmaxml1/}"
HEAD = "{http://xml.kishou.go.jp/jmaxml1/informationBasis1/}"
BODY = "{http://xml.kishou.go.jp/jmaxml1/body/meteorology1/}"
SEISMOLOGY = "{http://xml.kishou.go.jp/jmaxml1/body/seismology1/}"

_DECLARATION = re.compile(r"<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](euc-jp|iso-2022-jp)["']""", re.IGNORECASE)
_AS_JMA_SENDS_IT = re.compile(rb'<\?xml version="1.0" encoding="(?:UTF|utf)-8" ?\?>\s*<[A-Za-z]')
_HTML = re.compile(r"(<!doctype html|<html)", re.IGNORECASE)
_CHUNK = 64 * 1024
_SAFELY: dict[str, Any] = {
    **dict.fromkeys(("resolve_entities", "collect_ids"), False),
    **dict.fromkeys(("no_network", "remove_blank_text", "remove_comments", "remove_pis"), True),
}
_parsers = threading.local()


class WebPageError(UnreadableError):
    """What a proxy or an error page puts in the place of XML."""


def unpack(data: bytes, limit: int) -> bytes:
    """Undo gzip, and refuse anything over `limit` bytes without inflating it all."""
    if data.startswith(b"\x1f\x8b"):
        inflater = zlib.decompressobj(wbits=31)
        try:
            data = inflater.decompress(data, limit + 1)
        except zlib.error as error:
            cause = library_says(error, instead=later("it cannot be unpacked"))
            raise UnreadableError(tr("damaged gzip data ({cause})", cause=cause)) from None
        if not inflater.eof and len(data) <= limit:
            raise UnreadableError(tr("the gzip data is cut short"))
    if len(data) > limit:
        raise UnreadableError(tr("larger than the limit of {limit} MB", limit=limit // MB))
    return data


def load(data: bytes, trim_item: Callable[[Element], None] | None = None) -> Element | str:
    """The root element, or the decoded text if the data is not XML at all.

    A tree takes ten times the memory of its text. `trim_item` may cut down Items while the rest is parsed.
    """
    if _AS_JMA_SENDS_IT.match(data):
        try:
            return _trimmed(data, trim_item) if trim_item else etree.fromstring(data, _parser())
        except etree.XMLSyntaxError:
            pass  # Perhaps saved again in another encoding than it declares.
    declared = _DECLARED_ENCODING.match(data)
    try:
        text = decode(data, declared[1].decode() if declared else "cp932")
        if declared and "\x1b" in text:
            text = data.decode("iso-2022-jp", "replace")
    except EncodingError as error:
        raise UnreadableError(tr("line {line}: {reason}", line=error.line, reason=tr(NOT_TEXT))) from None
    return _parse(text.strip(" \t\n\u3000\x00\x1a")) if text.lstrip().startswith("<") else text


def _parse(text: str) -> Element:
    body = _DECLARATION.sub("", text, count=1)
    if _HTML.search(body, 0, 500):
        raise WebPageError(tr("a web page came in the place of XML (a proxy's, perhaps)"))
    if "<!DOCTYPE" in body:
        raise UnreadableError(tr("it has a DTD, which JMA never sends and Keiho does not read"))
    try:
        return etree.fromstring(body.encode(), _parser())
    except etree.XMLSyntaxError as error:
        cause = library_says(error.msg, instead=later("it is cut short or damaged"))
        raise UnreadableError(tr("not well-formed XML: {cause}", cause=cause)) from None


def _trimmed(data: bytes, trim_item: Callable[[Element], None]) -> Element:
    # Listening for the ends of elements slows lxml more, so an Item is trimmed when the next one starts.
    parser = etree.XMLPullParser(("start",), tag=(HEAD + "Item", BODY + "Item"), **_SAFELY)
    for start in range(0, len(data), _CHUNK):
        parser.feed(data[start : start + _CHUNK])
        for _, item in parser.read_events():
            if (finished := item.getprevious()) is not None and finished.tag == item.tag:
                trim_item(finished)
    return parser.close()


def _parser() -> etree.XMLParser:
    # One per thread, since a shared parser would make a warning wait for the snapshot.
    if not hasattr(_parsers, "parser"):
        _parsers.parser = etree.XMLParser(**_SAFELY)
    parser: etree.XMLParser = _parsers.parser
    return parser


def text(element: Element | None, *path: str) -> str:
    """The trimmed text at the end of a path of child tags, or an empty string."""
    for tag in path:
        element = None if element is None else next(element.iterchildren(tag), None)
    return "" if element is None or element.text is None else element.text.strip()


def typed(root: Element, tag: str, type_: str) -> list[Element]:
    """The elements of one tag whose type attribute is `type_`."""
    return [element for element in root.iter(tag) if element.get("type") == type_]


def headline_areas(parent: Element) -> list[tuple[str, str]]:
    """The codes and names of the areas under an element of the Headline."""
    return [(text(area, HEAD + "Code"), text(area, HEAD + "Name")) for area in parent.iter(HEAD + "Area")]


def moment(value: str, what: str) -> datetime:
    try:
        parsed = datetime.fromisoformat(value.strip())
    except ValueError:
        parsed = None
    if parsed is None or not 1900 < parsed.year < 3000:
        raise UnreadableError(tr("{what} is not a time: {value}", what=what, value=repr(value[:40])))
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=JST)
