"""Each alert and stage at each site or town, with its start, peak and end, and who knew of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.language import later, tr
from bot.model.kinds import Severity
from bot.record.places import Place, places_in
from bot.record.query import Query
from bot.record.runs import Run, Runs
from bot.record.tellings import Answer, Correspondence, Mention, Telling
from bot.rules.roster import site_key
from bot.rules.sites import Site
from bot.state.turns import Ending
from bot.store.record import alerts, rosters
from bot.store.record.alerts import Stay

_TOLD_WITHIN = timedelta(days=4)  # The word of an end may be held over a long weekend.
_ENDINGS: dict[str | None, str] = {
    Ending.LIFTED: later("Lifted"),
    Ending.ABSENT: later("Ended by then, at a time that is not known"),
    Ending.EXPIRED: later("Ran out"),
    Ending.CANCELLED: later("Withdrawn by JMA"),
    Ending.UNWATCHED: later("No longer followed, and not known to have ended"),
}


@dataclass(frozen=True, slots=True)
class Episode:
    team: str
    site: str  # This and `address` are empty for a town that is watched for its own sake.
    address: str
    towns: tuple[str, ...]
    name: str  # This is the first kind, or the stage.
    began_at: datetime
    ended_at: datetime | None
    ending: str
    peak: str  # That of a stage is the worst alert in its time.
    peak_at: datetime | None
    severity: Severity | None
    course: tuple[tuple[datetime, str], ...]
    mentions: tuple[Mention, ...]
    began_unseen: bool = False  # It may have begun earlier.
    is_event: bool = False
    is_stage: bool = False
    cause: str = ""

    @property
    def told(self) -> list[Telling]:
        return sorted((one for mention in self.mentions for one in mention.tellings), key=lambda one: one.created_at)

    @property
    def acknowledged(self) -> list[Answer]:
        answers = {answer: None for mention in self.mentions for answer in mention.answers}
        return sorted(answers, key=lambda answer: answer.at)


@dataclass(frozen=True, slots=True)
class Account:
    episodes: list[Episode]
    tellings: list[Telling]


def timeline(connection: sa.Connection, query: Query, *, site: Site | None = None, town: str = "") -> list[Episode]:
    """Return the episodes of one site, or else of one town that is watched for its own sake, oldest first."""
    towns, key = (site.place.towns, site_key(site)) if site else (frozenset({town}), "")
    places = places_in(rosters.editions(connection, query.teams, query.since, None), towns)
    chosen = [place for place in places.values() if place.key == key]
    return _account(connection, query, chosen, None, towns).episodes


def account(connection: sa.Connection, query: Query, drill: str | None = None) -> Account:
    """Return all that was real, or else all of one drill."""
    places = places_in(rosters.editions(connection, query.teams, query.since, drill))
    return _account(connection, query, list(places.values()), drill, None)


def _account(
    connection: sa.Connection, query: Query, places: Sequence[Place], drill: str | None, towns: frozenset[str] | None
) -> Account:
    runs = Runs(alerts.stays(connection, query.since, query.until, drill, towns))
    found = [
        (place, town, run)
        for place in places
        for town, times in place.towns.items()
        for run in runs.watched_in(town, times)
        if _is_asked_for(run, query)
    ]
    # An episode is given whole, with what was told of it before and after the time that is asked for.
    first = min((run.stays[0].seen_at for _, _, run in found), default=query.since)
    last = max((run.stays[-1].end_seen_at or query.now for _, _, run in found), default=query.until)
    letters = Correspondence(query)
    letters.read(connection, min(first, query.since), max(last, query.until) + _TOLD_WITHIN, drill, towns or ())
    episodes = [_of_run(place, town, run, letters, query) for place, town, run in found]
    episodes.sort(key=lambda episode: (episode.team, episode.began_at, episode.towns, episode.site))
    return Account(episodes, [one for one in letters.tellings if query.since <= one.created_at <= query.until])


def _is_asked_for(run: Run, query: Query) -> bool:
    first, last = run.stays[0], run.stays[-1]
    return query.overlaps(first.began_at, last.began_at if last.is_event else last.ended_at)


def _of_run(place: Place, town: str, run: Run, letters: Correspondence, query: Query) -> Episode:
    first, peak, last = run.stays[0], run.peak, run.stays[-1]
    return Episode(
        place.team,
        place.label,
        place.address if query.addresses else "",
        (town,),
        _name(first),
        first.began_at,
        None if last.is_event else last.ended_at,
        _ending(run),
        _name(peak),
        peak.began_at,
        Severity(peak.severity),
        tuple((stay.began_at, stay.name) for stay in run.stays),
        tuple(letters.of_alert(place, first.area, first.topic, first.began_at, last.ended_at)),
        began_unseen=first.began_unseen,
        is_event=first.is_event,
    )


def _name(stay: Stay) -> str:
    return tr("{kind} ({subject})", kind=stay.name, subject=stay.subject) if stay.subject else stay.name


def _ending(run: Run) -> str:
    last = run.stays[-1]
    if run.followed_by:
        words = later("Revised to {name}") if last.is_event else later("Changed to {name}")
        return tr(words, name=run.followed_by.name)
    if last.ending not in _ENDINGS or (last.is_event and last.ending in (Ending.EXPIRED, Ending.UNWATCHED)):
        return ""
    return tr(_ENDINGS[Ending.CANCELLED if last.is_event else last.ending])
