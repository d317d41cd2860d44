"""Teams and their rules, as loaded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from bot.families import FAMILIES, TYPES, USUAL_MATCHES, family_of
from bot.jma import areas
from bot.language import later
from bot.model.changes import Change, ChangeType
from bot.model.charts import Charts
from bot.model.destinations import Channel, Destination, Target
from bot.model.family import Family
from bot.model.kinds import Kind, Severity
from bot.model.watches import Watch
from bot.rules.calendar import LONGEST_LOOK_BACK, LookBack, Window, midnight
from bot.rules.schema import MatchSection, TestSection
from bot.rules.selection import Selection
from bot.rules.sites import Site, SiteList
from bot.state.sheets import State

DEFAULT_TEMPLATE = "default"
UNCHARTED = "uncharted"  # the phrase for a forecast figure that cannot be checked at present

_CHART_LIFE = timedelta(hours=13)  # by when JMA has issued two more


@dataclass(frozen=True, slots=True)
class Quiet:
    window: Window
    unless: Severity | None  # this and worse is sent anyway


@dataclass(frozen=True, slots=True)
class Acknowledge:
    within: timedelta
    then: tuple[Target, ...]


@dataclass(frozen=True, eq=False)
class Rule:
    team: str
    name: str
    selection: Selection
    targets: tuple[Target, ...]
    line: int | None = None
    template: str = DEFAULT_TEMPLATE
    quiet_hours: tuple[Quiet, ...] = ()
    active: tuple[Window, ...] = ()
    remind: timedelta | None = None
    acknowledge: Acknowledge | None = None
    threads: bool = True
    spread_in_thread: bool = False
    message: str = ""

    @property
    def key(self) -> str:
        return f"{self.team}\t{self.name}"

    @cached_property
    def kinds(self) -> list[Kind]:
        """These are the kinds that it selects, or that what it selects is derived from."""
        return self.selection.kinds_needed

    @cached_property
    def fingerprint(self) -> str:
        """It is the same for rules that select the same, in any process."""
        selection = self.selection
        kinds = [kind.key for kind in self.kinds]
        parts = kinds, self.in_sight or (), selection.statuses, selection.conditions, selection.topics
        return sha256(repr([sorted(part) for part in parts]).encode()).hexdigest()[:16]

    @cached_property
    def in_sight(self) -> frozenset[str] | None:
        return self.selection.in_sight

    @cached_property
    def offices(self) -> frozenset[str] | None:
        """The issuing areas that the rule watches, or None for all."""
        return None if self.in_sight is None else frozenset(map(areas.office_of, self.in_sight))

    @cached_property
    def interest(self) -> frozenset[Watch]:
        """What must be downloaded to tell its news, and to know that no warning stands beside an end that it tells."""
        hazards = {hazard for kind in self.kinds for hazard in (kind.hazard, *family_of(kind).companions(kind))}
        prefectures = [None] if self.offices is None else [office[:2] for office in self.offices]
        return frozenset((hazard, prefecture) for hazard in hazards for prefecture in prefectures)

    @cached_property
    def hazards(self) -> frozenset[str]:
        return frozenset(hazard for hazard, _ in self.interest)

    @cached_property
    def lookout(self) -> frozenset[Watch]:
        """Its interest, and the foremost hazards that come on the same feeds.

        A message about a quake must be able to name the tsunami warning, whether or not a rule asks for that.
        """
        feeds = {type_.feed for type_ in TYPES.values() if self.hazards.intersection(type_.hazards)}
        foremost = (type_ for family in FAMILIES if family.foremost for type_ in family.telegram_types)
        hazards = {hazard for type_ in foremost if type_.feed in feeds for hazard in type_.hazards}
        return self.interest | {(hazard, prefecture) for hazard in hazards for _, prefecture in self.interest}

    @cached_property
    def blind_spots(self) -> dict[str, Family]:
        """The keys of the phrases for what it can miss, each with the family that it is about."""
        families = ((family_of(kind), kind) for kind in self.kinds)
        return {family.blind_spot(kind): family for family, kind in families if family.blind_spot(kind)}

    @cached_property
    def destinations(self) -> frozenset[Destination]:
        return frozenset(target.destination for target in self.targets)

    @cached_property
    def mentions(self) -> dict[Destination, tuple[str, ...]]:
        return mentions_by_destination(self.targets)

    def is_active(self, now: datetime) -> bool:
        return not self.active or any(window.holds(now) for window in self.active)

    def speaks_of(self, change: Change) -> bool:
        """Whether the rule's `message` belongs under the change."""
        if change.type is ChangeType.UNWATCHED or (change.source.drill and not self.selection.drills):
            return False
        return self.selection.takes_words(change.after)

    def hold(self, urgency: Severity, now: datetime, muted: bool) -> str | None:
        """Why news of this urgency must wait, or None if it may go. It is stored, and translated where shown."""
        if not self.is_active(now):
            return later("outside the active hours")
        if any(q.window.holds(now) and not (q.unless and urgency >= q.unless) for q in self.quiet_hours):
            return later("quiet hours")
        return later("muted") if muted and urgency < Severity.DANGER else None

    def in_force(self, state: State) -> list[Change]:
        return [change for change in self.nearby(state) if self.selection.selects(change.after)]

    def nearby(self, state: State) -> Iterator[Change]:
        in_sight = state.in_force(self.offices, self.in_sight)
        return (change for change in in_sight if self.selection.sees(change.alert))

    def in_force_or_worse(self, state: State) -> Iterator[Change]:
        return (change for change in self.nearby(state) if self.selection.selects_or_outgrown(change.alert))


