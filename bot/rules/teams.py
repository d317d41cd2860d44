"""Teams and their rules, as loaded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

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
from bot.rules.recipients import BadCell
from bot.rules.schema import MatchSection, TestSection
from bot.rules.selection import Selection
from bot.rules.sites import Site, SiteList
from bot.state.sheets import State

if TYPE_CHECKING:
    from bot.rules.stages import StageTable

DEFAULT_TEMPLATE = "default"
UNCHARTED = "uncharted"  # This is the phrase for a forecast figure that cannot be checked at present.

_CHART_LIFE = timedelta(hours=13)  # By this time JMA has issued two more charts.


@dataclass(frozen=True, slots=True)
class Quiet:
    window: Window
    unless: Severity | None  # News of this severity or worse is sent anyway.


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
    site_list: SiteList | None = None  # It has only the rows that the rule takes.
    whole: "Rule | None" = None  # In a share (see `sharing`), this is the rule as it is written.
    stage: str = ""  # If the rule was made from an entry of `stages`, this is that stage's name.
    tells_news: bool = True  # The rule for an entry's own `notify` tells only of entering and leaving its stage.

    @cached_property
    def key(self) -> str:
        """A share's is the same for the same rows, in whatever order they stand."""
        if self.whole is None or self.site_list is None:
            return f"{self.team}\t{self.name}"
        rows = sorted(f"{entry.identity} {entry.towns}" for entry in self.site_list.entries)
        return f"{self.whole.key}\t{sha256(repr(rows).encode()).hexdigest()[:16]}"

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        listed = self.site_list.sites if self.site_list else ()
        return tuple(site for site in listed if not site.place.towns <= self.selection.except_areas)

    @cached_property
    def sites_by_town(self) -> dict[str, list[Site]]:
        found = defaultdict(list)
        for site in self.sites:
            for town in site.place.towns:
                found[town].append(site)
        return dict(found)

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

    @cached_property
    def escalations(self) -> dict[Destination, tuple[str, ...]]:
        """Who is told if nobody acknowledges, with their mentions."""
        return mentions_by_destination(self.acknowledge.then if self.acknowledge else ())

    def is_active(self, now: datetime) -> bool:
        return not self.active or any(window.holds(now) for window in self.active)

    def speaks_of(self, change: Change) -> bool:
        """Return whether the rule's `message` belongs under the change."""
        if change.type is ChangeType.UNWATCHED or (change.source.drill and not self.selection.drills):
            return False
        return self.selection.takes_words(change.after)

    def hold(self, urgency: Severity, now: datetime, muted: bool) -> str | None:
        """Return why news of this urgency must wait, or None. The reason is stored, and translated where shown."""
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
    """Sort the rules as their words stand under an alert of that kind."""
    return sorted(rules, key=lambda rule: rule.selection.steps_below(kind))


def blind_spots(rules: Sequence[Rule], charts: Charts, now: datetime) -> tuple[str, ...]:
    """The keys of the phrases that say what these rules cannot know."""
    lasting = sorted({key for rule in rules for key, family in rule.blind_spots.items() if family.in_season(now)})
    return (*lasting, UNCHARTED) if lacks_a_chart(rules, charts, now) else tuple(lasting)


