"""Tornado advisories, 竜巻注意情報. Each ends at the time that it states, and the newest replaces the last."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.tornadoes import reader, rules
from bot.families.tornadoes.kinds import NAME, TORNADO, sighted, sighted_here, with_sighting
from bot.jma import names
from bot.model.asking import Filter
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import Haste, Keep, TelegramType
from bot.model.words import Words

_LIFETIME = timedelta(minutes=70)  # if a telegram should state none
_PLAIN = TelegramType(
    "VPHW50",
    "竜巻注意情報",
    NAME,
    reader.read,
    (TORNADO.hazard,),
    keep=Keep.RECENT,
    haste=Haste.SECONDS_COUNT,
    lifetime=_LIFETIME,
    richness=2,
)
_PHRASES = {
    "left_out": ("{kind} 対象地域から除外", "{kind} no longer covers"),
    "sighted": ("【目撃情報あり】", " [sighting reported, 目撃情報あり]"),
    "sighted_in": ("目撃のあった地域", "In the region of the sighting"),
}


class Tornadoes(Family):
    name = NAME
    hazards = (Hazard(TORNADO.hazard, ("竜巻",), "Tornado"),)
    kinds = (TORNADO,)
    telegram_types = (replace(_PLAIN, code="VPHW51", title="竜巻注意情報（目撃情報付き）", richness=4), _PLAIN)
    page = "map.html#contents=tornado"
    phrases = _PHRASES
    match_keys = rules.MatchKeys
    given_keys = rules.GivenKeys
    template_fields = {"sighted": False, "sighted_in": ()}
    json_fields = {"sighted": False}

    def example(self, now: datetime) -> list[Report]:
        first, second = examples.moments(now, 2)
        return [_made_up([examples.TOWN], first), _made_up([examples.TOWN], second, **with_sighting(here=True))]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        if kinds or (keys.sighted and not keys.kinds):
            sighting = with_sighting(here=True) if keys.sighted else {}
            yield _made_up(sorted(towns), now, lifted=keys.lifted, conditions=keys.conditions, **sighting)

    def english(self, kind: Kind) -> str:
        return "Hazardous Wind Watch"

    def is_worse(self, before: Alert, after: Alert) -> bool:
        return sighted(after) > sighted(before) or sighted_here(after) > sighted_here(before)

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return rules.BySighting(keys.sighted) if keys.sighted else None

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return words.kind(alert.kind) + (words["sighted"] if sighted(alert) and not ended else "")

    def likeness(self, change: Change) -> Hashable:
        return sighted(change.alert)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        first, words = changes[0], setting.words
        seen = {c.alert.area_code: c.alert.area_name for c in changes if c.after and sighted_here(c.after)}
        dropped = first.type is ChangeType.LIFTED and not first.passed
        return Wording(
            heading=words.say("left_out", kind=words.kind(TORNADO)) if dropped else "",
            mark="🌪️" if first.after and sighted(first.after) else "",
            fields={
                "sighted": sighted(first.alert),
                "sighted_in": tuple(names.in_full(names.by_prefecture(seen, words), words)),
            },
        )

    def describe(self, alert: Alert) -> dict[str, object]:
        return {"sighted": sighted(alert)}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        return {"sighted": sighted(alert), "sighted_here": sighted_here(alert)}


def _made_up(towns: Sequence[str], at: datetime, **fields: Any) -> Report:
    source = examples.source(NAME, TORNADO.name, at, valid_until=at + _LIFETIME)
    return examples.report(source, examples.alerts(TORNADO, towns, TORNADO.hazard, **fields), TORNADO.hazard)
