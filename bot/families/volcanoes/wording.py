"""How volcanoes are told."""

from collections.abc import Sequence
from dataclasses import replace

from bot.families.volcanoes.kinds import ASHFALLS, ERUPTION, STONES, activity_of
from bot.model.changes import Change, ChangeType
from bot.model.clock import JST
from bot.model.family import Wording
from bot.model.reports import CORRECTION, Alert
from bot.model.words import Words

PHRASES = {
    "volcano_level": ("{name} 噴火警戒レベル{level}", "{name}, volcanic alert level {level}"),
    "volcano_level_alone": ("噴火警戒レベル{level}", "level {level}"),
    "volcano_reissued": ("{kind} 切替", "{kind} reissued"),
    "volcano_response": ("市町村の防災対応等：{response}", "JMA lists these areas under: {response}"),
    "volcano_last_word": (
        "最後に受信した発表：{year}年{time}",
        "The last word that Keiho received: {time}, {year}",
    ),
    "volcano_account": ("火山活動の状況（気象庁 {time}）：", "JMA's account of the volcano, {time}, in Japanese:"),
    "volcano_erupted": ("{kind} {time}頃に噴火", "{kind}: erupted at about {time}"),
    "volcano_presumed": ("{kind} {time}頃に噴火したもよう", "{kind}: appears to have erupted at about {time}"),
    "volcano_ash": (
        "{time}の噴火による、各市町村の多いところでの降灰量の予想です。",
        "The most ash expected anywhere in each municipality, from the eruption of {time}.",
    ),
    "volcano_stones": (
        "小さな噴石が風に流されて降るおそれがあります。",
        "Small stones carried by the wind may fall (小さな噴石の落下).",
    ),
    "volcano_less_ash": (
        "{volcano} 降灰予報 {time}の噴火によるやや多量以上の予想なし",
        "{volcano}: moderate or heavy ash from the eruption of {time} is no longer forecast",
    ),
    "volcano_no_stones": (
        "{volcano} 降灰予報 {time}の噴火による小さな噴石の落下の予想なし",
        "{volcano}: small stones from the eruption of {time} are no longer forecast",
    ),
    "volcano_blind_spot": (
        "監視していない間に発表された噴火警報は確認できません",
        "a volcanic warning issued while Keiho was not watching would be unknown to it",
    ),
}
_ENGLISH_RESPONSES = {
    "避難等": "evacuation and the like",
    "入山規制等": "restricted access to the mountain",
    "当該居住地域厳重警戒": "utmost caution in the residential areas concerned",
    "当該山麓厳重警戒": "utmost caution at the foot of the mountain",
    "火口周辺警戒": "caution near the crater",
    "周辺海域警戒": "caution in the surrounding sea",
}


def name_of(alert: Alert, words: Words, *, ended: bool) -> str:
    name, facts = f"{alert.subject} {words.kind(alert.kind)}".strip(), activity_of(alert)
    if ended:
        return name
    if alert.kind == ERUPTION and facts.erupted_at:
        key = "volcano_presumed" if facts.presumed else "volcano_erupted"
        return words.say(key, kind=name, time=words.time(facts.erupted_at))
    return words.say("volcano_level", name=name, level=facts.level) if facts.level else name


def word(changes: Sequence[Change], words: Words) -> Wording:
    first = changes[0]
    if first.alert.kind == ERUPTION:
        wording = _eruption(first, words)
    elif first.alert.kind in ASHFALLS:
        wording = _ashfall(first, words)
    else:
        wording = _warning(first, words)
    return replace(wording, about=_account(first, words))


def _account(change: Change, words: Words) -> tuple[str, ...]:
    """JMA's account of the volcano says "today", so it goes with its date."""
    source = change.source
    if not source.text or change.type in (ChangeType.CANCELLED, ChangeType.EXPIRED, ChangeType.UNWATCHED):
        return ()
    return words.say("volcano_account", time=words.time(source.issued_at)), *source.text.splitlines()


def _warning(change: Change, words: Words) -> Wording:
    if change.after is None or change.passed:
        return Wording()
    facts, issued_at = activity_of(change.after), change.source.issued_at
    response = facts.response
    if words.english and response in _ENGLISH_RESPONSES:
        response = f"{_ENGLISH_RESPONSES[response]} [{response}]"
    lines = [words.say("volcano_response", response=response)] if response else []
    heading = aside = ""
    if change.standing:
        lines.append(words.say("volcano_last_word", year=issued_at.astimezone(JST).year, time=words.time(issued_at)))
    elif change.type is ChangeType.CONTINUED or _same_grade(change.before, change.after):
        key = "issued" if change.source.info_type == CORRECTION else "volcano_reissued"
        heading = words.say(key, kind=name_of(change.after, words, ended=False))
    elif facts.last_level and facts.last_level != facts.level:
        key = "raised_from" if facts.level > facts.last_level else "lowered_from"
        aside = words.say(key, kind=words.say("volcano_level_alone", level=facts.last_level))
    return Wording(heading, aside, fields={"volcano": change.alert.subject, "volcano_lines": tuple(lines)})


def _same_grade(before: Alert | None, after: Alert) -> bool:
    return before is not None and (before.kind, activity_of(before).step) == (after.kind, activity_of(after).step)


def _eruption(change: Change, words: Words) -> Wording:
    if change.after is None:
        return Wording()
    heading = name_of(change.after, words, ended=False)
    return Wording(heading, mark="🌋", fields={"volcano": change.alert.subject})


def _ashfall(change: Change, words: Words) -> Wording:
    facts, volcano = activity_of(change.alert), change.alert.subject
    time = words.time(facts.erupted_at or change.source.issued_at)
    if change.type is ChangeType.LIFTED and not change.passed:
        key = "volcano_no_stones" if change.alert.kind == STONES else "volcano_less_ash"
        return Wording(words.say(key, volcano=volcano, time=time))
    if change.after is None:
        return Wording()
    lines = [] if change.after.kind == STONES else [words.say("volcano_ash", time=time)]
    if facts.stones:
        lines.append(words["volcano_stones"])
    return Wording(fields={"volcano": volcano, "volcano_lines": tuple(lines)})
