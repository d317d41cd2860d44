"""The stage of each site, worked out from the state, the past and the proof of calm. Nothing here writes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

from bot.jma import areas
from bot.messages.words import WORDS
from bot.model import watches
from bot.model.stages import SiteKey, Standing
from bot.model.watches import Watch
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger
from bot.pipeline.stages import evidence, history
from bot.pipeline.stages.evidence import Evidence, Track
from bot.rules.calendar import midnight
from bot.rules.stages import Entry, Spot, StageTable
from bot.rules.teams import Rule
from bot.state.sheets import State

_DAY = timedelta(days=1)
# Every telegram is unread for a moment, and a poll fails now and then. A doubt counts once it has lasted this long.
_PASSING_DOUBT = timedelta(minutes=2)


@dataclass(frozen=True)
class TeamStages:
    sites: Mapping[SiteKey, Standing]
    next_change: datetime  # The clock alone changes nothing before then.
    doubts: Mapping[str, datetime]  # This says since when the proof has been lacking in each prefecture.

    @cached_property
    def worst(self) -> Standing:
        return min(self.sites.values(), key=order)

    @property
    def counts(self) -> list[tuple[str, int]]:
        """How many sites are in each stage, the gravest first."""
        return list(Counter(standing.name for standing in sorted(self.sites.values(), key=order)).items())


def order(standing: Standing) -> tuple[int, bool]:
    """A sort key. The gravest stage comes first, and what is unknown goes just ahead of the normal one."""
    return -standing.rank if standing.known else 0, standing.known


class Judge:
    def __init__(
        self, table: StageTable, language: str, state: State, ledger: Ledger, knowledge: Knowledge, now: datetime
    ) -> None:
        self._table = table
        self._unknown = WORDS[language]["stage_unknown"]
        self._knowledge = knowledge
        self._now = now
        self._whole_from = history.whole_from(ledger)
        self._tracks = _tracks(table, state, ledger, now)
        self._by_town: dict[str, list[Track]] = defaultdict(list)
        for track in self._tracks:
            for town in areas.reach(track.latest.alert.area_code):
                self._by_town[town].append(track)
        self._weighed: dict[tuple[Rule, Track], Evidence] = {}
        self._proofs: dict[tuple[frozenset[Watch], bool], bool] = {}
        self._earlier_doubts: Mapping[str, datetime] = {}
        self._doubts: dict[str, datetime] = {}
        self._active = [entry for entry in table.entries if entry.is_active(now)]

    def judge(self, last_known: Mapping[SiteKey, str], doubts: Mapping[str, datetime]) -> TeamStages:
        """`last_known` has the last proven stage of each site that was not normal, and `doubts` are the last ones."""
        self._earlier_doubts = doubts
        judged: dict[tuple[Spot, int], Standing] = {}
        sites = {}
        for key, spot in self._table.sites.items():
            case = spot, self._table.rank(last_known.get(key, ""))
            if case not in judged:
                judged[case] = self._standing(*case)
            sites[key] = judged[case]
        ends = [found.ends for found in self._weighed.values() if found.ends]
        ends += (since + _PASSING_DOUBT for since in self._doubts.values() if since + _PASSING_DOUBT > self._now)
        return TeamStages(sites, min([self._table.next_turn(self._now), *ends]), self._doubts)

    def _standing(self, spot: Spot, last_rank: int) -> Standing:
        passed: list[Entry] = []
        for entry in self._active:
            holding = self._holding(entry, spot)
            if holding or not entry.rules:
                break
            passed.append(entry)
        standing = replace(self._presumed(entry, holding), late=self._late(spot))
        for namesake in self._active[len(passed) + 1 :]:
            also = self._holding(namesake, spot) if namesake.name == entry.name else []
            if also:
                standing = _joined(standing, self._presumed(namesake, also))
        rivals = [other for other in passed if other.name != entry.name]
        steps_down = standing.rank < last_rank
        if standing.at and standing.as_of and standing.as_of < standing.at and standing.rank > last_rank:
            return self._awaiting_proof(standing, spot)  # It may have been lifted in time.
        if standing.until and not self._is_proven([entry], spot, ending=True):
            standing = replace(standing, until=None)  # The stage holds either way, but perhaps for longer.
        if any(own.is_current for _, own in holding) and not steps_down:
            return standing  # What stands now is reason enough, though something worse may be on its way.
        if not all(self._is_recorded(other, spot) for other in rivals):
            return self._in_doubt(standing)
        if rivals and not self._is_proven(rivals, spot, ending=steps_down):
            return self._awaiting_proof(standing, spot)
        return standing

    def _holding(self, entry: Entry, spot: Spot) -> list[tuple[Rule, Evidence]]:
        return [(rule, own) for rule, own in self._evidence(entry, spot) if own.cause]

    def _late(self, spot: Spot) -> tuple[datetime, datetime] | None:
        timed = (entry for entry in self._active if entry.at is not None)
        return max((own.late for entry in timed for _, own in self._evidence(entry, spot) if own.late), default=None)

    def _evidence(self, entry: Entry, spot: Spot) -> Iterator[tuple[Rule, Evidence]]:
        for rule in entry.rules:
            sight = spot.sights.get(rule)
            if sight is None:
                continue
            for track in self._near(sight.towns):
                if (rule, track) not in self._weighed:
                    self._weighed[rule, track] = evidence.weigh(entry, rule.selection, track, self._now)
                found = self._weighed[rule, track]
                if found is not evidence.NONE and sight.selection.sees(track.latest.alert):
                    yield rule, found

    def _near(self, towns: frozenset[str] | None) -> Iterable[Track]:
        if towns is None:
            return self._tracks
        return dict.fromkeys(track for town in sorted(self._by_town.keys() & towns) for track in self._by_town[town])

    def _presumed(self, entry: Entry, holding: Sequence[tuple[Rule, Evidence]]) -> Standing:
        now, name = self._now, entry.name
        causes = tuple({own.cause.key: own.cause for _, own in holding if own.cause}.values())
        # Words that were written for a warning may be wrong under the emergency warning that it has become.
        fits = not holding or any(rule.selection.selects(own.cause.alert) for rule, own in holding if own.cause)
        each_end = [own.ends for _, own in holding if own.ends]
        ends = max(each_end) if each_end and len(each_end) == len(holding) else None
        lapses = ends if ends and ends == midnight(ends) else None
        if not entry.is_active(midnight(now) + _DAY):
            lapses = midnight(now) + _DAY
        standing_now = [own.cause for _, own in holding if own.cause and own.is_current and own.cause.present]
        doubts = [self._knowledge.freshness.as_of(cause) for cause in standing_now]
        return Standing(
            name,
            name,
            self._table.rank(name),
            ordinary=not entry.rules,
            entry=entry.fingerprint,
            message=entry.message if fits else "",
            causes=causes,
            at=None if entry.at is None else midnight(now) + entry.at,
            since=entry.since(now) if entry.since and ends else None,
            until=ends if entry.linger else None,
            lapses=lapses,
            as_of=max(filter(None, doubts)) if doubts and all(doubts) and len(doubts) == len(holding) else None,
        )

    def _in_doubt(self, presumed: Standing) -> Standing:
        return Standing(self._unknown, presumed.name, presumed.rank, known=False, ordinary=presumed.ordinary)

    def _awaiting_proof(self, presumed: Standing, spot: Spot) -> Standing:
        now = self._now
        since = self._doubts[spot.prefecture] = min(self._earlier_doubts.get(spot.prefecture, now), now)
        undecided = any(since <= moment <= now for moment in self._table.times_of_decision(now))
        return replace(self._in_doubt(presumed), in_passing=now - since < _PASSING_DOUBT, undecided=undecided)

    def _is_recorded(self, entry: Entry, spot: Spot) -> bool:
        """Return whether the record is whole for as much of the past as the entry asks about."""
        if not entry.remembers:
            return True
        start = entry.looks_back_to(self._now) + (entry.at or timedelta(0))
        if start > self._now:
            return True
        missing = (watch for watch, moment in self._whole_from.items() if start < moment)
        if watches.common(frozenset(missing), _needed([entry], spot)):
            return False
        return not any(own.has_a_gap for _, own in self._evidence(entry, spot))

    def _is_proven(self, entries: Sequence[Entry], spot: Spot, *, ending: bool) -> bool:
        needed, known = _needed(entries, spot), self._knowledge
        if (needed, ending) not in self._proofs:
            is_read = known.covers(needed, ending=ending) and not watches.common(known.unread_events, needed)
            self._proofs[needed, ending] = is_read or not needed
        return self._proofs[needed, ending]


def _joined(first: Standing, later: Standing) -> Standing:
    """A later entry of the same name that holds too lends the stage its words, and may outlast the first."""
    until = max(first.until, later.until) if first.until and later.until else None
    return replace(first, message=first.message or later.message, until=until)


def _needed(entries: Iterable[Entry], spot: Spot) -> frozenset[Watch]:
    return frozenset[Watch]().union(*(spot.watches.get(rule, ()) for entry in entries for rule in entry.rules))


def _tracks(table: StageTable, state: State, ledger: Ledger, now: datetime) -> list[Track]:
    hazards = {hazard for rule in table.rules for hazard in rule.hazards}
    offices = None
    if all(rule.offices is not None for rule in table.rules):
        offices = {office for rule in table.rules for office in rule.offices or ()}
    tracks: dict[str, Track] = {}
    for change in state.in_force(offices):
        # The stored state has not been told of the time, if the bot is not running.
        is_current = change.source.valid_until is None or change.source.valid_until > now
        if is_current and (change.hazard in hazards or change.alert.kind.derived):
            tracks[change.key] = Track(change, change)
    if any(entry.remembers for entry in table.entries):
        for key, words in history.words_in(ledger, offices):
            tracks.setdefault(key, Track(words[-1].change)).words = words
    return list(tracks.values())
