"""How typhoons are told."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from bot.families.typhoons import tracks
from bot.families.typhoons.kinds import StormChance, chance_of, comes_sooner, topic_of
from bot.jma import names
from bot.model.changes import Change, ChangeType
from bot.model.charts import EVERYWHERE
from bot.model.family import Setting, Wording
from bot.model.reports import Alert
from bot.model.words import Words

_DISTRICTS_SHOWN = 12
_POSITION_LIFE = timedelta(hours=7)

PHRASES = {
    "typhoon_numbered": ("台風第{number}号", "Typhoon No. {number}"),
    "typhoon_depression": ("熱帯低気圧（台風になる見込み）", "Tropical depression (expected to become a typhoon)"),
    "typhoon_name": ("{storm} 暴風域に入る確率", "{storm}: chance of storm-force winds [暴風域に入る確率]"),
    "typhoon_percent": ("{percent}％", "{percent}%"),
    "typhoon_range": ("{low}～{high}％", "{low} to {high}%"),
    "typhoon_chance": ("{name} {chance}（5日以内）", "{name} {chance} within 5 days"),
    "typhoon_raised": ("{name} {chance}に上昇（5日以内）", "{name} up to {chance} within 5 days"),
    "typhoon_lowered": ("{name} 今後5日間は{chance}に低下", "{name} down to {chance} for the next 5 days"),
    "typhoon_sooner": (
        "{heading} ピークが{time}からに早まりました",
        "{heading}, now peaking sooner, from {time} JST",
    ),
    "typhoon_over": ("{name}の発表終了（{remark}）", "{name} is no longer given ({remark})"),
    "typhoon_peak": ("（ピーク {start}～{end}）", ", likeliest {start} to {end} JST"),
    "typhoon_more": ("ほか{count}地域", "and {count} more regions"),
    "typhoon_position": ("{time}の実況：{facts}", "At {time}: {facts}"),
    "typhoon_moving": ("{direction}へ{speed}km/h", "moving {direction} at {speed} km/h"),
    "typhoon_pressure": ("中心気圧{value}hPa", "{value} hPa"),
    "typhoon_wind": ("最大風速{value}m/s", "winds of {value} m/s"),
    "typhoon_only_wind": (
        "平均風速25m/s以上の範囲に入る確率です。大雨・高潮・強風のおそれは別にあります。",
        "This is only about sustained winds of 25 m/s or more, and says nothing of rain, surge or gales.",
    ),
    "typhoon_remains": (
        "風や雨が収まったという意味ではありません。",
        "That does not mean that the wind and rain are over.",
    ),
}
_POINTS = str.maketrans("北東南西", "NESW")


def name_of(alert: Alert, words: Words) -> str:
    facts = chance_of(alert)
    storm = words.say("typhoon_numbered", number=facts.number) if facts.number else words["typhoon_depression"]
    if called := facts.latin.title() if words.english else facts.kana:
        storm += words.say("aside", text=called)
    return words.say("typhoon_name", storm=storm)


def name_with_band(alert: Alert, words: Words) -> str:
    """For the column of a table, which towns with different chances share."""
    return f"{name_of(alert, words)} {_spread(list(chance_of(alert).band), words)}"


def word(changes: Sequence[Change], setting: Setting) -> Wording:
    first, words = changes[0], setting.words
    name = name_of(first.alert, words)
    if first.passed or first.type in (ChangeType.CANCELLED, ChangeType.EXPIRED, ChangeType.UNWATCHED):
        return Wording()
    if first.after is None and first.source.headline:  # The storm has ended, as VPTW says.
        heading = words.say("typhoon_over", name=name, remark=first.source.headline)
        return _wording(heading, [words["typhoon_remains"]])
    chances = {facts.district: facts for facts in (chance_of(change.after) for change in changes if change.after)}
    keys = {ChangeType.RAISED: "typhoon_raised", ChangeType.LOWERED: "typhoon_lowered"}
    key = keys.get(first.type, "typhoon_chance") if first.after else "typhoon_lowered"
    sooner = comes_sooner(first.before, first.after)
    chance = _spread([facts.percent for facts in chances.values()] or [0], words)
    heading = words.say("typhoon_chance" if sooner else key, name=name, chance=chance)
    if sooner:
        earliest = min(facts.peak[0] for facts in chances.values() if facts.peak)
        heading = words.say("typhoon_sooner", heading=heading, time=words.hour(earliest))
    lines = [*_districts(list(chances.values()), words), *_position(chance_of(first.alert), setting)]
    return _wording(heading, [*lines, words["typhoon_only_wind"]])


def _wording(heading: str, lines: list[str]) -> Wording:
    return Wording(heading, mark="🌀", fields={"typhoon_lines": tuple(lines)})


def _spread(percents: list[int], words: Words) -> str:
    low, high = min(percents), max(percents)
    return words.say("typhoon_percent", percent=low) if low == high else words.say("typhoon_range", low=low, high=high)


def _districts(chances: list[StormChance], words: Words) -> Iterator[str]:
    chances = sorted(chances, key=lambda facts: (-facts.percent, facts.district))
    for facts in chances[:_DISTRICTS_SHOWN]:
        line = names.region_name(facts.district, facts.district, words) + " " + _spread([facts.percent], words)
        if facts.peak:
            line += words.say("typhoon_peak", start=words.hour(facts.peak[0]), end=words.hour(facts.peak[1]))
        yield line
    if len(chances) > _DISTRICTS_SHOWN:
        yield words.say("typhoon_more", count=len(chances) - _DISTRICTS_SHOWN)


def _position(storm: StormChance, setting: Setting) -> Iterator[str]:
    analysis, words = tracks.analysis(setting.charts(topic_of(storm.storm), EVERYWHERE)), setting.words
    if analysis is None or setting.now - analysis[0] > _POSITION_LIFE:
        return
    time, values = analysis
    facts = [values["存在地域"]]
    if not words.english:  # JMA's classes of size and strength have no plain English.
        facts += [values["大きさ"], values["強さ"]]
    facts += [
        words.say(key, value=values[label])
        for key, label in (("typhoon_pressure", "中心気圧"), ("typhoon_wind", "最大風速"))
        if values[label]
    ]
    if values["移動方向"] and values["移動速度"]:
        direction = _in_english(values["移動方向"]) if words.english else values["移動方向"]
        facts.append(words.say("typhoon_moving", direction=direction, speed=values["移動速度"]))
    yield words.say("typhoon_position", time=words.time(time), facts=words.listing(list(filter(None, facts))))


def _in_english(direction: str) -> str:
    return direction.translate(_POINTS)
