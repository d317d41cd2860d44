"""Who was told, and who acknowledged."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import sqlalchemy as sa

from bot.language import later, tr
from bot.model.letters import Purpose
from bot.record.places import Place
from bot.record.query import Query
from bot.store.outbox import Fate
from bot.store.record import answers, letters, rosters
from bot.store.record.about import About
from bot.store.record.letters import PastLetter
from bot.store.record.rosters import Naming
from bot.store.record.stages import StageStay

_OUTCOMES = {
    Fate.SENT: later("Delivered"),
    Fate.PENDING: later("Not yet delivered"),
    Fate.SENDING: later("Being sent"),
    Fate.FAILED: later("Could not be delivered"),
    Fate.DISCARDED: later("Undelivered, and discarded"),
    Fate.HELD: later("Held"),
    Fate.SUMMARISED: later("Held, and then summarised if it still mattered"),
    Fate.FOLDED: later("Not sent, since a later message took its place"),
    Fate.REPLACED: later("Not sent, since a later message took its place"),
}


@dataclass(frozen=True, slots=True)
class Answer:
    member: str
    at: datetime


@dataclass(frozen=True, slots=True)
class Telling:
    """One message to one destination."""

    id: str
    team: str
    destination: str
    subject: str
    created_at: datetime
    delivered_at: datetime | None
    outcome: str
    acknowledged: tuple[Answer, ...]
    jma_drill: bool
    folded: bool  # A later message took its place.


@dataclass(eq=False, slots=True)
class Mention:
    """All that one team sent and acknowledged at one moment, about just the same things."""

    about: About
    at: datetime
    tellings: list[Telling] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    times: dict[tuple[str, str], list[int]] = field(default_factory=dict)  # JMA's, by area and topic


class Correspondence:
    """The messages and acknowledgements of some time, in order and by the places that they were about."""

    def __init__(self, query: Query) -> None:
        self.tellings: list[Telling] = []
        self._query = query
        self._mentions: dict[tuple[str, int, datetime], Mention] = {}
        self._by_name: dict[tuple[str, str], list[Mention]] = defaultdict(list)  # by team, and site or area
        self._by_stage: dict[tuple[str, str, str], list[Mention]] = defaultdict(list)  # by team, site and stage
        self._numbers: dict[str, int] = {}

    def read(self, connection: sa.Connection, since: datetime, until: datetime, drill: str | None, site: str) -> None:
        teams, answered = self._query.teams, {}
        for one in answers.since(connection, since, teams, drill):
            answered[one.request] = Answer(one.member if self._query.addresses else "", one.at)
            self._mention(one.team, one.about, one.at).answers.append(answered[one.request])
        names = _Names(rosters.namings(connection))
        for letter in letters.between(connection, since, until, names.ever_borne_by(teams), drill, site):
            team = names.latest(letter.team, letter.created_at)
            to_the_operator = letter.envelope.purpose in (Purpose.TROUBLE, Purpose.RECOVERY)
            if not to_the_operator and (teams is None or team in teams):
                pressed = (answered[id_] for id_ in letter.envelope.acknowledgements if id_ in answered)
                self.tellings.append(self._telling(letter, team, tuple(dict.fromkeys(pressed))))
                self._mention(team, letter.about, letter.created_at).tellings.append(self.tellings[-1])

    def of_alert(
        self, place: Place, area: str, topic: str, began_at: datetime, ended_at: datetime | None
    ) -> Iterator[Mention]:
        """Yield whatever showed the place something that JMA said of the topic between those times."""
        first, last = int(began_at.timestamp()), ended_at.timestamp() if ended_at else float("inf")
        for mention in self._by_name.get((place.team, place.key or area), ()):
            if any(first <= time <= last for time in mention.times.get((area, topic), ())):
                yield mention

    def of_stage(self, stay: StageStay, next_time: datetime | None) -> Iterator[Mention]:
        """Yield whatever told of the stage or its end, before the site came to the same stage again."""
        for mention in self._by_stage.get((stay.team, stay.site, stay.name), ()):
            if stay.began_at <= mention.at and (next_time is None or mention.at < next_time):
                yield mention

    def _mention(self, team: str, about: About, at: datetime) -> Mention:
        key = team, id(about), at  # Comparing two of `About` would take as long as they have sites.
        if key not in self._mentions:
            self._mentions[key] = mention = Mention(about, at)
            for area, topic, time in about.alerts:
                mention.times.setdefault((area, topic), []).append(time)
            for name in {*about.sites, *(area for area, _ in mention.times)}:
                self._by_name[team, name].append(mention)
            told = {(site, name) for one in about.stages for site in one.sites for name in (one.name, one.previous)}
            for site, name in told:
                self._by_stage[team, site, name].append(mention)
        return self._mentions[key]

    def _telling(self, letter: PastLetter, team: str, acknowledged: tuple[Answer, ...]) -> Telling:
        return Telling(
            letter.id,
            team,
            self._shown(letter.destination),
            letter.envelope.subject,
            letter.created_at,
            letter.finished_at if letter.fate is Fate.SENT and not letter.lacks_a_page else None,
            _outcome(letter, with_error=self._query.addresses),
            acknowledged,
            letter.about.jma_drill,
            letter.fate is Fate.FOLDED,
        )

    def _shown(self, destination: str) -> str:
        if self._query.addresses:
            return destination
        number = self._numbers.setdefault(destination, len(self._numbers) + 1)
        return f"{destination.partition(':')[0]} ({number})"


def _outcome(letter: PastLetter, *, with_error: bool) -> str:
    if letter.fate is Fate.SENT:
        return tr("Delivered only in part") if letter.lacks_a_page else tr(_OUTCOMES[Fate.SENT])
    outcome = tr("Unanswered, and may have arrived") if letter.unsure else tr(_OUTCOMES[letter.fate])
    cause = letter.error if with_error else ""
    if letter.fate in (Fate.HELD, Fate.SUMMARISED):
        cause = tr(letter.error)  # This is the reason for the hold, which names nobody.
    return tr("{outcome} ({cause})", outcome=outcome, cause=cause) if cause else outcome


class _Names:
    """A letter bears the name that its team had then, which another team may have taken since."""

    def __init__(self, namings: Iterable[Naming]) -> None:
        self._bearers: dict[str, list[Naming]] = defaultdict(list)
        for naming in namings:
            self._bearers[naming.called].append(naming)

    def ever_borne_by(self, teams: Collection[str] | None) -> set[str] | None:
        if teams is None:
            return None
        earlier = (name for name, bearers in self._bearers.items() if any(one.team in teams for one in bearers))
        return {*teams, *earlier}

    def latest(self, name: str, at: datetime) -> str:
        bearers: Sequence[Naming] = self._bearers.get(name, ())
        by_then = (one.team for one in reversed(bearers) if one.began_at <= at)
        return next(by_then, bearers[0].team if bearers else name)
