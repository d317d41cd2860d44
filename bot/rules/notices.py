"""What is to be told, before it is put into words."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from hashlib import sha256

from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.letters import Purpose, Span
from bot.model.stages import ShownStage
from bot.rules.gravity import is_grave, is_grave_event, strongest_in_each_town
from bot.rules.teams import DEFAULT_TEMPLATE, Rule, Team


@dataclass(frozen=True)
class Situation:
    """How things stand for one destination. Only `pipeline.calm` makes one, and only by one is calm ever claimed."""

    watched: tuple[Change, ...]  # These are in force under the rules that the message is about.
    # These warnings are in force in the same areas, or in those of another team that posts there.
    others: tuple[Change, ...]
    proven: bool  # Nothing can be in force that is not listed here.
    shared: bool  # Another team posts to the same destination.
    left_behind: tuple[Change, ...] = ()  # The message names these warnings, in areas that are no longer watched.
    blind_spots: tuple[str, ...] = ()  # These phrases say what even proof does not cover.
    parts: tuple[Change, ...] = ()  # Each is in force, and part of an `all_of` that does not hold in its town.
    rules: tuple[Rule, ...] = field(default=(), compare=False)  # The message is about these rules.
    events: tuple[Change, ...] = ()  # These are recent in the same areas, and either grave or awaiting their outcome.

    @property
    def unwatched(self) -> tuple[Change, ...]:
        listed = {change.key for change in (*self.watched, *self.others)}
        return (*self.others, *self.left_behind, *(part for part in self.parts if part.key not in listed))

    @property
    def calm(self) -> bool:
        return self.proven and not self.watched

    @cached_property
    def warnings(self) -> tuple[Change, ...]:
        """The alerts that keep a message from being marked ⬜."""
        return (*(change for change in self.watched if is_warning(change) or change in self.parts), *self.unwatched)

    @cached_property
    def digest(self) -> str:
        facts = (*self.watched, *self.others, *self.parts, *self.events)
        lines = sorted(f"{change.key} {change.alert.kind.key}" for change in facts)
        return sha256(repr((self.proven, lines)).encode()).hexdigest()[:16]


def is_warning(change: Change) -> bool:
    return change.alert.kind.is_warning


@dataclass(frozen=True, slots=True)
class Retrospect:
    """What came and went in the time that a report covers."""

    span: Span
    passed: tuple[Change, ...]
    # If the record begins after the span does, this is when. Something may have gone by unseen before.
    known_from: datetime | None
    events: tuple[Change, ...] = ()  # These happened in that time, and the first line must not pass over them.
    still_open: tuple[Change, ...] = ()  # These events, of any time, await their outcome.

    @property
    def decisive(self) -> tuple[Change, ...]:
        """What a day can be closed on: all of it under `since`, or else what lasted beyond the report's time."""
        return tuple(change for change in self.passed if self._is_decisive(change))

    @property
    def notable(self) -> tuple[Change, ...]:
        """What the first line may name: all that is decisive, and whatever was grave."""
        return tuple(c for c in self.passed if self._is_decisive(c) or (c.before and is_grave(c.before)))

    def _is_decisive(self, change: Change) -> bool:
        return self.span.asked or change.ended_at > self.span.due


@dataclass(frozen=True, eq=False)
class Notice:
    """One notice serves any number of destinations, and is rendered once for each format."""

    team: Team
    purpose: Purpose
    changes: tuple[Change, ...] = ()
    rules: tuple[str, ...] = ()
    template: str = DEFAULT_TEMPLATE
    situation: Situation | None = None  # This is None if all of it is bad news, or none of it is weather.
    lists: bool = False  # The notice lists what is in force, or says that nothing is.
    ends: bool = False  # The notice is the end of a storm, if nothing remains.
    withholds_calm: bool = False  # The storm has ended, but something untold keeps the notice from saying so.
    final: bool = False  # The notice is a board that may not be edited again.
    since: datetime | None = None
    detail: str = ""
    wording: str = ""  # This is the key of its words, where they are not its purpose's usual ones.
    recalled: tuple[Change, ...] = ()  # These recent events are listed, and are no news.
    chart_towns: tuple[str, ...] = ()  # These towns' forecasts are shown whether or not they have changed.
    retrospect: Retrospect | None = None
    corrects: datetime | None = None  # This is the time of the report that `changes` came too late for.
    speakers: tuple[Rule, ...] = ()  # The `message` of each of these rules is in effect.
    site_rules: tuple[Rule, ...] = ()  # The reader is told of the sites of these rules.
    stages: tuple[ShownStage, ...] = ()  # These are the stages of the reader's sites, the gravest first.
    graver: tuple[Change, ...] = ()  # These grave alerts stand in the town of something lesser that it shows.
    # This says, by Change.key, when each alert that is not known to be in force now was last known to be.
    as_of: tuple[tuple[str, datetime], ...] = ()

    @cached_property
    def latest(self) -> tuple[Change, ...]:
        """The last change to each thing. When one poll holds several, the others are only how it came about."""
        return tuple({change.key: change for change in self.changes}.values())

    @cached_property
    def events(self) -> tuple[Change, ...]:
        """The events that it lists with what is in force, because it would otherwise read as a quiet day."""
        found: tuple[Change, ...] = ()
        if self.retrospect:
            found = (*self.retrospect.events, *self.retrospect.still_open)
        elif self.situation and self.lists and not (self.changes or self.ends or self.purpose is Purpose.BOARD):
            found = self.situation.events
        if self.purpose is Purpose.WELCOME:  # What happened before the start is no news, but what is still open is.
            found = tuple(event for event in found if not is_grave_event(event.alert))
        told = {change.key for change in self.changes}
        return tuple(event for event in strongest_in_each_town(found) if event.key not in told)

    @cached_property
    def listed(self) -> tuple[Change, ...] | None:
        """How things stand, if it says that."""
        return (*self.situation.watched, *self.events) if self.situation and self.lists else None

    @property
    def shown(self) -> tuple[Change, ...]:
        return *self.latest, *(self.listed or ())

    def speakers_at(self, to: Destination, now: datetime) -> tuple[Rule, ...]:
        if not self.team.has_messages:
            return ()
        rules = self.situation.rules if self.situation else self.team.rules_for(to)
        return tuple(rule for rule in rules if rule.message and rule.is_active(self.corrects or now))

    def site_rules_at(self, to: Destination) -> tuple[Rule, ...]:
        """A site belongs to the rule that names its list, so a reader hears only of those of its own rules."""
        team = self.team
        if not team.site_lists:
            return ()
        if self.situation and self.purpose is Purpose.ESCALATION:
            return self.situation.rules
        if self.situation and self.purpose in (Purpose.REPORT, Purpose.STATUS):
            return team.naming_sites(to, self.situation.rules)
        return team.rules_for(to)

    @cached_property
    def messages(self) -> tuple[str, ...]:
        """The team's own words for what it shows in force."""
        speaking = (rule for rule in self.speakers if any(map(rule.speaks_of, (*self.graver, *self.shown))))
        return tuple(dict.fromkeys(rule.message for rule in speaking))

    @property
    def phrase(self) -> str:
        """The key of its words. A notice of blindness with a detail is of those hazards alone."""
        if self.wording:
            return self.wording
        if self.corrects:
            return "report_corrected"
        if self.purpose is Purpose.NEW_RULE and self.site_rules and all(rule.whole for rule in self.site_rules):
            return "own_sites"  # A manager whom a cell has come to name knows nothing of rules.
        if self.purpose is Purpose.UNWATCHED and not self.team.rules:
            return "team_removed"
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
