"""Alerts that stand together in one town, as one derived alert. `all_of` asks for them, and no telegram brings them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime

from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Kind
from bot.model.records import Facts
from bot.model.reports import ISSUED, Alert, Report
from bot.model.words import Words

_NAME = "combination"
_APART = "🔸"  # not ⬜, since a member may still stand
_PHRASES = {
    "and": ("＋", " + "),
    "together": ("{kinds} 同時に発表中", "{kinds} in force together"),
    "together_ended": ("{kinds} 同時ではなくなりました", "{kinds} no longer in force together"),
    "together_passed": ("{kinds}が同時に出ていました", "{kinds} were in force together earlier"),
    "together_worse": ("いずれかの状況が悪化しました", "One of them has got worse"),
    "together_before": ("これまでは{kinds}", "was {kinds}"),
}


@dataclass(frozen=True)
class Together(Facts):
    tag = "together"

    members: tuple[Alert, ...]  # worst first


def members_of(alert: Alert) -> tuple[Alert, ...]:
    return alert.facts.members if isinstance(alert.facts, Together) else ()


def combined(members: Sequence[Alert], topic: str) -> Alert:
    """It is as bad as the worst of them."""
    ordered = tuple(sorted(members, key=lambda alert: (-alert.kind.severity, alert.kind.key, alert.topic)))
    worst, urgency = ordered[0], max(member.urgency for member in ordered)
    key = "+".join(member.kind.key for member in ordered)
    code = "+".join(member.kind.code for member in ordered)
    name = "＋".join(dict.fromkeys(member.kind.name for member in ordered))
    kind = Kind(key, code, name, worst.kind.hazard, worst.kind.severity, _NAME, derived=True)
    urgent_as = urgency if urgency > kind.severity else None
    return Alert(worst.area_code, worst.area_name, kind, ISSUED, topic, urgent_as=urgent_as, facts=Together(ordered))


class Combinations(Family):
    name = _NAME
    telegram_types = ()
    page = "warning/"
    phrases = _PHRASES

    def __init__(self, family_of: Callable[[Kind], Family]) -> None:
        self._family_of = family_of

    def example(self, now: datetime) -> list[Report]:
        return []

    def english(self, kind: Kind) -> str:
        return "Combination"

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        """It worsens when any member does, or another joins."""
        if before is None or after is None:
            return super().classify(before, after, sibling)
        was = {member.topic: member for member in members_of(before)}
        moves = {self._move(was.pop(member.topic, None), member) for member in members_of(after)}
        if after.kind.severity < before.kind.severity:
            return ChangeType.RAISED if ChangeType.RAISED in moves else ChangeType.LOWERED
        if moves & {ChangeType.ISSUED, ChangeType.RAISED}:
            return ChangeType.RAISED
        return ChangeType.LOWERED if was or ChangeType.LOWERED in moves else ChangeType.CONTINUED

    def _move(self, before: Alert | None, after: Alert) -> ChangeType:
        family = self._family_of(after.kind)
        if before and not family.moves_clearly(before, after):
            return ChangeType.CONTINUED
        return family.classify(before, after, None)

    def parts(self, alert: Alert) -> tuple[Alert, ...]:
        return members_of(alert)

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        names = (self._family_of(member.kind).name_of(member, words, ended=ended) for member in members_of(alert))
        return words["and"].join(dict.fromkeys(names))

    def likeness(self, change: Change) -> Hashable:
        before = change.before.kind.name if change.before else None
        return before, *(member.subject for member in members_of(change.alert))

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        """Never as a lifting, since only one of its members need have been lifted."""
        first, words = changes[0], setting.words
        if first.type is ChangeType.UNWATCHED:
            return Wording()
        was = self.name_of(first.before, words, ended=True) if first.before else ""
        if first.passed:
            return Wording(words.say("together_passed", kinds=was), mark="" if first.after else _APART)
        if first.after is None:
            return Wording(words.say("together_ended", kinds=was), mark=_APART)
        moved = first.before is not None and first.before.kind.name != first.after.kind.name
        aside = words.say("together_before", kinds=was) if moved else ""
        if first.type is ChangeType.RAISED and not moved:
            aside = words["together_worse"]
        return Wording(words.say("together", kinds=self.name_of(first.after, words)), aside)

    def describe(self, alert: Alert) -> dict[str, object]:
        kinds = (member.kind for member in members_of(alert))
        return {"all_of": [{"hazard": kind.hazard, "kind_code": kind.code, "kind_name": kind.name} for kind in kinds]}
