"""The way in: bytes of any format to a Report."""

import re
import zlib

from bot.families import TYPES, archive, family_named
from bot.jma import xml
from bot.jma.xml import CONTROL, HEAD, Element
from bot.language import tr
from bot.model import limits
from bot.model.reports import ISSUED, REAL, OtherTypeError, Report, Source, UnreadableError
from bot.model.telegram_types import TelegramType

BY_TITLE = {type_.title: type_ for type_ in TYPES.values()}
_CODE_IN_NAME = re.compile(r"(?<![A-Z])[VW][A-Z]{3}(?:\d\d|ii)(?!\d)")
_TRIMMED = {f"{type_.title}</Title>".encode(): type_.trim_item for type_ in TYPES.values() if type_.trim_item}


def type_of(code: str) -> TelegramType | None:
    return TYPES.get(code) or TYPES.get(code[:5]) or TYPES.get(code[:4])


def is_foremost(code: str) -> bool:
    """Whether telegrams of this type tell of a hazard that goes before all else, as a tsunami does."""
    type_ = type_of(code)
    family = family_named(type_.family) if type_ else None
    return family is not None and family.foremost


def code_in(name: str) -> str:
    """The type code in a telegram's file name or link, if there is one."""
    return next(reversed(_CODE_IN_NAME.findall(name)), "")


def read(data: bytes, name: str = "") -> Report:
    """Read a telegram of any format, or raise UnreadableError or OtherTypeError.

    The content decides the type. The name gives the number within a run of types, and stands in for a changed title.
    """
    data = xml.unpack(data, limits.TELEGRAM_BYTES)
    root = xml.load(data, next((trim for title, trim in _TRIMMED.items() if title in data[:2000]), None))
    if isinstance(root, str) or root.tag != CONTROL + "Report":
        return archive.read(root)
    control: dict[object, str] = {child.tag: (child.text or "").strip() for part in root[:2] for child in part}
    named = code_in(name)
    type_ = BY_TITLE.get(control.get(CONTROL + "Title", "")) or type_of(named)
    code = (named or "unknown") if type_ is None or type_of(named) is type_ else type_.code
    source = _source(root, control, code, type_, _checksum(data))
    if type_ is None:
        raise OtherTypeError(source)
    report = type_.reader(root, source)
    if type_.trim_item:
        root.clear()  # Its parser is in a reference cycle, and would hold the tree until a full collection.
    return report


def _checksum(data: bytes) -> int:
    """The same for two copies of a telegram, however each is indented and whatever stands before its Control.

    It is negative. Older databases hold checksums of the exact bytes, which are not, so what they have taken in wins
    the tie against its own copy.
    """
    bare = data.translate(None, b" \t\r\n")
    return -1 - zlib.crc32(memoryview(bare)[max(bare.find(b"<Control>"), 0) :])


def _source(root: Element, fields: dict[object, str], code: str, type_: TelegramType | None, checksum: int) -> Source:
    if not fields.get(CONTROL + "Title"):
        raise UnreadableError(tr("it has no Control/Title"))
    sent_at = xml.moment(fields.get(CONTROL + "DateTime", ""), "Control/DateTime")
    issued_at = xml.moment(fields.get(HEAD + "ReportDateTime", ""), "Head/ReportDateTime")
    valid_until = issued_at + type_.lifetime if type_ and type_.lifetime else None
    stated = fields.get(HEAD + "ValidDateTime")
    if valid_until and stated:
        valid_until = xml.moment(stated, "Head/ValidDateTime")
    headline = xml.text(root, HEAD + "Head", HEAD + "Headline", HEAD + "Text")
    return Source(
        telegram=code,
        family=type_.family if type_ else None,
        title=fields.get(HEAD + "Title", ""),
        office=fields.get(CONTROL + "PublishingOffice", ""),
        sent_at=sent_at,
        issued_at=issued_at,
        headline=headline,
        mode=fields.get(CONTROL + "Status") or REAL,
        info_type=fields.get(HEAD + "InfoType") or ISSUED,
        event_id=fields.get(HEAD + "EventID", ""),
        valid_until=valid_until,
        end_is_ours=valid_until is not None and not stated,
        checksum=checksum,
        richness=type_.richness if type_ else 0,
        legacy=type_ is not None and type_.legacy,
        partial=type_ is not None and type_.partial,
        snapshot=type_ is not None and type_.snapshot,
    )
