"""A round is something that every audience concerned is to be told. It may be too much for one step.

A round that its first step finishes is never stored. Any other is, with a mark for each audience that has had it, in
the same transactions as the letters. A crash between two steps therefore loses nothing and repeats nothing.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any
from uuid import uuid4

from bot.families import family_of
from bot.jma import areas
from bot.model.changes import Change, ChangeType
from bot.model.letters import Purpose
from bot.model.watches import Watch
from bot.pipeline.audiences import Audience, Audiences
from bot.pipeline.event_names import comes_in_swarms, event_of
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.rules.selection import Selection
from bot.state.codec import pack_changes, unpack_changes

Stories = dict[str, list[Change]]  # They are by Change.key, and each has its oldest change first.


@dataclass(frozen=True)
class _Stored:
    position: int
    step: str
    purpose: Purpose
    changes: bytes
    moves: bytes
    since: datetime | None = None
    hazards: tuple[str, ...] = ()
    wording: str = ""
    open_on: str = ""


_ROUNDS: Shelf[_Stored] = Shelf("rounds", _Stored, Owner.KEIHO)
_HAD: Shelf[frozenset[str]] = Shelf("rounds_had", frozenset[str], Owner.AUDIENCE)


@dataclass(eq=False)
class Round:
    step: str  # Its letters are filed under the step that began it, where `keiho explain` looks for them.
    purpose: Purpose = Purpose.NEWS
    changes: Sequence[Change] = ()
    moves: Sequence[Change] = ()  # These are all the changes, even those that were over too soon to be news.
    since: datetime | None = None  # For a gap in the data, this is when it began.
    hazards: tuple[str, ...] = ()  # For a gap in one feed alone, these are what it carries.
    wording: str = ""  # This is the key of its words, where the purpose does not settle that.
    open_on: str = ""  # This names a feed while more of the same poll is still to be taken in.
    id: str = field(default_factory=lambda: uuid4().hex[:12])
    position: int = 0
    # The rest saves work between its steps, and is lost in a restart.
    rendered: dict[object, Any] = field(default_factory=dict)
    teams_done: set[str] = field(default_factory=set)
    _concerning: dict[Selection, list[Change]] = field(default_factory=dict)
    _waiting: deque[Audience] = field(default_factory=deque)
    _audiences: Audiences | None = None

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(change.key for change in (*self.changes, *self.moves))

    @cached_property
    def foremost(self) -> bool:
        real = (change for change in self.changes if not change.source.drill)
        return any(family_of(change.alert.kind).foremost for change in real)

    @cached_property
    def rank(self) -> tuple[bool, int]:
        return self.foremost, max((change.urgency for change in self.changes if change.arrival), default=0)

    @cached_property
    def watches(self) -> frozenset[Watch]:
        """The watches in which the round tells of things that can be in force."""
        return _watches(change for change in (*self.changes, *self.moves) if change.present)

    @cached_property
    def event_watches(self) -> frozenset[Watch]:
        return _watches(change for change in (*self.changes, *self.moves) if change.event and change.after)

    @cached_property
    def stories(self) -> dict[str, Stories]:
        """The round's changes, by issuing area and then by town and topic."""
        by_office: dict[str, Stories] = defaultdict(lambda: defaultdict(list))
        for change in self.changes:
            by_office[areas.office_of(change.alert.area_code)][change.key].append(change)
        return dict(by_office)

    @cached_property
    def events(self) -> dict[str, list[Change]]:
        """The round's changes to each event that has a thread of its own. The expiry of an event is left out."""
        found = defaultdict(list)
        for change in self.changes:
            if comes_in_swarms(change) and change.type is not ChangeType.EXPIRED:
                found[event_of(change)].append(change)
        return found

    @cached_property
    def _positions_by_area(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for position, change in enumerate(self.changes):
            for code in areas.reach(change.alert.area_code):
                found[code].append(position)
        return found

    def concerning(self, selection: Selection, in_sight: frozenset[str] | None) -> list[Change]:
        """Return the changes that concern a rule. The cost does not grow with those outside its areas."""
        if selection not in self._concerning:
            near = self.changes
            if in_sight is not None:
                by_area = self._positions_by_area
                positions = {position for code in by_area.keys() & in_sight for position in by_area[code]}
                near = [self.changes[position] for position in sorted(positions)]
            kinds = {alert.kind for change in near for alert in (change.before, change.after) if alert}
            wanted = any(map(selection.admits, kinds))
            self._concerning[selection] = list(filter(selection.concerns, near)) if wanted else []
        return self._concerning[selection]

    def waiting(self, ledger: Ledger, audiences: Audiences) -> deque[Audience]:
        """Return the audiences that have yet to be told. The caller takes each from the left as it tells it."""
        if self._audiences is not audiences:
            prefectures = {change.alert.area_code[:2] for change in (*self.changes, *self.moves)}
            prefectures |= {office[:2] for office in self.stories}
            concerned = audiences.in_prefectures(prefectures) if self.purpose is Purpose.NEWS else audiences
            self._waiting = deque(one for one in concerned if self.id not in (ledger.get(_HAD.of(one.id)) or ()))
            self._audiences = audiences
            self.rendered.clear()
        return self._waiting


def _watches(changes: Iterable[Change]) -> frozenset[Watch]:
    return frozenset((change.hazard, change.alert.area_code[:2]) for change in changes if not change.source.drill)


class Rounds:
    """The unfinished rounds, oldest first."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        loaded = (_loaded(id_, stored) for id_, stored in ledger.items(_ROUNDS))
        self._all = sorted(loaded, key=lambda round_: round_.position)

    def __iter__(self) -> Iterator[Round]:
        return iter(list(self._all))

    def add(self, round_: Round) -> None:
        round_.position = self._all[-1].position + 1 if self._all else 0
        self._all.append(round_)

    def next(self) -> Round | None:
        """Return the most urgent round that may be told now.

        A round passes an older one unless both tell of the same thing in some town, whose changes must stay in order.
        Nothing passes a welcome, which would tell the same again.
        """
        free = []
        for index, round_ in enumerate(self._all):
            if not round_.open_on and all(older.keys.isdisjoint(round_.keys) for older in self._all[:index]):
                free.append(round_)
            if round_.purpose is Purpose.WELCOME:
                break
        return max(free, key=lambda round_: round_.rank, default=None)

    def keep(self, round_: Round, told: Iterable[Audience] = ()) -> None:
        """Store a round that this step leaves unfinished, and mark the audiences that the step has told."""
        if not self._ledger.has(_ROUNDS, round_.id):
            self._ledger.put(_ROUNDS, round_.id, _stored(round_))
        unfinished = {other.id for other in self._all}
        for audience in told:
            had = self._ledger.get(_HAD.of(audience.id)) or frozenset()
            self._ledger.put(_HAD.of(audience.id), "", (had & unfinished) | {round_.id})

    def remove(self, round_: Round) -> None:
        self._all.remove(round_)
        self._ledger.remove(_ROUNDS, round_.id)


def _stored(round_: Round) -> _Stored:
    return _Stored(
        round_.position,
        round_.step,
        round_.purpose,
        pack_changes(round_.changes),
        pack_changes(round_.moves),
        round_.since,
        round_.hazards,
        round_.wording,
        round_.open_on,
    )


def _loaded(id_: str, stored: _Stored) -> Round:
    return Round(
        stored.step,
        stored.purpose,
        unpack_changes(stored.changes),
        unpack_changes(stored.moves),
        stored.since,
        stored.hazards,
        stored.wording,
        stored.open_on,
        id_,
        stored.position,
    )
