"""What each audience was last told of its sites' stages, and how that differs from what is so."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property

from bot.model.kinds import Severity
from bot.model.stages import WHOLE_TEAM, ShownStage, SiteKey, Standing
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.pipeline.stages.judging import order
from bot.pipeline.stages.settling import stored_key
from bot.rules.stages import StageTable

_CORRECTS_FOR = timedelta(minutes=30)  # A change that comes longer after a late telegram has another cause.


@dataclass(frozen=True, slots=True)
class Told:
    name: str  # This is the last stage that the audience was told by name.
    entry: str = ""
    in_doubt: bool = False  # It has since been told that the stage is unknown.
    urgency: Severity = Severity.ADVISORY
    until: datetime | None = None
    lapses: datetime | None = None


@dataclass(frozen=True)
class Beliefs:
    sites: dict[str, Told] = field(default_factory=dict)  # A site that is believed to be normal is left out.
    told_at: datetime | None = None


_BELIEFS: Shelf[Beliefs] = Shelf("stages_told", Beliefs, Owner.AUDIENCE, often_read=True)


def beliefs_of(ledger: Ledger, audience_id: str) -> Beliefs:
    return ledger.get(_BELIEFS.of(audience_id)) or Beliefs()


def keep(ledger: Ledger, audience_id: str, beliefs: Beliefs) -> None:
    if beliefs == Beliefs():
        ledger.remove(_BELIEFS.of(audience_id))
    elif beliefs != beliefs_of(ledger, audience_id):
        ledger.put(_BELIEFS.of(audience_id), "", beliefs)


@dataclass(frozen=True)
class Difference:
    """One reader's sites, as they stand and as they are believed to. With no beliefs, nothing is a change."""

    table: StageTable
    sites: Mapping[SiteKey, Standing]
    beliefs: Beliefs | None
    unknown: str  # This is the word for a stage that is not known.
    now: datetime
    only: frozenset[str] | None = None  # The reader hears only of entering and leaving these stages.

    def _told(self, key: SiteKey) -> Told | None:
        return self.beliefs.sites.get(stored_key(key)) if self.beliefs else None

    @cached_property
    def changed(self) -> dict[SiteKey, Told | None]:
        """The sites of which the reader is owed a word, each with what it was last told."""
        if self.beliefs is None:
            return {}
        return {
            key: self._told(key) for key, standing in self.sites.items() if self._is_news(standing, self._told(key))
        }

    def _is_news(self, standing: Standing, told: Told | None) -> bool:
        if self.only is not None and standing.presumed not in self.only and not self._was_in_one(told):
            return False
        in_doubt = told is not None and told.in_doubt
        if in_doubt:
            return standing.known
        if not standing.known:
            return not standing.in_passing or self._has_moved(standing, told)
        return self._has_moved(standing, told) or bool(told and standing.until and standing.until != told.until)

    def _was_in_one(self, told: Told | None) -> bool:
        if told is None:
            return self.table.normal in (self.only or ())
        has_lapsed = told.lapses is not None and told.lapses <= self.now
        return told.in_doubt or (told.name in (self.only or ()) and not has_lapsed)

    def _has_moved(self, standing: Standing, told: Told | None) -> bool:
        if told is None:
            return not standing.ordinary
        has_lapsed = told.lapses is not None and told.lapses <= self.now
        if standing.ordinary:
            return not has_lapsed  # Everyone knows that yesterday's closure is over.
        is_renamed = told.name not in self.table.names and told.entry == standing.entry
        is_of_a_new_day = has_lapsed and standing.at is not None
        return is_of_a_new_day or not (told.name == standing.presumed or is_renamed)

    @cached_property
    def has_a_known_change(self) -> bool:
        return any(self.sites[key].known for key in self.changed)

    @cached_property
    def has_a_telling_doubt(self) -> bool:
        """Whether a lasting doubt hides a change, or a time of decision. Silence would say that nothing is new."""
        lasting = ((self.sites[key], told) for key, told in self.changed.items() if not self.sites[key].in_passing)
        return any(standing.undecided or self._has_moved(standing, told) for standing, told in lasting)

    @cached_property
    def eases(self) -> bool:
        return any(self.sites[key].rank < self._rank(told) for key, told in self.changed.items())

    @cached_property
    def urgency(self) -> Severity:
        """A change is as urgent as its cause, and an end as urgent as what has ended."""
        left = (told.urgency for told in self.changed.values() if told)
        return max((*left, *(self.sites[key].urgency for key in self.changed)), default=Severity.ADVISORY)

    def _rank(self, told: Told | None) -> int:
        return self.table.rank(told.name) if told else 0

    @cached_property
    def shown(self) -> tuple[ShownStage, ...]:
        alike: dict[ShownStage, list[SiteKey]] = defaultdict(list)
        bare: dict[tuple[int, bool, Told | None], ShownStage] = {}  # Thousands of sites share a few standings.
        for key, standing in self.sites.items():
            case = id(standing), key in self.changed, self.changed.get(key)
            if case not in bare:
                bare[case] = self._without_sites(standing, self.changed.get(key), changed=key in self.changed)
            alike[bare[case]].append(key)
        return tuple(sorted(self._with_sites(alike), key=lambda one: (order(one.standing), not one.changed)))

    def _without_sites(self, standing: Standing, told: Told | None, *, changed: bool) -> ShownStage:
        common = replace(standing, causes=(), late=None)
        if not standing.known:
            common = Standing(
                standing.name, standing.name, 0, known=False, in_passing=standing.in_passing and not changed
            )
        if not changed:
            return ShownStage(common, standing.name, ())
        is_of_today = told is not None and not (standing.at and told.lapses and told.lapses <= self.now)
        previous = self.table.ordinary_at(self.now)
        if told and (is_of_today or told.in_doubt):
            previous = self.unknown if told.in_doubt else told.name
        rises = standing.known and standing.rank > (self._rank(told) if is_of_today else 0)
        corrects = None if told and told.in_doubt else self._corrected(standing)
        return ShownStage(common, previous, (), changed=True, rises=rises, corrects=corrects)

    def _corrected(self, standing: Standing) -> datetime | None:
        if standing.late is None or self.beliefs is None:
            return None
        decided_at, seen_at = standing.late
        is_untold = self.beliefs.told_at is None or self.beliefs.told_at < seen_at
        return decided_at if is_untold and self.now - seen_at < _CORRECTS_FOR else None

    def _with_sites(self, alike: Mapping[ShownStage, Sequence[SiteKey]]) -> Iterator[ShownStage]:
        for shown, keys in alike.items():
            standings = {id(self.sites[key]): self.sites[key] for key in keys}.values()
            causes = tuple({cause.key: cause for standing in standings for cause in standing.causes}.values())
            labels = tuple(key[0] for key in keys if key != WHOLE_TEAM)
            yield replace(shown, standing=replace(shown.standing, causes=causes), sites=labels)

    def afterwards(self, *, told: bool) -> Beliefs:
        """Return what the reader believes once it has been `told`, or else once what needs no telling is noted."""
        sites = {}
        for key, standing in self.sites.items():
            belief = self._told(key)
            if (told and key in self.changed) or (key not in self.changed and standing.known):
                belief = self._belief(standing, belief)
            if belief:
                sites[stored_key(key)] = belief
        told_at = self.beliefs.told_at if self.beliefs else None
        return Beliefs(sites, self.now if told and self.changed else told_at)

    def with_its_doubts(self) -> Beliefs:
        """Return the beliefs once only what is unknown has been told."""
        before = self.beliefs or Beliefs()
        doubted = {stored_key(key): self._doubted(self._told(key)) for key, one in self.sites.items() if not one.known}
        return replace(before, sites=before.sites | doubted)

    def _doubted(self, earlier: Told | None) -> Told:
        return replace(earlier or Told(self.table.normal), in_doubt=True)

    def _belief(self, standing: Standing, earlier: Told | None) -> Told | None:
        if not standing.known:
            return self._doubted(earlier)
        if standing.ordinary:
            return None
        return Told(standing.name, standing.entry, False, standing.urgency, standing.until, standing.lapses)
