"""Made-up tsunami telegrams. Each function gives a maker, which takes the time.

A region's step is written as words, such as "62>51 ３ｍ 15:30": the last kind and the kind, then any height, then any
arrival. An arrival is a time of day, a time in ISO form, a key of ARRIVALS, or a time and a key.
"""

import re
from datetime import datetime, time

from bot.families.tsunami.regions import regions
from bot.made_up.builders import Telegram, leaf, tag
from bot.model.clock import JST

EVENT = "20260701115700"
NAMES = {"53": "大津波警報：発表", "52": "大津波警報", "51": "津波警報", "62": "津波注意報", "00": "津波なし"}
NAMES |= {"50": "警報解除", "60": "津波注意報解除"} | dict.fromkeys(("71", "72", "73"), "津波予報（若干の海面変動）")
ARRIVALS = {"ただちに": "ただちに津波来襲と予測", "到達中": "津波到達中と推測", "到達": "第１波の到達を確認"}
EVACUATE = "沿岸部や川沿いにいる人はただちに高台や避難ビルなど安全な場所へ避難してください。"
LEAVE_THE_SEA = "海の中にいる人はただちに海から上がって、海岸から離れてください。"
MAY_GROW = "今後、津波の高さは更に高くなることも考えられます。"
HIGH_TIDE = "津波と満潮が重なると、津波はより高くなりますので十分な注意が必要です。"
GAUGE = "架空港"

_CONDITIONS = ("観測中", "微弱", "欠測", "重要")
_PARAGRAPHS = {"大津波警報": EVACUATE, "津波警報": EVACUATE, "津波注意報": LEAVE_THE_SEA}


class Seismic(Telegram):
    def __bytes__(self):
        return super().__bytes__().replace(b"meteorology1", b"seismology1")


def _named(element, name, code, *more):
    return tag(element, leaf("Name", name), leaf("Code", code), *more)


def _area(name):
    return _named("Area", name, next((r.code for r in regions().values() if r.name == name), "999"))


def _is_time(word):
    return bool(re.search(r"\d:\d\d", word))


def _moment(word, at):
    if "T" in word:
        return word
    return datetime.combine(at.astimezone(JST).date(), time.fromisoformat(word), JST).isoformat()


def _first_height(words, at):
    times = [leaf("ArrivalTime", _moment(word, at)) for word in words if _is_time(word)]
    conditions = [leaf("Condition", ARRIVALS[word]) for word in words if word in ARRIVALS]
    return tag("FirstHeight", *times, *conditions) if times or conditions else ""


def _max_height(words):
    conditions = [word for word in words if word in _CONDITIONS]
    heights = [word for word in words if not (word in _CONDITIONS or word in ARRIVALS or _is_time(word))]
    parts = [leaf("Condition", "\u3000".join(conditions))] if conditions else []
    parts += [leaf("jmx_eb:TsunamiHeight", "NaN", description=height) for height in heights]
    return tag("MaxHeight", *parts) if parts else ""


def _station(name, text, at):
    words = text.split()
    tides = [leaf("HighTideDateTime", _moment(word[2:], at)) for word in words if word.startswith("満潮")]
    arrival = _first_height([word for word in words if not word.startswith("満潮")], at)
    return _named("Station", name, "99999", *tides, arrival)


def _forecast(steps, stations, at):
    items = []
    for name, step in steps.items():
        codes, *words = step.split()
        last, code = codes.split(">")
        kinds = _named("Kind", NAMES.get(code, "新しい種別"), code), _named("LastKind", NAMES[last], last)
        listed = [_station(station, text, at) for station, text in stations.get(name, {}).items()]
        forecast = _first_height(words, at), _max_height(words)
        items.append(tag("Item", _area(name), tag("Category", *kinds), *forecast, *listed))
    return tag("Forecast", *items)


def _observation(heights):
    items = []
    for name, seen in heights.items():
        by_gauge = seen if isinstance(seen, dict) else {GAUGE: seen}
        listed = [_named("Station", gauge, "99999", _max_height(text.split())) for gauge, text in by_gauge.items()]
        items.append(tag("Item", _area(name), *listed))
    return tag("Observation", *items)


def _comment(text):
    return tag("Comments", tag("WarningComment", leaf("Text", text), codeType="固定付加文")) if text else ""


def _maker(code, body, fields):
    fields = {"event_id": EVENT} | fields
    return lambda at: Seismic(code, "010000", at, "津波", body(at), **fields)


def grades(steps, comment=None, **fields):
    """VTSE41. Unless `comment` is given, it has a sentence of JMA's advice for each grade in force."""
    if comment is None:
        named = {NAMES.get(step.split()[0][-2:], "").removesuffix("：発表") for step in steps.values()}
        comment = "\n\n".join(f"＜{name}＞\n{advice}" for name, advice in _PARAGRAPHS.items() if name in named)
    return _maker("VTSE41", lambda at: tag("Tsunami", _forecast(steps, {}, at)) + _comment(comment), fields)


def gauges(steps, heights, stations=None, comment=None, **fields):
    """VTSE51, which repeats `steps`.

    `heights` has what was seen in each region: "０．５ｍ" or "観測中" at one gauge, or such words by each gauge's name.
    `stations` has the forecast for each region's stations by name, such as {"輪島港": "15:30 満潮19:36"}.
    """
    if comment is None:
        comment = MAY_GROW if heights else HIGH_TIDE

    def body(at):
        return tag("Tsunami", _forecast(steps, stations or {}, at), _observation(heights)) + _comment(comment)

    return _maker("VTSE51", body, fields)


def withdrawal(code="VTSE41", **fields):
    return _maker(code, lambda _: tag("Tsunami"), {"info_type": "取消"} | fields)
