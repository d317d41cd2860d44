"""Why was I not told? This shows what `keiho explain` does, and can narrow it to one place."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import islice, takewhile
from pathlib import Path

import sqlalchemy as sa
from flask import render_template, request

from bot.insight import explanation
from bot.jma import areas
from bot.language import tr
from bot.model.changes import ChangeType
from bot.model.clock import JST
from bot.model.reports import Source
from bot.model.text import fold
from bot.record.gaps import not_watching
from bot.record.query import Query
from bot.rules import places
from bot.rules.calendar import parse_moment
from bot.rules.teams import Team
from bot.store import messages
from bot.store.messages import Wanted
from bot.web.access import Need, needs
from bot.web.crowd import in_turn
from bot.web.instance import running
from bot.web.operating.acting import named_team

_HOURS = (1, 3, 12)  # on each side of the time that is asked about
_MOST = 40
_LONGEST_NAME = 100


@dataclass(frozen=True, slots=True)
class Verdict:
    """What the team's rules make of one telegram."""

    source: Source
    read_at: datetime
    matches: bool
    is_news: bool
    events: list[str]
    lines: list[str]


@needs(Need.EDITOR)
def explain() -> str:
    instance, team = running(), named_team()
    now, errors = instance.clock(), {}
    hours = next((count for count in _HOURS if str(count) == request.args.get("hours")), _HOURS[1])
    moment, towns = now, None
    try:
        moment = parse_moment(request.args["at"]) if request.args.get("at") else now
    except ValueError as error:
        errors["at"] = [str(error)]
    try:
        towns = _towns_called(request.args.get("place", "")[:_LONGEST_NAME], team)
    except ValueError as error:
        errors["place"] = [str(error)]
    if moment > now:
        errors["at"] = [tr("That time has not come yet.")]
    form = {"team": team, "errors": errors, "hours": hours, "hours_offered": _HOURS, "at": moment.astimezone(JST)}
    if errors:
        return render_template("operating/why.html.j2", **form)
    start, end = moment - timedelta(hours=hours), min(moment + timedelta(hours=hours), now)
    with in_turn(), instance.database.visit() as connection:
        until_end = messages.newest_first(connection, Wanted([team.name], before=end + timedelta(seconds=1)))
        return render_template(
            "operating/why.html.j2",
            **form,
            start=start,
            end=end,
            most=_MOST,
            is_unwatched=towns is not None and not _watches(team, towns),
            gaps=not_watching(connection, Query(start, end, now, [team.name])),
            verdicts=list(islice(_verdicts(connection, team, start, end, towns), _MOST + 1)),
            messages=list(islice(takewhile(lambda message: message.written_at >= start, until_end), _MOST + 1)),
        )


def _towns_called(name: str, team: Team) -> frozenset[str] | None:
    """Find a site of the team's, or else a place of JMA's. None is everywhere. Raises ValueError."""
    if not fold(name):
        return None
    sites = [site for site in team.sites if fold(site.label) == fold(name)]
    if sites:
        return frozenset[str]().union(*(site.place.towns for site in sites))
    place = places.resolve(name)
    return place.towns if place else None


def _watches(team: Team, towns: frozenset[str]) -> bool:
    return any(not towns.isdisjoint(rule.selection.every_town) for rule in team.rules)


def _verdicts(
    connection: sa.Connection, team: Team, start: datetime, end: datetime, towns: frozenset[str] | None
) -> Iterator[Verdict]:
    """The newest comes first."""
    team = replace(team, path=Path(team.path.name))  # Where the file lies is no business of an editor's.
    for read in reversed(explanation.telegrams_read(connection, team, start, end)):
        entry = read.entry
        if towns is not None and entry.changes:
            there = (change for change in entry.changes if not towns.isdisjoint(areas.reach(change.alert.area_code)))
            entry = replace(entry, changes=tuple(there))
            if not entry.changes:
                continue
        seen = [change for change in entry.changes if any(rule.selection.sees(change.alert) for rule in team.rules)]
        matches = any(rule.selection.concerns(one) and rule.selection.hears(one) for rule in team.rules for one in seen)
        shown = sorted(seen or entry.changes, key=lambda change: change.type is ChangeType.CONTINUED)
        is_news = bool(shown) and shown[0].type is not ChangeType.CONTINUED
        lines = list(explanation.explain(team, entry))
        yield Verdict(entry.source, read.read_at, matches, is_news, explanation.events(shown), lines)
