"""Everyday names for several of JMA's areas together, such as 関東 and 東京23区."""

from dataclasses import dataclass
from functools import cache

from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.model.text import fold

_KANTO = "08 09 10 11 12 13 14"
_KYUSHU = "40 41 42 43 44 45 46"
# Where usage differs, JMA's is followed, which is also the wider: 新潟県 is in 北陸, and 三重県 in 東海.
_REGIONS = {
    "東北 東北地方 Tohoku": "02 03 04 05 06 07",
    "北東北 東北北部": "02 03 05",
    "南東北 東北南部": "04 06 07",
    "関東 関東地方 Kanto": _KANTO,
    "北関東 関東北部": "08 09 10",
    "南関東 関東南部 一都三県 1都3県": "11 12 13 14",
    "甲信 甲信地方": "19 20",
    "甲信越 甲信越地方": "15 19 20",
    "関東甲信 関東甲信地方": f"{_KANTO} 19 20",
    "関東甲信越 関東甲信越地方": f"{_KANTO} 15 19 20",
    "北陸 北陸地方 Hokuriku": "15 16 17 18",
    "北陸三県 北陸3県": "16 17 18",
    "東海 東海地方 Tokai": "21 22 23 24",
    "東海三県 東海3県": "21 23 24",
    "中部地方 Chubu": "15 16 17 18 19 20 21 22 23",
    "近畿 近畿地方 関西 関西地方 Kinki Kansai": "25 26 27 28 29 30",
    "中国 中国地方 Chugoku": "31 32 33 34 35",
    "四国 四国地方 Shikoku": "36 37 38 39",
    "中国・四国 中国四国 中四国": "31 32 33 34 35 36 37 38 39",
    "九州 九州地方 Kyushu": _KYUSHU,
    "九州・沖縄 九州沖縄 九州・沖縄地方": f"{_KYUSHU} 47",
    "東京23区 東京都23区 23区 東京二十三区 東京都区部 東京都特別区 都内23区": "130011 130012",
    "多摩地域 多摩地区 東京都多摩地域": "130013 130014 130015",
}


@dataclass(frozen=True, slots=True, eq=False)
class Region(Place):
    """It has no code, and may lie in several prefectures."""

    members: tuple[Place, ...]

    @property
    def full_name(self) -> str:
        return self.name


@cache
def regions() -> dict[str, Region]:
    """By each of their names, folded."""
    found: dict[str, Region] = {}
    for spellings, codes in _REGIONS.items():
        names, members = spellings.split(), tuple(areas.places()[code] for code in codes.split())
        towns = frozenset(town for member in members for town in member.towns)
        region = Region("", Level.UNION, names[0], "", "", "", frozenset(), towns, members)
        found |= dict.fromkeys(map(fold, names), region)
    return found
