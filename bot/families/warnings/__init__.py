"""Weather warnings and advisories, 気象警報・注意報. They stand in a town until JMA lifts them."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from bot.families import examples, levels
from bot.families.warnings import lints, timelines, types, winds
from bot.families.warnings.advice import ADVICE
from bot.families.warnings.kinds import (
    HAZARDS,
    NAME,
    OTHER_NAMES,
    WEATHER,
    WITH_WARNINGS,
    Weather,
    as_named_before_may,
    english,
    ladder,
)
from bot.families.warnings.series import TIMELINE
from bot.families.warnings.timelines import Timelines
from bot.jma import areas
from bot.language import later, tr
from bot.model.asking import Heard, Match, Term
from bot.model.changes import Change, ChangeType
from bot.model.family import JMA_SITE, Family, Setting, Wording
from bot.model.kinds import Kind, Severity
from bot.model.reports import DOWNGRADES, Alert, Details, Report
from bot.model.words import Words

__all__ = ["Timelines", "Warnings"]

# Before May 2026 these were conditions of the rain warning. They are now what a kind itself means.
_IMPLIED_CONDITIONS: dict[str, str] = {Weather.LANDSLIDE: "土砂災害", Weather.RAIN: "浸水害"}
_FORESEEN_FOR = 8  # towns; for more, one end would say little

_PHRASES = {
    "wind_higher": (
        "{kind} 最大風速の予想が{speed}m/sに上昇",
        "{kind}: maximum wind now expected to reach {speed} m/s",
    ),
    "special_ended": (
        "特別警報のみの解除です。警報・注意報は続いている場合があります",
        "only the emergency warning has ended; warnings and advisories may remain",
    ),
}


class Warnings(Family):
    name = NAME
    hazards = tuple(HAZARDS.values())
    kinds = tuple(kind for hazard in Weather for kind in ladder(hazard))
    telegram_types = types.TYPES
    other_names = OTHER_NAMES
    page = "warning/"
    phrases = _PHRASES
    template_fields = {"until": None, "until_text": "", "level_meaning": ""}
    conditions = (
        *("土砂災害", "浸水害", "うねり", "竜巻", "突風", "ひょう", "氾濫", "はん濫", "副振動", "潮位変動大"),
        *("水道凍結", "路面凍結", "降雪による交通障害", "土砂災害警戒", "土砂災害注意", "浸水警戒", "浸水注意"),
    )

    def example(self, now: datetime) -> list[Report]:
        steps = ("03", "43", "03", "03", "14", "35", "03")
        details = Details(("期間",), ("雨量",), ("見通し",), ("呼びかけ",))
        reports = []
        for index, (code, at) in enumerate(zip(steps, examples.moments(now, len(steps)), strict=True), 1):
            made = self._made_up(WEATHER[code], [examples.TOWN], at, ("突風",), lifted=index == len(steps))
            reports.append(replace(made, details=lambda _: details))
        return reports

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        return (self._made_up(kind, sorted(towns), now, keys.conditions, lifted=keys.lifted) for kind in kinds)

    def _made_up(
        self, kind: Kind, towns: Sequence[str], at: datetime, conditions: tuple[str, ...], *, lifted: bool
    ) -> Report:
        alerts = examples.alerts(kind, towns, kind.hazard, lifted=lifted, conditions=conditions)
        return examples.report(examples.source(self.name, kind.name, at), alerts, kind.hazard)

    def english(self, kind: Kind) -> str:
        return english(kind)

    def remark(self, kind: Kind) -> str:
        return tr("(legacy feed only)") if kind.hazard == Weather.FLOOD else ""

    def companions(self, kind: Kind) -> frozenset[str]:
        # 洪水 comes only on the legacy feed, so a rule for floods is a rule for rivers.
        return frozenset() if kind.hazard == Weather.FLOOD else WITH_WARNINGS

    def came_from(self, alert: Alert) -> Kind | None:
        if alert.previous or alert.status not in DOWNGRADES:
            return super().came_from(alert)
        # Legacy telegrams often lack LastKind.
        was = DOWNGRADES[alert.status][0]
        previous = next((kind for kind in self.ladder(alert.kind) if kind.severity == was), None)
        return as_named_before_may(previous) if previous and not alert.kind.level else previous

    def is_worse(self, before: Alert, after: Alert) -> bool:
        return winds.has_risen(before, after)

    def has_condition(self, alert: Alert, conditions: frozenset[str]) -> bool:
        implied = _IMPLIED_CONDITIONS.get(alert.kind.hazard) if alert.kind.level or alert.kind.key == "49" else None
        return implied in conditions or super().has_condition(alert, conditions)

    def term(self, word: str) -> Term | None:
        if word.removesuffix("以上") not in {kind.name for kind in ladder(Weather.FLOOD)}:
            return None
        return Term(later("a kind that JMA gave up in May 2026"), "hazards", "kinds", value="[rain, flood]")

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        yield from lints.missing_kinds(match, heard, legacy_feed)
        yield from lints.wrong_feed(match, heard, legacy_feed)
        yield from lints.inland(match)

    def notes(self, match: Match, heard: Heard) -> Iterator[str]:
        return lints.unheard_sisters(match, heard)

    def likeness(self, change: Change) -> Hashable:
        return change.conclusive, _higher_wind(change)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        if changes[0].after is None:
            return Wording(aside=setting.words["special_ended"] if changes[0].source.partial else "")
        fields = _expected_end(changes, setting) if len(changes) <= _FORESEEN_FOR else {}
        kind, speed, words = changes[0].alert.kind, _higher_wind(changes[0]), setting.words
        heading = words.say("wind_higher", kind=words.kind(kind), speed=speed) if speed else ""
        return Wording(heading, fields=fields | {"level_meaning": levels.meaning(kind, words)})

    def headline(self, changes: Sequence[Change], words: Words) -> str:
        """At levels 4 and 5, the headline often has all that JMA says of what to do."""
        headline = changes[0].source.headline
        grave = any(change.after and change.after.kind.severity >= Severity.DANGER for change in changes)
        return ADVICE.beside(headline, words) if grave else headline

    def translation(self, advice: str) -> str:
        return ADVICE.translate(advice)

    def link(self, area_codes: frozenset[str], words: Words) -> str:
        return JMA_SITE + self.page + areas.page_of(area_codes, english=words.english)


def _higher_wind(change: Change) -> int:
    """Return the new figure if that is all the news, or else 0."""
    has_risen = change.type is ChangeType.RAISED and winds.has_risen(change.before, change.alert)
    return winds.speed_of(change.after) if has_risen else 0


def _expected_end(changes: Sequence[Change], setting: Setting) -> dict[str, object]:
    ends = []
    for change in changes:
        chart = setting.charts(TIMELINE, change.alert.area_code)
        end = timelines.expected_until(chart, change.alert, setting.now) if chart else None
        if end is None:
            return {}  # A timeline from before the warning may not foresee it at all.
        ends.append(end)
    (until, open_ended), words = max(ends), setting.words
    grade = words[f"grade{changes[0].alert.kind.severity}"]
    text = words.say("until_beyond" if open_ended else "until", grade=grade, time=words.hour(until))
    return {"until": until, "until_text": text}
