"""A team's table of stages, as loaded. The first entry that holds for a site is that site's stage."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from hashlib import sha256

from bot.jma.areas import Place
from bot.model.stages import WHOLE_TEAM, SiteKey
from bot.model.watches import Watch
from bot.rules import places
from bot.rules.calendar import LookBack, Window, midnight
from bot.rules.selection import Selection
from bot.rules.teams import Rule

_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Entry:
    name: str
    rules: tuple[Rule, ...] = ()  # There is one for each of its matches, and any of them will do.
    at: timedelta | None = None
    since: LookBack | None = None
    linger: timedelta | None = None
    active: tuple[Window, ...] = ()
    message: str = ""
    line: int | None = None

    @property
    def remembers(self) -> bool:
        """Whether it can hold for what is no longer in force."""
        return self.at is not None or self.since is not None or self.linger is not None

    @cached_property
    def fingerprint(self) -> str:
        """It does not rest on the name or the places, so it lasts through an edit to either."""
        kinds = sorted(kind.key for rule in self.rules for kind in rule.kinds)
        return sha256(repr((kinds, self.at, self.linger, self.since is None)).encode()).hexdigest()[:8]

    def is_active(self, now: datetime) -> bool:
        return not self.active or any(window.holds(now) for window in self.active)

    def looks_back_to(self, now: datetime) -> datetime:
        if self.since:
            return self.since(now)
        return now - self.linger if self.linger else midnight(now)


@dataclass(frozen=True, slots=True)
class Sight:
    """What one rule sees from one site."""

    selection: Selection
    towns: frozenset[str] | None  # None stands for all Japan.


@dataclass(frozen=True, eq=False)
class Spot:
    """Sites that lie in the same place and come under the same rules. They are judged once for them all."""

    sights: Mapping[Rule, Sight]

    @cached_property
    def prefecture(self) -> str:
        """The code of one prefecture that it lies in, or an empty string for all Japan."""
        return min((town[:2] for sight in self.sights.values() for town in sight.towns or ()), default="")

    @cached_property
    def watches(self) -> dict[Rule, frozenset[Watch]]:
        """What must have been read, to know that a rule has nothing here."""
        found = {}
        for rule, sight in self.sights.items():
            prefectures = {None} if sight.towns is None else {town[:2] for town in sight.towns}
            found[rule] = frozenset((hazard, prefecture) for hazard in rule.hazards for prefecture in prefectures)
        return found


@dataclass(frozen=True, eq=False)
class StageTable:
    entries: tuple[Entry, ...]
    sites: Mapping[SiteKey, Spot]
    timing: Rule  # Its quiet and active hours are the team's, and hold a change of stage as they would its cause.
    _by_rules: dict[tuple[Rule, ...], tuple[SiteKey, ...]] = field(default_factory=dict)

    @property
    def normal(self) -> str:
        return self.entries[-1].name

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The gravest comes first, which is the order of the table."""
        others = dict.fromkeys(entry.name for entry in self.entries if entry.name != self.normal)
        return *others, self.normal

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(rule for entry in self.entries for rule in entry.rules)

    def rank(self, name: str) -> int:
        """The normal stage has 0, and so has one that the table lacks or that only the calendar chooses."""
        return self._ranks.get(name, 0)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        caused = {entry.name for entry in self.entries if entry.rules}
        graver = [name for name in self.names[:-1] if name in caused]
        return {name: rank for rank, name in enumerate(reversed(graver), 1)}

    def ordinary_at(self, now: datetime) -> str:
        """Return the stage of a site in which nothing is happening."""
        return next(entry.name for entry in self.entries if not entry.rules and entry.is_active(now))

    def sites_of(self, rules: tuple[Rule, ...]) -> tuple[SiteKey, ...]:
        """Return the sites whose stage a reader of these rules may be told."""
        if rules not in self._by_rules:
            hears_of_all = WHOLE_TEAM in self.sites or any(rule.stage and rule.whole is None for rule in rules)
            own = self.sites if hears_of_all else dict.fromkeys(key for rule in rules for key in _keys(rule))
            self._by_rules[rules] = tuple(key for key in own if key in self.sites)
        return self._by_rules[rules]

    def times_of_decision(self, now: datetime) -> list[datetime]:
        """Return each of today's `at` times whose entry is active then."""
        times = ((entry, midnight(now) + entry.at) for entry in self.entries if entry.at is not None)
        return [moment for entry, moment in times if entry.is_active(moment)]

    def next_turn(self, now: datetime) -> datetime:
        """Return when the clock next reaches an `at`, an end of some `active` hours, or midnight."""
        clocks = {entry.at for entry in self.entries if entry.at is not None}
        clocks |= {end for entry in self.entries for window in entry.active for span in window.hours for end in span}
        return min(moment for clock in (*clocks, _DAY) if (moment := midnight(now) + clock) > now)


def _keys(rule: Rule) -> Iterator[SiteKey]:
    return ((site.label, site.address) for site in rule.sites)


def whole_team(rules: Iterable[Rule]) -> dict[SiteKey, Spot]:
    return {WHOLE_TEAM: Spot({rule: Sight(rule.selection, rule.in_sight) for rule in rules})}


def each_site(team_wide: Rule, rules: Sequence[Rule], further: Iterable[Place]) -> dict[SiteKey, Spot]:
    """`team_wide` has the team's own list. Each `further` place, which is named beside that list, counts as a site."""
    located: dict[SiteKey, set[Place]] = defaultdict(set)
    subject_to: dict[SiteKey, dict[Rule, None]] = defaultdict(dict)
    for rule in (team_wide, *rules):
        for site in rule.sites:
            located[site.label, site.address].add(site.place)
            subject_to[site.label, site.address][rule] = None
    for place in further:
        located[place.name, ""].add(place)
        subject_to[place.name, ""] = dict.fromkeys(rule for rule in rules if rule.site_list is team_wide.site_list)

    every_town = {rule: rule.selection.every_town for rule in rules}
    spots: dict[object, Spot] = {}
    sites = {}
    for key, own_places in located.items():
        own_rules = tuple(rule for rule in subject_to[key] if rule is not team_wide)
        alike = frozenset(own_places), own_rules
        if alike not in spots:
            towns = frozenset[str]().union(*map(places.watched_codes, own_places))
            spots[alike] = Spot({rule: _sight(rule.selection, towns, every_town[rule]) for rule in own_rules})
        sites[key] = spots[alike]
    return sites


def _sight(whole: Selection, towns: frozenset[str], out_of: frozenset[str]) -> Sight:
    narrowed = replace(whole, areas=towns, filters=tuple(own.narrowed(towns, out_of) for own in whole.filters))
    return Sight(narrowed, narrowed.in_sight)
