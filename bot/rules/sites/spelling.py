"""The one form in which addresses are compared."""

import re

from bot.model.text import fold

# Characters that people, older systems and Japan Post write for one another in the names of places.
_VARIANTS = (
    *("恵惠", "釜竈竃", "竜龍", "梼檮", "条條", "諌諫", "島嶌", "崎﨑嵜碕", "高髙", "沢澤", "浜濱濵", "辺邊邉", "桧檜"),
    *("曽曾", "国國", "広廣", "徳德", "桜櫻", "芦蘆", "舘館", "富冨", "黒黑", "緑綠", "青靑", "横橫", "瀬瀨", "吉𠮷"),
    *(
        "蛎蠣",
        "鰺鯵",
        "篭籠",
        "栄榮",
        "真眞",
        "与與",
        "万萬",
        "滝瀧",
        "豊豐",
        "県縣",
        "区區",
        "狭挾",
        "萊莱",
        "ケがガ",
        "ノの之",
    ),
    *("ツッっ", "-‐−–—―"),
)
_PLAIN = str.maketrans({variant: group[0] for group in _VARIANTS for variant in group[1:]})
_SELECTORS = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")  # They choose a glyph, as in 葛󠄀城市.
_COUNTRYSIDE = re.compile("[大小]?字")


def plain(text: str) -> str:
    return _SELECTORS.sub("", fold(text)).translate(_PLAIN)


def without_aza(rest: str) -> str:
    """Japan Post lists 大字長倉 as 長倉, and 保原町字舟橋 as 保原町舟橋."""
    return _COUNTRYSIDE.sub("", rest)
