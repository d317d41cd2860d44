"""JMA's fixed words for amounts, directions and periods, in English. Names and prose stay as JMA wrote them."""

import re
import unicodedata

_COMPASS = {"北": "N", "南": "S", "東": "E", "西": "W"}
_WORDS = {
    "風向": "wind direction", "最大風速": "max wind", "波高": "wave height", "潮位": "tide level", "視程": "visibility",
    "最高潮位": "highest tide", "うちあげ高水位": "wave run-up", "高潮基準超過": "passes the surge threshold",
    "高潮ピーク": "surge peak", "実効湿度": "effective humidity", "最小湿度": "min humidity", "最大雨量": "max rain",
    "最大降雪量": "max snowfall", "陸上": "on land", "海上": "at sea", "のち": "later", "標高": "above sea level",
    "警戒期間": "warning period", "注意期間": "advisory period", "ピークは": "peaks", "以後も続く": "and beyond",
    "未明": "small hours", "明け方": "dawn", "朝": "morning", "昼前": "late morning", "昼過ぎ": "early afternoon",
    "夕方": "evening", "夜のはじめ頃": "early night", "夜遅く": "late night", "にかけて": "", "では": "", "の高さ": "",
    "特別警報級": "emergency level", "警報級": "warning level", "注意報級未満": "below advisory level",
    "注意報級": "advisory level", "値なし": "no value", "なし": "none", "以下": "or less", "以上": "or more",
    "ミリ": "mm", "センチ": "cm", "メートル": "m", "パーセント": "%", "から": "to", "まで": "", "風": "wind",
    "波": "waves", "浸水": "inundation",
    "土砂災害": "landslide", "洪水": "flood", "高潮": "surge", "雷": "thunder", "雪": "snow",
    "濃霧": "fog", "乾燥": "dry air", "突風": "gusts", "ひょう": "hail", "うねり": "swell",
}  # fmt: skip
_PATTERNS = (
    (r"(\d+)時間", r" \1-hour "),
    (r"警戒レベル(\d)相当", r" level \1 "),
    (r"警戒レベル(\d)未満", r" below level \1 "),
    (r"(\d+)時(?!間)", r" \1:00 "),
    (r"(\d+)日", r" day \1, "),
    (r"、", ", "),
)
_WORD = re.compile("|".join(sorted(_WORDS, key=len, reverse=True)))
_DIRECTION = re.compile("([北南東西]{1,3})(?:の風)?")
_JAPANESE = re.compile("[ぁ-ヿ一-鿿]")


def english(text: str, *, wind: bool = False) -> str:
    """Each part between spaces is translated whole or not at all, so that a place's name is never half English."""
    is_wind = wind or "風速" in text
    parts = [_part(part, is_wind) for part in text.split()]
    return " ".join(" ".join(parts).split()).replace(" ,", ",")


def _part(part: str, is_wind: bool) -> str:
    if direction := _DIRECTION.fullmatch(part):
        return "".join(_COMPASS[point] for point in direction[1])
    text = unicodedata.normalize("NFKC", part).replace("メートル", " m/s " if is_wind else "メートル")
    for pattern, replacement in _PATTERNS:
        text = re.sub(pattern, replacement, text)
    text = _WORD.sub(lambda word: f" {_WORDS[word[0]]} ", text)
    return part if _JAPANESE.search(text) else text
