"""The lines above a team's table in the status: its own words, gravest first, and what rests on old data."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from bot.insight.explanation import without_addresses
from bot.messages.groups import Grouper
from bot.model.changes import Change
from bot.model.family import Setting
from bot.pipeline.freshness import Freshness
from bot.rules.gravity import gravity, strongest_in_each_town
from bot.rules.teams import Rule, Team
from bot.state.sheets import State


class Instructions:
    def __init__(
        self, team: Team, state: State, events: Sequence[Change], freshness: Freshness, setting: Setting
    ) -> None:
        """`events` are the grave and the open ones in the team's areas."""
        self._team, self._words, self._now = team, setting.words, setting.now
        nearby = {change.key: change for rule in team.rules for change in rule.nearby(state)}
        self._standing = [change for change in nearby.values() if self._is_current(change)]
        self._events = strongest_in_each_town(filter(self._is_current, events))
        self._as_of: dict[str, datetime] = {}
        for change in self._standing:
            moment = freshness.as_of(change) if change.present else None
            if moment:
                self._as_of[change.key] = moment
        self._grouper = Grouper(setting, (), as_of=self._as_of)

    def _is_current(self, change: Change) -> bool:
        """The stored state has not been told of the time, if the bot is not running."""
        return change.source.valid_until is None or change.source.valid_until > self._now

    def own_words(self) -> Iterator[str]:
        """Each rule's `message` that is in effect, with what it is for."""
        shown = [change for change in self._standing if change.present or change.alert.kind.derived]
        speaking = (rule for rule in self._team.rules if rule.message and rule.is_active(self._now))
        spoken_of = {rule: list(filter(rule.speaks_of, (*shown, *self._events))) for rule in speaking}
        in_effect = [(rule, changes) for rule, changes in spoken_of.items() if changes]
        words = self._words
        for rule, changes in sorted(in_effect, key=lambda pair: _weight(*pair), reverse=True):
            groups = self._grouper.groups(changes)
            about = words.listing([f"{group.heading}{words['colon']}{group.where_briefly}" for group in groups])
            line = words.say("message", team=self._team.name, text=without_addresses(rule.message))
            yield line + words.say("message_for", where=about)

    def unconfirmed(self) -> Iterator[str]:
        """What the table shows as in force, and was last known to be so at an earlier time."""
        changes = (change for change in self._standing if change.key in self._as_of and not change.alert.kind.derived)
        for group in self._grouper.groups(changes):
            yield f"{group.heading}{self._words['colon']}{group.where_briefly}"


def _weight(rule: Rule, changes: Sequence[Change]) -> tuple[object, ...]:
    gravest = max(changes, key=lambda change: gravity(change.alert)).alert
    return gravity(gravest), -rule.selection.steps_below(gravest.kind)
