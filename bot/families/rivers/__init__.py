"""Flood forecasts for large rivers, 指定河川洪水予報. A level is its section's, and stands until JMA lifts it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from bot.families import examples
from bot.families.rivers import gauges, overflows, reader, rules, wording
from bot.families.rivers.advice import ADVICE
from bot.families.rivers.kinds import FLOOD, LEVELS, NAME, OVERFLOWING, Overflow, facts_of, overflow_of, stations_of
from bot.families.rivers.names import is_river
from bot.families.rivers.sections import sections, towns_along
from bot.language import later
from bot.model.asking import Filter, Heard, Match, Term
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Kind, Severity
from bot.model.reports import CANCELLATION, Alert, Report
from bot.model.telegram_types import TelegramType
from bot.model.words import Words


class Rivers(Family):
    name = NAME
    kinds = tuple(LEVELS.values())
    telegram_types = (TelegramType("VXKO", "指定河川洪水予報", NAME, reader.read, (FLOOD,), local=False),)
    other_names = {
        "river2": ("氾濫注意情報",),
        "river3": ("氾濫警戒情報",),
        "river4": ("氾濫危険情報",),
        "river5": ("氾濫発生情報",),
    }
    conditions = (OVERFLOWING,)
    page = "flood/"
    phrases = wording.PHRASES
    match_keys = rules.MatchKeys
    form_keys = rules.FORM_KEYS
    given_keys = rules.GivenKeys
    template_fields = {"river": "", "flood_water": (), "river_lines": ()}
    json_fields = {"river": None}

    def example(self, now: datetime) -> list[Report]:
        breach = Overflow(("荒川千代田区（左岸）",), here=True, forecast=True, arrival=("千代田区：1時間後",))
        steps = (Severity.WARNING, None), (Severity.EMERGENCY, breach), (Severity.DANGER, None)
        *moments, last = examples.moments(now, len(steps) + 1)
        reports = [
            _made_up(LEVELS[level], "荒川", "荒川", [examples.TOWN], at, facts=facts)
            for (level, facts), at in zip(steps, moments, strict=True)
        ]
        withdrawn = examples.source(NAME, "荒川", last, info_type=CANCELLATION)
        return [*reports, replace(reports[0], source=withdrawn, alerts=())]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        said = {"lifted": keys.lifted, "conditions": keys.conditions}
        for kind in kinds:
            if keys.river is None:
                yield _made_up(kind, NAME, "", sorted(towns), now, **said)
                continue
            for code in sorted(keys.river.sections_in(towns) & sections().keys()):
                along = sorted(towns or towns_along(frozenset({code})))
                yield _made_up(kind, code, sections()[code].name, along, now, **said)

    def english(self, kind: Kind) -> str:
        level = f"Level {kind.level} {kind.severity.english} (Flood)"
        return level if kind.level else f"Flood {kind.severity.english}"

    def is_worse(self, before: Alert, after: Alert) -> bool:
        return overflows.is_worse(before, after) or bool(gauges.risen(before, after))

    def came_from(self, alert: Alert) -> Kind | None:
        # A lifting has a code of its own, which is not that of what was lifted.
        return alert.previous or super().came_from(alert)

    def carried_over(self, alert: Alert, report: Report) -> Alert | None:
        """The level is the section's, so a town that was alerted follows it."""
        if not report.alerts:
            return None
        section, own, water = report.alerts[0], overflow_of(alert), overflow_of(report.alerts[0])
        water = replace(water, here=own is not None and own.here, arrival=()) if water else None
        near = {station.code for station in stations_of(alert) if station.here}
        facts = facts_of(tuple(replace(one, here=one.code in near) for one in stations_of(section)), water)
        return replace(section, area_code=alert.area_code, area_name=alert.area_name, facts=facts)

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return rules.on_rivers(keys, towns)

    def hears(self, match: Match, change: Change) -> bool | None:
        """While the section keeps its level, a rise is told only at the rule's own gauges."""
        before, after = change.before, change.after
        if change.type is not ChangeType.RAISED or before is None or after is None or not match.selects(before):
            return None
        if before.kind.severity != after.kind.severity or overflows.is_worse(before, after):
            return None
        own = gauges.own(stations_of(after), rules.named_rivers(match.filters))
        return None if set(own).intersection(gauges.risen(before, after)) else False

    def term(self, word: str) -> Term | None:
        return Term(later("a river"), "rivers", "river") if is_river(word) else None

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        return rules.doubts(match, heard)

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return wording.name_of(alert, words, ended=ended)

    def likeness(self, change: Change) -> Hashable:
        water = overflow_of(change.after) if change.after else None
        return change.alert.topic, water is not None and water.here

    def rank(self, alert: Alert) -> int:
        water = overflow_of(alert)
        return int(water is not None and water.here)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return wording.word(changes, setting)

    def translation(self, advice: str) -> str:
        return ADVICE.translate(advice)

    def describe(self, alert: Alert) -> dict[str, object]:
        return {"river": alert.subject}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        return {"river": alert.subject, "river_code": alert.topic} if alert.kind.family == NAME else {}


def _made_up(kind: Kind, section: str, name: str, towns: Sequence[str], at: datetime, **fields: Any) -> Report:
    alerts = examples.alerts(kind, towns, section, subject=name, **fields)
    return examples.report(examples.source(NAME, kind.name, at), alerts, section, series=True, whole_series=True)
