"""The warnings' telegrams."""

from collections.abc import Callable
from dataclasses import replace

from bot.families.warnings import kinds, landslides, reader, snapshots, special
from bot.families.warnings.kinds import Weather
from bot.jma.xml import Element
from bot.model.reports import Report, Source
from bot.model.telegram_types import CURRENT, LEGACY, REGULAR_FEED, Haste, Keep, TelegramType


def _current(code: str, subject: str) -> TelegramType:
    title, hazards = f"気象警報・注意報（Ｒ０６）（{subject}）", reader.HAZARDS[code]
    return TelegramType(
        code, title, kinds.NAME, reader.read, hazards, formats=(CURRENT,), keep=Keep.LATEST, haste=Haste.URGENT
    )


def _legacy(
    code: str,
    title: str,
    richness: int,
    read: Callable[[Element, Source], Report] = reader.read,
    hazards: tuple[str, ...] = reader.LEGACY_HAZARDS,
) -> TelegramType:
    current = _current("VPWW55", "")
    return replace(
        current, code=code, title=title, reader=read, hazards=hazards, formats=(LEGACY,), richness=richness, legacy=True
    )


TYPES = (
    _current("VPWW55", "大雨"),
    _current("VPWW56", "土砂"),
    _current("VPWW57", "高潮"),
    _current("VPWW58", "暴風"),
    _current("VPWW59", "波浪"),
    _current("VPWW60", "大雪"),
    _current("VPWW61", "その他注意報"),
    replace(
        _current("VPWS50", "集約通報"),
        feed=REGULAR_FEED,
        keep=Keep.NEWEST,
        shed_at=2,  # the last to go
        local=False,
        snapshot=True,
        trim_item=snapshots.trim_item,
    ),
    _legacy("VPWW54", "気象警報・注意報（Ｈ２７）", 3),
    replace(_legacy("VPWW53", "気象特別警報・警報・注意報", 2), formats=()),
    replace(_legacy("VPWW50", "気象警報・注意報", 0), formats=()),
    _legacy("VXWW50", "土砂災害警戒情報", 2, landslides.read, (Weather.LANDSLIDE,)),
    replace(_legacy("VPNO50", "気象特別警報報知", 1, special.read, special.HAZARDS), partial=True),
)