def gravest_first(rules: Iterable[Rule], kind: Kind) -> list[Rule]:
    """The order in which the words of these rules stand under an alert of that kind."""
    return sorted(rules, key=lambda rule: rule.selection.steps_below(kind))


def blind_spots(rules: Sequence[Rule], charts: Charts, now: datetime) -> tuple[str, ...]:
    """The keys of the phrases that say what these rules cannot know."""
    lasting = sorted({key for rule in rules for key, family in rule.blind_spots.items() if family.in_season(now)})
    return (*lasting, UNCHARTED) if lacks_a_chart(rules, charts, now) else tuple(lasting)


def lacks_a_chart(rules: Iterable[Rule], charts: Charts, now: datetime) -> bool:
    """Whether some rule asks for a forecast figure in a town of which no recent forecast has come."""
    needed = (
        charts(gauge.chart_type, town)
        for rule in rules
        for gauge in rule.selection.gauges
        for town in rule.selection.every_town
    )
    return any(chart is None or now - chart.issued_at > _CHART_LIFE for chart in needed)


@dataclass(frozen=True, slots=True, eq=False)
class DailyReport:
    at: tuple[timedelta, ...]
    days: Window
    when_clear: bool
    rules: tuple[Rule, ...]
    targets: tuple[Target, ...]
    rule_name: str = ""  # if it is one rule's and not the whole team's
    since: LookBack | None = None

    @property
    def times_of_day(self) -> tuple[str, ...]:
        return tuple(f"{at.seconds // 3600:02}:{at.seconds // 60 % 60:02}" for at in self.at)

    def times(self, start: datetime, end: datetime) -> list[datetime]:
        """When it is due, after `start` and up to `end`, in order."""
        days = (midnight(end) - timedelta(days=back) for back in range((midnight(end) - midnight(start)).days + 2))
        moments = (day + at for day in days for at in self.at)
        return sorted(moment for moment in moments if start < moment <= end and self.days.on(moment.date()))

    def looks_back_to(self, due: datetime) -> datetime:
        if self.since:
            return self.since(due)
        earliest = due - LONGEST_LOOK_BACK
        return max((moment for moment in self.times(earliest, due) if moment < due), default=earliest)


@dataclass(frozen=True, eq=False)
class Team:
    name: str
    rules: tuple[Rule, ...]
    language: str = "ja"
    path: Path = Path()
    sites: tuple[Site, ...] = ()
    reports: tuple[DailyReport, ...] = ()
    tests: tuple[tuple[int, TestSection], ...] = ()  # each with its line
    site_lists: tuple[SiteList, ...] = ()

    @cached_property
    def destinations(self) -> tuple[Destination, ...]:
        """Where its rules send, in the order of the file."""
        return tuple(dict.fromkeys(target.destination for rule in self.rules for target in rule.targets))

    @cached_property
    def has_messages(self) -> bool:
        return any(rule.message for rule in self.rules)

    def rules_for(self, destination: Destination) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if destination in rule.destinations)

    def targets(self) -> Iterator[Target]:
        """Every destination that the file names, wherever it does."""
        for rule in self.rules:
            yield from (*rule.targets, *(rule.acknowledge.then if rule.acknowledge else ()))
        for report in self.reports:
            yield from report.targets


def mentions_by_destination(targets: Iterable[Target]) -> dict[Destination, tuple[str, ...]]:
    mentions: dict[Destination, tuple[str, ...]] = {}
    for target in targets:
        mentions[target.destination] = tuple(dict.fromkeys(mentions.get(target.destination, ()) + target.mentions))
    return mentions


def in_force(rules: Iterable[Rule], state: State) -> list[Change]:
    """The present situation as the rules see it."""
    found = (change for rule in rules for change in rule.in_force_or_worse(state) if change.present)
    return list({change.key: change for change in found}.values())


def recent_events(rules: Sequence[Rule], state: State) -> tuple[Change, ...]:
    return tuple(change for change in state.events() if any(rule.selection.selects(change.after) for rule in rules))


def default_team() -> Team:
    """With no rules of one's own: all Japan, to the console. Warnings and above, and what the families add."""
    console = (Target(Destination(Channel.CONSOLE)),)
    selections = {"warnings": Selection(min_severity=Severity.WARNING)}
    selections |= {name: _in_all_japan(MatchSection.model_validate(keys)) for name, keys in USUAL_MATCHES.items()}
    return Team("japan", tuple(Rule("japan", name, selection, console) for name, selection in selections.items()))


def _in_all_japan(match: MatchSection) -> Selection:
    filters = tuple(own for family in FAMILIES if (own := family.filter(match, None)))
    implied = (own.implied_hazards(any_asked=bool(match.hazards or match.kinds)) for own in filters)
    kinds = frozenset(kind.key for kind in match.kinds)
    return Selection(kinds=kinds, hazards=frozenset(match.hazards).union(*implied), filters=filters)
