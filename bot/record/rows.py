"""The rows of the exported record, in the reader's language."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from enum import StrEnum

from bot.documents.spreadsheets import Value
from bot.jma import areas
from bot.language import later, listing, tr
from bot.model.clock import JST
from bot.record.episodes import Episode
from bot.record.gaps import Gap
from bot.record.query import Query
from bot.record.tellings import Answer, Mention, Telling
from bot.store.drills import Drill


class Column(StrEnum):
    SORT = later("Type")
    TEAM = later("Team name")
    SITE = later("Site name")
    ADDRESS = later("Street address")
    TOWN = later("Municipality")
    WHAT = later("What")
    START = later("Began")
    PEAK = later("Peak")
    PEAK_AT = later("Peak from")
    END = later("Ended")
    OUTCOME = later("Outcome")
    DELIVERED = later("First delivered")
    TOLD = later("Told to")
    ANSWERED_BY = later("Acknowledged by")
    ANSWERED_AT = later("Acknowledged at")
    REMARKS = later("Remarks")


Row = dict[Column, Value]
Headings = dict[Column, str]


def _usual(*columns: Column) -> Headings:
    return {column: column.value for column in columns}


EVERY_COLUMN = _usual(*Column)
OF_TELLINGS = {
    **_usual(Column.TEAM),
    Column.START: later("Written at"),
    Column.WHAT: later("First line"),
    **_usual(Column.TOLD, Column.OUTCOME),
    Column.DELIVERED: later("Delivered at"),
    **_usual(Column.ANSWERED_BY, Column.ANSWERED_AT),
}
OF_GAPS = _usual(Column.START, Column.END, Column.WHAT, Column.TEAM, Column.REMARKS)
OF_NOTES = _usual(Column.WHAT, Column.START, Column.END)
PRIVATE = frozenset({Column.ADDRESS, Column.ANSWERED_BY})

_DESTINATIONS_IN_A_CELL = 20
_NO_END = later("No end is recorded")
_DRILL_ENDINGS = {
    "finished": later("Played to its end"),
    "stopped": later("Stopped by hand"),
    "real_warning": later("Ended by a real warning"),
    "interrupted": later("Interrupted"),
}
_NOTES = (
    later("Times are in JST. Those of alerts are JMA's, and those of stages and messages are Keiho's."),
    later("A site has the alerts of its municipality, of the kinds that its team's rules asked for at the time."),
    later("Delivered means that the chat service or mail server took the message, and not that it was read."),
    later("While Keiho was not watching, messages were late or not sent, and a short alert may be missing."),
    later("Source of the alerts: Japan Meteorological Agency. Stages are each team's own."),
)


def of_episodes(episodes: Iterable[Episode]) -> list[Row]:
    who_knew: dict[tuple[Mention, ...], Row] = {}  # Thousands of sites can share a few messages to hundreds of people.
    found = []
    for episode in episodes:
        if episode.mentions not in who_knew:
            who_knew[episode.mentions] = _told(episode.told) | _answered(episode.acknowledged)
        found.append(_of_episode(episode) | who_knew[episode.mentions])
    return found


def _of_episode(episode: Episode) -> Row:
    remarks = []
    if episode.began_unseen:
        remarks.append(tr("It was already in force then, and may have begun earlier."))
    if episode.cause:
        remarks.append(tr("Cause: {cause}", cause=episode.cause))
    if len(episode.course) > 1:
        remarks.append(" → ".join(f"{_brief(at)} {name}" for at, name in episode.course))
    goes_on = not (episode.ended_at or episode.is_event)
    return {
        Column.SORT: tr("Stage of the team") if episode.is_stage else tr("JMA's alert"),
        Column.TEAM: episode.team,
        Column.SITE: episode.site,
        Column.ADDRESS: episode.address,
        Column.TOWN: listing(areas.places()[town].full_name for town in episode.towns if town in areas.places()),
        Column.WHAT: episode.name,
        Column.START: episode.began_at,
        Column.PEAK: episode.peak,
        Column.PEAK_AT: episode.peak_at,
        Column.END: episode.ended_at,
        Column.OUTCOME: tr(_NO_END) if goes_on else episode.ending,
        Column.REMARKS: "\n".join(remarks),
    }


def _told(tellings: Sequence[Telling]) -> Row:
    """A line for each destination says when each message arrived, or why it did not. Those with a failure lead."""
    by_destination: dict[str, list[Telling]] = defaultdict(list)
    for telling in tellings:
        by_destination[telling.destination].append(telling)
    # One that was folded into a later message adds nothing to that one.
    shown = {to: [one for one in own if not one.folded] or own for to, own in by_destination.items()}
    in_order = sorted(shown.items(), key=lambda item: (all(one.delivered_at for one in item[1]), item[0]))
    lines = [f"{to} {listing(dict.fromkeys(map(_arrival, own)))}" for to, own in in_order[:_DESTINATIONS_IN_A_CELL]]
    if len(in_order) > len(lines):
        lines.append(tr("and {count} more, which the list of messages has", count=len(in_order) - len(lines)))
    return {
        Column.DELIVERED: min((one.delivered_at for one in tellings if one.delivered_at), default=None),
        Column.TOLD: "\n".join(lines) or tr("No message is recorded. `keiho explain` says why."),
    }


def _arrival(telling: Telling) -> str:
    return _brief(telling.delivered_at) if telling.delivered_at else f"{_brief(telling.created_at)} {telling.outcome}"


def _answered(answers: Sequence[Answer]) -> Row:
    return {
        Column.ANSWERED_BY: listing(dict.fromkeys(answer.member for answer in answers)),
        Column.ANSWERED_AT: min((answer.at for answer in answers), default=None),
    }


def _brief(moment: datetime) -> str:
    return f"{moment.astimezone(JST):%m/%d %H:%M}"


def of_telling(telling: Telling) -> Row:
    return {
        Column.SORT: tr("Message sent by Keiho"),
        Column.TEAM: telling.team,
        Column.WHAT: telling.subject,
        Column.START: telling.created_at,
        Column.TOLD: telling.destination,
        Column.OUTCOME: telling.outcome,
        Column.DELIVERED: telling.delivered_at,
        **_answered(telling.acknowledged),
    }


def of_gap(gap: Gap) -> Row:
    return {
        Column.SORT: tr("Not watching"),
        Column.TEAM: gap.team,
        Column.WHAT: gap.words,
        Column.START: gap.began_at,
        Column.END: gap.ended_at,
        Column.REMARKS: "" if gap.ended_at else tr("It had not ended when this was written."),
    }


def of_drill(drill: Drill, query: Query) -> Row:
    named = query.addresses and drill.started_by
    return {
        Column.SORT: tr("Drill held"),
        Column.TEAM: drill.team,
        Column.WHAT: tr("Scenario: {scenario}", scenario=drill.scenario),
        Column.START: drill.started_at,
        Column.END: drill.ended_at,
        Column.OUTCOME: tr(_DRILL_ENDINGS.get(drill.ending or "", _NO_END)),
        Column.REMARKS: tr("Started by {name}", name=drill.started_by) if named else "",
    }


def as_a_drill(row: Row) -> Row:
    """A drill's alerts are made up, so none may be put in JMA's mouth."""
    sort = tr("made-up alert") if row[Column.SORT] == tr("JMA's alert") else row[Column.SORT]
    return row | {Column.SORT: tr("Drill: {sort}", sort=sort)}


def of_notes(query: Query) -> list[Row]:
    teams = tr("all teams") if query.teams is None else listing(query.teams)
    rows: list[Row] = [
        {Column.WHAT: tr("The record of {teams}", teams=teams), Column.START: query.since, Column.END: query.until},
        {Column.WHAT: tr("Written by Keiho at"), Column.START: query.now},
    ]
    rows.extend({Column.WHAT: tr(note)} for note in _NOTES)
    return [row | {Column.SORT: tr("About this record")} for row in rows]
