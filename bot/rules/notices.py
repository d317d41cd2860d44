"""What is to be told, before it is put into words."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from hashlib import sha256

from bot.model.changes import Change
from bot.model.letters import Purpose
from bot.rules.teams import DEFAULT_TEMPLATE, Team


@dataclass(frozen=True)
class Situation:
    """How things stand for one destination. Only `pipeline.calm` makes one, and only by one is calm ever claimed."""

    watched: tuple[Change, ...]  # in force, under the rules that the message is about
    others: tuple[Change, ...]  # warnings in force in the same areas, or in those of another team that posts there
    proven: bool  # nothing can be in force that is not listed here
    shared: bool  # another team posts there
    left_behind: tuple[Change, ...] = ()  # warnings that the message names, in areas that are no longer watched
    blind_spots: tuple[str, ...] = ()  # phrases for what even proof does not cover

    @property
    def unwatched(self) -> tuple[Change, ...]:
        return (*self.others, *self.left_behind)

    @property
    def calm(self) -> bool:
        return self.proven and not self.watched

    @cached_property
    def warnings(self) -> tuple[Change, ...]:
        return (*(change for change in self.watched if is_warning(change)), *self.unwatched)

    @cached_property
    def digest(self) -> str:
        lines = sorted(f"{change.key} {change.alert.kind.key}" for change in (*self.watched, *self.others))
        return sha256(repr((self.proven, lines)).encode()).hexdigest()[:16]


def is_warning(change: Change) -> bool:
    return change.alert.kind.is_warning


@dataclass(frozen=True, eq=False)
class Notice:
    """One notice serves any number of destinations, and is rendered once for each format."""

    team: Team
    purpose: Purpose
    changes: tuple[Change, ...] = ()
    rules: tuple[str, ...] = ()
    template: str = DEFAULT_TEMPLATE
    situation: Situation | None = None  # None if all of it is bad news, or none of it is weather
    lists: bool = False  # it lists what is in force, or says that nothing is
    ends: bool = False  # it is the end of a storm, if nothing remains
    final: bool = False  # a board that may not be edited again
    since: datetime | None = None
    detail: str = ""
    recalled: tuple[Change, ...] = ()  # recent events, which are listed and are no news
    chart_towns: tuple[str, ...] = ()  # whose forecasts are shown whether or not they have changed

    @property
    def phrase(self) -> str:
        """The key of its words. A notice of blindness with a detail is of those hazards alone."""
        return "partly_blind" if self.purpose is Purpose.BLIND and self.detail else self.purpose

    @property
    def says_calm(self) -> bool:
        return self.situation is not None and self.situation.calm and (self.lists or self.ends)

    @property
    def says_unknown(self) -> bool:
        """It would have said that all is calm, had there been proof."""
        situation = self.situation
        return situation is not None and (self.lists or self.ends) and not (situation.watched or situation.proven)

    @cached_property
    def reassures(self) -> bool:
        if self.situation is None or not self.situation.proven:
            return False
        return self.says_calm or (not self.situation.warnings and any(c.after is None for c in self.changes))