def lacks_a_chart(rules: Iterable[Rule], charts: Charts, now: datetime) -> bool:
    """Return whether some rule asks for a forecast figure in a town of which no recent forecast has come."""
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
    rule_name: str = ""  # This is set if the report is one rule's and not the whole team's.
    since: LookBack | None = None
    names_its_readers: bool = False  # They were chosen for it, and are not just those of the team or rule.

    @property
    def times_of_day(self) -> tuple[str, ...]:
        return tuple(f"{at.seconds // 3600:02}:{at.seconds // 60 % 60:02}" for at in self.at)

    def times(self, start: datetime, end: datetime) -> list[datetime]:
        """Return the times at which it is due, after `start` and up to `end`, in order."""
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
    reports: tuple[DailyReport, ...] = ()
    tests: tuple[tuple[int, TestSection], ...] = ()  # Each comes with its line in the file.
    site_lists: tuple[SiteList, ...] = ()  # Each has the rows that some rule takes.
    shares: tuple[Rule, ...] = ()
    # These are the destinations that cells name, each with its shares. A share is here even if no row of it is read.
    readers: Mapping[Destination, tuple[Rule, ...]] = field(default_factory=dict)
    bad_cells: tuple[BadCell, ...] = ()
    stages: "StageTable | None" = None

    @cached_property
    def rules_and_shares(self) -> tuple[Rule, ...]:
        """Each rule is followed by its shares."""
        position = {rule: index for index, rule in enumerate(self.rules)}
        return tuple(sorted((*self.rules, *self.shares), key=lambda rule: position[rule.whole or rule]))

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return tuple(site for listed in self.site_lists for site in listed.sites)

    @cached_property
    def _rules_by_destination(self) -> dict[Destination, tuple[Rule, ...]]:
        found: dict[Destination, dict[Rule, None]] = defaultdict(dict)
        for rule in self.rules_and_shares:
            for target in rule.targets:
                found[target.destination][rule] = None
        return {to: tuple(rules) for to, rules in found.items()}

    @cached_property
    def destinations(self) -> tuple[Destination, ...]:
        """Where its rules send, in the order of the file."""
        return tuple(self._rules_by_destination)

    @cached_property
    def written_destinations(self) -> frozenset[Destination]:
        """Those that the file itself names, for whatever purpose."""
        whole_reports = (report for report in self.reports if not any(rule.whole for rule in report.rules))
        return frozenset(target.destination for target in _targets_of(self.rules, whole_reports))

    @cached_property
    def has_messages(self) -> bool:
        return any(rule.message for rule in self.rules)

    def rules_for(self, destination: Destination) -> tuple[Rule, ...]:
        return self._rules_by_destination.get(destination, ())

    def escalating_to(self, destination: Destination) -> tuple[Rule, ...]:
        asking = (rule for rule in (*self.rules, *self.readers.get(destination, ())) if rule.acknowledge)
        return tuple(rule for rule in asking if destination in rule.escalations)

    def hears_only_of_own_rows(self, destination: Destination) -> bool:
        """This holds too for a destination that a cell no longer names, to which a letter may still be waiting."""
        return bool(self.readers) and destination not in self.written_destinations

    def known_to(self, destination: Destination) -> tuple[Rule, ...]:
        """The rules that a destination may ask about."""
        if self.hears_only_of_own_rows(destination):
            return tuple(share for share in self.readers.get(destination, ()) if share.sites)
        return self.rules

    @cached_property
    def _reports_by_destination(self) -> dict[Destination, list[DailyReport]]:
        found = defaultdict(list)
        for report in self.reports:
            for target in report.targets:
                found[target.destination].append(report)
        return dict(found)

    def reports_to(self, destination: Destination) -> Sequence[DailyReport]:
        return self._reports_by_destination.get(destination, ())

    def naming_sites(self, destination: Destination, covered: Sequence[Rule]) -> tuple[Rule, ...]:
        """Of the rules that a report covers, return those whose sites it may name to this reader."""
        chosen_for = (report for report in self.reports_to(destination) if report.names_its_readers)
        own = {*self.rules_for(destination), *(rule for report in chosen_for for rule in report.rules)}
        if self.hears_only_of_own_rows(destination) or (not own and destination in self.written_destinations):
            return tuple(covered)
        shares = self.readers.get(destination, ())
        return tuple(rule for rule in (*covered, *shares) if rule in own and (rule.whole in covered or rule in covered))

    def targets(self) -> Iterator[Target]:
        """Every destination that the file or a cell names, wherever it does."""
        return _targets_of(self.rules_and_shares, self.reports)


def _targets_of(rules: Iterable[Rule], reports: Iterable[DailyReport]) -> Iterator[Target]:
    for rule in rules:
        yield from (*rule.targets, *(rule.acknowledge.then if rule.acknowledge else ()))
    for report in reports:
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
    """Return the team of someone with no rules. It prints all Japan's warnings, and what the families add."""
    console = (Target(Destination(Channel.CONSOLE)),)
    selections = {"warnings": Selection(min_severity=Severity.WARNING)}
    selections |= {name: _in_all_japan(MatchSection.model_validate(keys)) for name, keys in USUAL_MATCHES.items()}
    return Team("japan", tuple(Rule("japan", name, selection, console) for name, selection in selections.items()))


def _in_all_japan(match: MatchSection) -> Selection:
    of_each_family = (family.filter(match, None) for family in FAMILIES)
    filters = tuple(own for own in of_each_family if own)
    implied = (own.implied_hazards(any_asked=bool(match.hazards or match.kinds)) for own in filters)
    kinds = frozenset(kind.key for kind in match.kinds)
    return Selection(kinds=kinds, hazards=frozenset(match.hazards).union(*implied), filters=filters)
