"""Each alert and stage at each site or town, with its start, peak and end, and who knew of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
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
from bot.store.record import alerts, rosters, stages
from bot.store.record.alerts import Stay
from bot.store.record.stages import StageStay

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
    if site:
        return _account(connection, query, None, site.place.towns, site_key(site)).episodes
    return _account(connection, query, None, frozenset({town}), "").episodes


def account(connection: sa.Connection, query: Query, drill: str | None = None) -> Account:
    """Return all that was real, or else all of one drill."""
    return _account(connection, query, drill, None, None)


def _account(
    connection: sa.Connection, query: Query, drill: str | None, towns: frozenset[str] | None, site: str | None
) -> Account:
    places = places_in(rosters.editions(connection, query.teams, query.since, drill), towns)
    runs = Runs(alerts.stays(connection, query.since, query.until, drill, towns))
    found = [
        (place, town, run)
        for place in places.values()
        if site in (None, place.key)
        for town, times in place.towns.items()
        for run in runs.watched_in(town, times)
        if _is_asked_for(run, query)
    ]
    # An episode is given whole, with what was told of it before and after the time that is asked for.
    staged = stages.stays(connection, query.since, query.now + _TOLD_WITHIN, drill, query.teams, site)
    spans = [(run.stays[0].seen_at, run.stays[-1].end_seen_at) for _, _, run in found]
    spans += ((stay.began_at, stay.ended_at) for stay in staged if stay.began_at <= query.until)
    first = min([query.since, *(began_at for began_at, _ in spans)])
    last = max([query.until, *(ended_at or query.now for _, ended_at in spans)])
    letters = Correspondence(query)
    letters.read(connection, first, last + _TOLD_WITHIN, drill, site or "")

    episodes = [_of_run(place, town, run, letters, query) for place, town, run in found]
    runs_at: dict[Place, list[Run]] = defaultdict(list)
    for place, _, run in found:
        runs_at[place].append(run)
    for stay, next_time in _with_next_times(staged):
        if (stay.team, stay.site) in places and stay.began_at <= query.until:
            place = places[stay.team, stay.site]
            episodes.append(_of_stage(place, stay, runs_at[place], tuple(letters.of_stage(stay, next_time)), query))
    episodes.sort(key=lambda episode: (episode.team, episode.began_at, episode.towns, episode.site))
    return Account(episodes, [one for one in letters.tellings if query.since <= one.created_at <= query.until])


def _with_next_times(stays: Sequence[StageStay]) -> Iterator[tuple[StageStay, datetime | None]]:
    """Yield each with the time at which its site next came to the same stage."""
    next_times: dict[tuple[str, str, str], datetime] = {}
    for stay in reversed(stays):
        yield stay, next_times.get((stay.team, stay.site, stay.name))
        next_times[stay.team, stay.site, stay.name] = stay.began_at


def _of_stage(
    place: Place, stay: StageStay, runs: Iterable[Run], mentions: tuple[Mention, ...], query: Query
) -> Episode:
    meanwhile = (alert for run in runs for alert in run.stays if _is_during(alert, stay))
    peak = max(meanwhile, key=lambda alert: alert.severity, default=None)
    ending = tr("Changed to {name}", name=stay.followed_by) if stay.followed_by else tr(_ENDINGS[Ending.UNWATCHED])
    return Episode(
        place.team,
        place.label,
        place.address if query.addresses else "",
        tuple(place.towns) if place.key else (),
        stay.name,
        stay.began_at,
        stay.ended_at,
        ending if stay.ended_at else "",
        _name(peak) if peak else "",
        max(peak.began_at, stay.began_at) if peak else None,
        Severity(peak.severity) if peak else None,
        ((stay.began_at, stay.name),),
        mentions,
        is_stage=True,
        cause=stay.cause,
    )


def _is_during(alert: Stay, stage: StageStay) -> bool:
    """A stage is dated by Keiho's clock, so an alert is compared by when Keiho learnt of it."""
    if stage.ended_at and alert.seen_at >= stage.ended_at:
        return False
    if alert.is_event:
        return alert.seen_at >= stage.began_at or alert.name in stage.cause
    return alert.end_seen_at is None or alert.end_seen_at > stage.began_at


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
