"""The one form in which addresses are compared."""

import re
import unicodedata

from bot.model.text import fold

# Characters that people, older systems and Japan Post write for one another in the names of places. The first of each
# group stands for the others.
_VARIANTS = """
    恵惠 釜竈竃 竜龍 梼檮 条條 諌諫 島嶌 崎﨑嵜碕 高髙 沢澤 浜濱濵 辺邊邉 桧檜 曽曾 国國 広廣 徳德 桜櫻 芦蘆 舘館 富冨
    黒黑 緑綠 青靑 横橫 瀬瀨 吉𠮷 蛎蠣 鰺鯵 篭籠 栄榮 真眞 与與 万萬 滝瀧 豊豐 県縣 区區 狭挾 萊莱 騨驒 宝寶寳
    黄黃 亀龜 麦麥 斉齊 歯齒 会會 来來 児兒 内內 剣劍劔剱 双雙 台臺 呉吳 塩鹽 増增 壮壯 壱壹 奥奧 姫姬 寿壽 将將 峰峯
    巣巢 巻卷 帯帶 弁辨 弥彌 当當 彦彥 恋戀 払拂 摂攝 楽樂 様樣 検檢 気氣 渋澁 温溫 湾灣 満滿 焼燒 発發 砺礪 礼禮 祢禰
    稲稻 穂穗 総總 縄繩 胆膽 芸藝 蔵藏 覇霸 観觀 読讀 軽輕 遥遙 郷鄕 関關 隠隱 静靜 柳栁 桑桒 清淸 舎舍 淵渕
    槙槇 薮藪 鴬鶯 鉄鐵 学學 円圓 浅淺 駅驛 ケがガ ノの之 ツッっ -‐−–—―
"""
# Katakana and kanji that a scanner or a typist takes for one another.
_TWINS = "口ロ 二ニ 力カ 夕タ 八ハ 工エ 卜ト へヘ"
_PLAIN = str.maketrans({other: group[0] for group in f"{_VARIANTS} {_TWINS}".split() for other in group[1:]})

# Text that is copied from a PDF has radicals in the place of the kanji that they look like. NFKC turns back only
# those of the Kangxi block. 巿 and 囗 are rare kanji, which turn up in the same way.
_IMPOSTORS = """
    ⺠民 ⺫目 ⺼月 ⺽臼 ⻁虎 ⻃西 ⻄西 ⻆角 ⻑長 ⻗雨 ⻘青 ⻝食 ⻡首
    ⻣骨 ⻤鬼 ⻨麦 ⻩黄 ⻫斉 ⻭歯 ⻯竜 ⻱亀 ⻲亀 巿市 囗口 戶戸
"""
_GENUINE = str.maketrans({pair[0]: pair[1] for pair in _IMPOSTORS.split()})

_SELECTORS = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")  # They choose a glyph, as in 葛󠄀城市.
_COUNTRYSIDE = re.compile("[大小]?字")
# A number that is part of a neighbourhood's name, as in 北2条西 and 1番町, is written in digits as often as in kanji.
_NUMBER_IN_A_NAME = re.compile(r"(?<![0-9])[1-9][0-9]?(?=条|線|番町|番丁|軒|ノ[町丁宮坪沢])")
_NUMERALS = ("", *"一二三四五六七八九")


def genuine(text: str) -> str:
    """Return the text in ordinary widths, and with each character as the one that it looks like."""
    return unicodedata.normalize("NFKC", text).translate(_GENUINE)


def plain(text: str) -> str:
    spelt = _SELECTORS.sub("", fold(text)).translate(_GENUINE).translate(_PLAIN)
    return _NUMBER_IN_A_NAME.sub(_in_kanji, spelt)


def _in_kanji(number: re.Match[str]) -> str:
    tens, ones = divmod(int(number[0]), 10)
    leading = {0: "", 1: "十"}.get(tens, f"{_NUMERALS[tens]}十")
    return leading + _NUMERALS[ones]


def without_aza(rest: str) -> str:
    """Japan Post lists 大字長倉 as 長倉, and 保原町字舟橋 as 保原町舟橋."""
    return _COUNTRYSIDE.sub("", rest)
