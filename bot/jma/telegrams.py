"""The telegram types that Keiho reads, and the way in: `read`."""

import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from bot.jma import (
    archive,
    bulletins,
    landslides,
    outlooks,
    rivers,
    series,
    snapshots,
    special,
    tornadoes,
    warnings,
    xml,
)
from bot.jma.kinds import Hazard
from bot.jma.report import ISSUED, REAL, Family, OtherTypeError, Report, Source, UnreadableError
from bot.jma.xml import CONTROL, HEAD, Element
from bot.model import limits


@dataclass(frozen=True, slots=True)
class TelegramType:
    code: str
    title: str  # Control/Title, which is also the title of its feed entry
    family: Family
    reader: Callable[[Element, Source], Report]
    hazards: tuple[Hazard, ...]
    formats: tuple[str, ...] = ("current",)  # the values of feed.formats under which it is downloaded
    legacy: bool = False
    lifetime: timedelta | None = None  # how long it counts as in force, if it neither says so nor is lifted


def _warning(code: str, title: str) -> TelegramType:
    return TelegramType(
        code, f"気象警報・注意報（Ｒ０６）（{title}）", Family.WARNING, warnings.read, warnings.HAZARDS[code]
    )


def _legacy_warning(code: str, title: str, *formats: str) -> TelegramType:
    return TelegramType(code, title, Family.WARNING, warnings.read, warnings.LEGACY_HAZARDS, formats, legacy=True)


_BOTH, _LEGACY = ("current", "legacy"), ("legacy",)
_TORNADO = Family.TORNADO, tornadoes.read, (Hazard.TORNADO,), _BOTH, False, timedelta(minutes=70)
_BULLETIN = Family.BULLETIN, bulletins.read, (Hazard.BULLETIN,)
_OUTLOOK = Family.OUTLOOK, outlooks.read, (Hazard.OUTLOOK,)

TYPES = {
    type_.code: type_
    for type_ in (
        _warning("VPWW55", "大雨"),
        _warning("VPWW56", "土砂"),
        _warning("VPWW57", "高潮"),
        _warning("VPWW58", "暴風"),
        _warning("VPWW59", "波浪"),
        _warning("VPWW60", "大雪"),
        _warning("VPWW61", "その他注意報"),
        _warning("VPWS50", "集約通報"),
        _legacy_warning("VPWW54", "気象警報・注意報（Ｈ２７）", "legacy"),
        _legacy_warning("VPWW53", "気象特別警報・警報・注意報"),
        _legacy_warning("VPWW50", "気象警報・注意報"),
        TelegramType("VXWW50", "土砂災害警戒情報", Family.WARNING, landslides.read, (Hazard.LANDSLIDE,), _LEGACY, True),
        TelegramType("VPNO50", "気象特別警報報知", Family.WARNING, special.read, special.HAZARDS, _LEGACY, True),
        TelegramType("VXKO", "指定河川洪水予報", Family.RIVER, rivers.read, (Hazard.FLOOD,), _BOTH),
        TelegramType("VPHW51", "竜巻注意情報（目撃情報付き）", *_TORNADO),
        TelegramType("VPHW50", "竜巻注意情報", *_TORNADO),
        TelegramType("VPBS50", "府県気象防災速報", *_BULLETIN, _BOTH, lifetime=timedelta(hours=3)),
        TelegramType("VPOA50", "記録的短時間大雨情報", *_BULLETIN, _LEGACY, True, timedelta(hours=3)),
        TelegramType("VPFD61", "早期注意情報（明後日まで）", *_OUTLOOK),
        TelegramType("VPFW60", "警報級の可能性（明後日以降）", *_OUTLOOK, _BOTH),
        TelegramType("VPFD60", "警報級の可能性（明日まで）", *_OUTLOOK, _LEGACY, True),
        TelegramType(
            "VPWP50",
            "気象警報・注意報時系列情報（Ｒ０６）",
            Family.TIMELINE,
            series.read_timeline,
            warnings.CURRENT_HAZARDS,
        ),
    )
}
BY_TITLE = {type_.title: type_ for type_ in TYPES.values()}
_CODE_IN_NAME = re.compile(r"(?<![A-Z])[VW][A-Z]{3}(?:\d\d|ii)(?!\d)")


def type_of(code: str) -> TelegramType | None:
    return TYPES.get("VXKO" if code.startswith("VXKO") else code)


def is_legacy(source: Source) -> bool:
    type_ = type_of(source.telegram)
    return type_.legacy if type_ else source.family is Family.WARNING


def code_in(name: str) -> str:
    """The type code in a telegram's file name or link, if there is one."""
    return next(reversed(_CODE_IN_NAME.findall(name)), "")


def read(data: bytes, name: str = "") -> Report:
    """Read a telegram of any format, or raise UnreadableError or OtherTypeError.

    The content decides the type. The name adds a river's type number, and stands in for a title that JMA has changed.
    """
    data = xml.unpack(data, limits.TELEGRAM_BYTES)
    root = xml.load(data, snapshots.trim_item if snapshots.looks_like_one(data) else None)
    if isinstance(root, str) or root.tag != CONTROL + "Report":
        return archive.read(root)
    control: dict[object, str] = {child.tag: (child.text or "").strip() for part in root[:2] for child in part}
    named = code_in(name)
    type_ = BY_TITLE.get(control.get(CONTROL + "Title", "")) or type_of(named)
    code = (named or "unknown") if type_ is None or type_of(named) is type_ else type_.code
    source = _source(root, control, code, type_, zlib.crc32(data))
    if type_ is None:
        raise OtherTypeError(source)
    report = type_.reader(root, source)
    if source.snapshot:
        root.clear()  # Its parser is in a reference cycle, and would hold the tree until a full collection.
    return report


def _source(root: Element, fields: dict[object, str], code: str, type_: TelegramType | None, checksum: int) -> Source:
    if not fields.get(CONTROL + "Title"):
        raise UnreadableError("it has no Control/Title")
    sent_at = xml.moment(fields.get(CONTROL + "DateTime", ""), "Control/DateTime")
    issued_at = xml.moment(fields.get(HEAD + "ReportDateTime", ""), "Head/ReportDateTime")
    valid_until = issued_at + type_.lifetime if type_ and type_.lifetime else None
    if valid_until and (stated := fields.get(HEAD + "ValidDateTime")):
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
        checksum=checksum,
    )
