"""南海トラフ地震臨時情報 and 北海道・三陸沖後発地震注意情報. They name no area, and nothing lifts them."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from bot.families import examples
from bot.families.megaquakes import follow_ups, reader
from bot.families.megaquakes.advice import ADVICE
from bot.families.megaquakes.kinds import (
    ALERT,
    ATTENTION,
    FOLLOW_UP,
    INQUIRY,
    INQUIRY_CLOSED,
    INQUIRY_TOPIC,
    KINDS,
    NAME,
    NANKAI,
    SUBSEQUENT,
    Issue,
    issue_of,
)
from bot.language import tr
from bot.model.asking import Heard, Match
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind, Lasts
from bot.model.reports import Alert, Report
from bot.model.telegram_types import QUAKE_FEED, Haste, TelegramType
from bot.model.words import Words

_NANKAI = TelegramType("VYSE50", NANKAI, NAME, reader.read, (NAME,), QUAKE_FEED, haste=Haste.URGENT, local=False)
_ENGLISH = {
    FOLLOW_UP.key: "Nankai Trough Earthquake Follow-up",
    INQUIRY.key: "Nankai Trough Earthquake Extra Information (Under Analysis)",
    INQUIRY_CLOSED.key: "Nankai Trough Earthquake Extra Information (Analysis Complete)",
    ATTENTION.key: "Nankai Trough Earthquake Extra Information (Megathrust Earthquake Attention)",
    ALERT.key: "Nankai Trough Earthquake Extra Information (Megathrust Earthquake Alert)",
    SUBSEQUENT.key: "Off Hokkaido and Sanriku Subsequent Earthquake Advisory",
}
_PHRASES = {
    "megaquake_nankai": ("南海トラフ沿い", "along the Nankai Trough"),
    "megaquake_trenches": ("日本海溝・千島海溝沿い", "along the Japan and Kuril Trenches"),
    "megaquake_issued": ("{kind} {time}発表", "{kind} issued {time}"),
    "megaquake_blind_spot": (
        "南海トラフ地震臨時情報などは解除の発表がないため、この確認には含みません",
        "this leaves out megaquake information, which JMA never lifts",
    ),
    "megaquake_week": (
        (
            "Keihoより：この情報に解除の発表はありません。防災対応の期間（1週間程度が目安）と対象地域は、"
            "政府や自治体の呼びかけで確認してください。"
        ),
        (
            "From Keiho: JMA never lifts this. The call for care usually runs about a week; "
            "the government and your municipality say how long, and where."
        ),
    ),
    "megaquake_attention": (
        (
            "Keihoより：この情報に解除の発表はありません。防災対応の期間（地震による場合は1週間程度、"
            "ゆっくりすべりによる場合は変化が収まった後まで）と対象地域は、政府や自治体の呼びかけで確認してください。"
        ),
        (
            "From Keiho: JMA never lifts this. The call for care usually runs about a week after a quake, or until "
            "some time after a slow slip has stopped; the government and your municipality say how long, and where."
        ),
    ),
    "megaquake_fortnight": (
        (
            "Keihoより：この情報に解除の発表はありません。防災対応の期間（事前避難などの警戒が1週間、続いて注意が1週間の"
            "計2週間が目安）と対象地域は、政府や自治体の呼びかけで確認してください。"
        ),
        (
            "From Keiho: JMA never lifts this. The call usually runs two weeks: one on alert, when some places "
            "evacuate, and then one of care. The government and your municipality say how long, and where."
        ),
    ),
    "megaquake_other": (
        "Keihoより：この情報に解除の発表はありません。防災対応の期間と対象地域は、政府や自治体の呼びかけで確認してください。",
        "From Keiho: JMA never lifts this. The government and your municipality say what to do, how long, and where.",
    ),
    "megaquake_quote": ("気象庁（{time}）「{text}」", "JMA, {time}: {text}"),
    "megaquake_closed": (
        "Keihoより：今回の調査の終了です。巨大地震警戒・注意が先に発表されている場合、その解除ではありません。",
        "From Keiho: this closes one inquiry. It does not lift any earlier Megathrust Earthquake Alert or Attention.",
    ),
}
_ASIDES = {
    FOLLOW_UP.key: "",
    INQUIRY.key: "",
    INQUIRY_CLOSED.key: "megaquake_closed",
    ATTENTION.key: "megaquake_attention",
    SUBSEQUENT.key: "megaquake_week",
    ALERT.key: "megaquake_fortnight",
}


class Megaquakes(Family):
    name = NAME
    hazards = (Hazard(NAME, ("巨大地震", "南海トラフ", NANKAI), "Megaquake", on_request=True),)
    kinds = KINDS
    telegram_types = (
        _NANKAI,
        replace(_NANKAI, code="VYSE51", title=FOLLOW_UP.name, haste=Haste.USUAL, bears_on_calm=False),
        replace(_NANKAI, code=SUBSEQUENT.code, title=SUBSEQUENT.name),
    )
    other_names = {
        ALERT.key: ("巨大地震警戒",),
        ATTENTION.key: ("巨大地震注意",),
        SUBSEQUENT.key: ("後発地震注意情報",),
    }
    page = "map.html#contents=earthquake_map"
    phrases = _PHRASES
    template_fields = {"prose": ()}

    def example(self, now: datetime) -> list[Report]:
        told = (INQUIRY, ATTENTION, FOLLOW_UP)
        made = (_made_up(kind, at) for kind, at in zip(told, examples.moments(now, len(told)), strict=True))
        return [replace(r, alerts=tuple(a for a in r.alerts if a.area_code == examples.TOWN)) for r in made]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        return (_made_up(kind, now) for kind in kinds if not keys.lifted)

    def english(self, kind: Kind) -> str:
        return _ENGLISH.get(kind.key, "Nankai Trough Earthquake Extra Information")

    def ladder(self, kind: Kind) -> list[Kind]:
        return [kind]

    def blind_spot(self, kind: Kind) -> str:
        return "megaquake_blind_spot" if kind.lasts is Lasts.UNTIL_A_TIME else ""

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if after is None:
            return ChangeType.EXPIRED  # An inquiry has had its outcome, and that is the news.
        if before and (before.kind.key != after.kind.key or issue_of(before) != issue_of(after)):
            return ChangeType.ISSUED  # The next follow-up, or a correction.
        return super().classify(before, after, sibling)

    def is_an_end(self, alert: Alert) -> bool:
        return alert.kind.key == INQUIRY_CLOSED.key or issue_of(alert).last

    def still_open(self, events: Sequence[Change]) -> Sequence[Change]:
        # Earlier releases kept an inquiry under its own EventID, where its outcome does not replace it.
        return [event for event in events if (event.alert.kind.key, event.alert.topic) == (INQUIRY.key, INQUIRY_TOPIC)]

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        if ATTENTION.key in match.kinds and ALERT.key not in match.kinds and not heard(ALERT):
            yield tr(
                "it has 巨大地震注意 but not 巨大地震警戒, which is worse. Add that, or use `hazards: {hazard}`.",
                hazard=NAME,
            )

    def likeness(self, change: Change) -> Hashable:
        return change.alert.topic

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        first, kind, words = changes[0], changes[0].alert.kind, setting.words
        place = words["megaquake_trenches" if kind.key == SUBSEQUENT.key else "megaquake_nankai"]
        if first.after is None:
            return Wording(place=place, mark="ℹ️", everywhere=True)
        # Whether it is still "in force" is not JMA's word, so a list gives its date, and leaves out the long text.
        dated = words.say("megaquake_issued", kind=words.kind(kind), time=words.time(first.issued_at))
        if kind.key in (FOLLOW_UP.key, INQUIRY_CLOSED.key):
            dated = words.say("issued", kind=words.kind(kind))  # A list of past events gives their times itself.
        prose = [] if first.standing else [line.strip() for line in first.source.text.splitlines()]
        if _is_a_listed_call(first):
            prose = _newest_word(first, setting).splitlines()
        return Wording(
            heading=dated if first.standing else "",
            aside=words.get(_ASIDES.get(kind.key, "megaquake_other"), ""),
            mark="ℹ️" if kind.key in (INQUIRY_CLOSED.key, FOLLOW_UP.key) else "",
            place=place,
            everywhere=True,
            is_over=_is_a_listed_call(first) and _has_ended(first, setting),
            fields={"prose": tuple(filter(None, prose))},
        )

    def headline(self, changes: Sequence[Change], words: Words) -> str:
        # A follow-up may have overtaken a listed call's own headline, so its paragraph quotes whichever is newer.
        return "" if _is_a_listed_call(changes[0]) else ADVICE.beside(changes[0].source.headline, words)


def _is_a_listed_call(change: Change) -> bool:
    return change.standing and change.present and change.alert.kind.key != SUBSEQUENT.key


def _has_ended(call: Change, setting: Setting) -> bool:
    newest = follow_ups.newest_after(call.source, setting.charts)
    return newest is not None and follow_ups.ends_the_call(newest[1])


def _newest_word(call: Change, setting: Setting) -> str:
    at, text = follow_ups.newest_after(call.source, setting.charts) or (call.issued_at, call.source.headline)
    words = setting.words
    return words.say("megaquake_quote", time=words.time(at), text=ADVICE.beside(text, words)) if text else ""


def _made_up(kind: Kind, at: datetime) -> Report:
    return reader.for_every_town(examples.source(NAME, kind.name, at), kind, f"{kind.key} {at}", Issue())
