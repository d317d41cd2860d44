"""A row's 緯度 and 経度. They place its mark on the map, and its address still decides what it hears."""

import re
import unicodedata
from collections.abc import Sequence

from bot.jma.positions import Position

_LONGEST = 80
_NUMBER = r"([0-9]{1,3}(?:\.[0-9]+)?)"
# An angle is in degrees, which minutes and seconds may follow: 35.6812, 北緯35度40分52秒 or 35°40'52"N.
_ANGLE = re.compile(rf"(?<![-0-9.]){_NUMBER}(?![0-9.])(?:\s*[°度]\s*{_NUMBER}\s*[′'分](?:\s*{_NUMBER}\s*[′'\"秒])?)?")
_BLANKS = frozenset({"", "-", "ー", "―", "なし", "未定", "不明", "#N/A"})


def are_given(cells: Sequence[str]) -> bool:
    return not _BLANKS.issuperset(cells)


def read(cells: Sequence[str]) -> Position | None:
    """Read two angles from one cell or two, in either order: around Japan the smaller is always the latitude."""
    text = unicodedata.normalize("NFKC", " ".join(cell[:_LONGEST] for cell in cells))
    found = (map(float, match.groups("0")) for match in _ANGLE.finditer(text))
    angles = sorted(round(degrees + minutes / 60 + seconds / 3600, 6) for degrees, minutes, seconds in found)
    if len(angles) != 2 or re.search("[0-9]", _ANGLE.sub("", text)):  # 35,6812 must not pass for 35.
        return None
    position = Position(*angles)
    return position if position.is_around_japan else None
