"""Typhoons: each town's chance of entering a storm zone, with the storm's name and position."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.typhoons import chances, rules, tracks, wording
from bot.families.typhoons.kinds import NAME, STORM_ZONE, StormChance, chance_of, comes_sooner, topic_of
from bot.jma import areas
from bot.language import later, tr
from bot.model.asking import Filter, Match
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import Haste, Keep, TelegramType
from bot.model.words import Words

_LIFETIME = timedelta(hours=13)  # two issues, and an hour to spare
_TRACK = TelegramType(
    "VPTW6",
    "台風解析・予報情報（５日予報）（Ｈ３０）",
    NAME,
    tracks.read,
    (NAME,),
    keep=Keep.NEWEST,
    haste=Haste.UNHURRIED,
    shed_at=1,
    local=False,
    bears_on_calm=False,
)


class Typhoons(Family):
    name = NAME
    hazards = (Hazard(NAME, ("台風",), "Typhoon", on_request=True),)
    kinds = (STORM_ZONE,)
    telegram_types = (
        replace(_TRACK, code="VPTA5", title="台風の暴風域に入る確率", reader=chances.read, lifetime=_LIFETIME),
        _TRACK,
    )
    page = "map.html#contents=typhoon"
    phrases = wording.PHRASES
    match_keys = rules.MatchKeys
    form_keys = rules.FORM_KEYS
    given_keys = rules.GivenKeys
    template_fields = {"typhoon_lines": ()}
    json_fields = {"typhoon": None, "storm_probability": None}
    moves_gradually = True
    untold_because = later("this issue alone is no clear rise or fall. Small rises are told once they add up")

    def example(self, now: datetime) -> list[Report]:
        steps = zip((35, 80, 5, 40, 0), examples.moments(now, 5), strict=True)
        return [_made_up(percent, [examples.TOWN], at) for percent, at in steps]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        if kinds or keys.storm_probability is not None:
            percent = 100 if keys.storm_probability is None else keys.storm_probability
            yield _made_up(0 if keys.lifted else percent, sorted(towns), now)

    def english(self, kind: Kind) -> str:
        return "Chance of Storm-Force Winds"

    def remark(self, kind: Kind) -> str:
        return tr("from min_storm_probability, or {default}%", default=rules.DEFAULT)

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if before and after and chance_of(after).percent < chance_of(before).percent:
            still_likely = 2 * chance_of(after).percent >= chance_of(before).percent
            return ChangeType.RAISED if still_likely and comes_sooner(before, after) else ChangeType.LOWERED
        return super().classify(before, after, sibling)

    def is_worse(self, before: Alert, after: Alert) -> bool:
        return chance_of(after).percent > chance_of(before).percent or comes_sooner(before, after)

    def moves_clearly(self, before: Alert, after: Alert) -> bool:
        return chance_of(before).band != chance_of(after).band or comes_sooner(before, after)

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return rules.FromChance(keys.min_storm_probability)

    def hears(self, match: Match, change: Change) -> bool | None:
        return None if rules.is_news(match, change) else False

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return wording.name_of(alert, words) if ended else wording.name_with_band(alert, words)

    def likeness(self, change: Change) -> Hashable:
        return change.alert.topic, comes_sooner(change.before, change.after)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return wording.word(changes, setting)

    def describe(self, alert: Alert) -> dict[str, object]:
        return {"typhoon": alert.subject, "storm_probability": chance_of(alert).percent}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        if alert.kind.family != NAME:
            return {}
        facts = chance_of(alert)
        return self.describe(alert) | {"by_day": facts.by_day, "peak": facts.peak}


def _made_up(percent: int, towns: Sequence[str], at: datetime) -> Report:
    source = examples.source(NAME, STORM_ZONE.name, at, valid_until=at + _LIFETIME, end_is_ours=True)
    storm = StormChance(percent, "TC0000", 99, peak=(at + timedelta(hours=24), at + timedelta(hours=27)))
    topic = topic_of(storm.storm)
    alerts = [
        replace(alert, facts=replace(storm, district=areas.places()[alert.area_code].parent))
        for alert in examples.alerts(STORM_ZONE, towns, topic, lifted=not percent, subject="台風第99号")
    ]
    return examples.report(replace(source, headline=""), alerts, topic, series=True, whole_series=True)
