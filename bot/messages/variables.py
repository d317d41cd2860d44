"""The variables that a template sees. docs/templates.md describes them; they are an interface."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from bot.jma.charts import ChartType
from bot.jma.kinds import Hazard
from bot.jma.report import Family, Source
from bot.messages import forecasts
from bot.messages.first_line import closing, title
from bot.messages.forecasts import Charts, Grid
from bot.messages.groups import Grouper
from bot.messages.links import link
from bot.messages.words import WORDS, Words
from bot.model.letters import Purpose
from bot.model.text import one_line
from bot.rules.notices import Notice
from bot.state.changes import Change

# A message names every area, but draws charts only for the first few. Only news quotes every headline.
_CHARTS = 3
_SOURCES = 6


@dataclass(frozen=True, slots=True)
class SourceView:
    telegram: str
    title: str
    office: str
    issued_at: datetime
    headline: str
    byline: str


def variables(notice: Notice, now: datetime, charts: Charts, operator: str | None) -> dict[str, Any]:
    words = WORDS[notice.team.language]
    grouper = Grouper(words, notice.team.sites, charts, now)
    # When one poll holds several steps of the same story, the last is the news and the others are how it came.
    latest = {change.key: change for change in notice.changes}
    groups = grouper.groups(latest.values())
    now_in_force = notice.situation.watched if notice.situation and notice.lists else None
    in_force = None if now_in_force is None else grouper.groups(now_in_force)
    unwatched = notice.situation.unwatched if notice.situation and (notice.says_calm or notice.lists) else ()
    subjects = sorted([*latest.values(), *(now_in_force or ())], key=lambda change: -change.urgency)
    subjects = [change for change in subjects if change.source.telegram]
    sources = _sources(subjects, words)[: None if notice.purpose is Purpose.NEWS else _SOURCES]
    return {
        "title": one_line(title(notice, groups, in_force, grouper)),
        "lead": _lead(notice, now, words),
        "purpose": notice.purpose.value,
        "team": notice.team.name,
        "rules": notice.rules,
        "language": notice.team.language,
        "now": now,
        "groups": groups,
        "earlier": grouper.groups((c for c in notice.changes if latest[c.key] is not c), in_order_of_time=True),
        "in_force": in_force,
        "others": grouper.groups(change for change in unwatched if change.key not in latest)[:_SOURCES],
        "closing": closing(notice, words),
        "all_clear": notice.says_calm and not unwatched,
        "changes": [describe(change) for change in notice.changes],
        "sources": sources,
        "headline": sources[0].headline if sources else "",
        "timelines": _timelines(subjects, charts, now, words),
        "outlooks": _outlooks(notice, subjects, charts, now, words),
        "operator": operator or "",
        "credit": words.say("credit", editor=operator or "Keiho"),
        "link": link(subjects, words),
        "words": words,
    }


def describe(change: Change) -> dict[str, Any]:
    """A change as `replay --json`, the JSON webhook and templates get it."""
    alert, before, after = change.alert, change.before, change.after
    return {
        "area_code": alert.area_code,
        "area_name": alert.area_name,
        "hazard": change.hazard.value,
        "change": change.type.value,
        "kind_code": after.kind.code if after else None,
        "kind_name": after.kind.name if after else None,
        "previous_kind_code": before.kind.code if before else None,
        "previous_kind_name": before.kind.name if before else None,
        "severity": after.kind.severity.word if after else None,
        "sighted": alert.sighted,
        "river": alert.subject if change.source.family is Family.RIVER else None,
        "outlook_for": alert.outlook_for and alert.outlook_for.value,
        "telegram": change.source.telegram,
        "issued_at": change.issued_at.isoformat(),
    }


def _lead(notice: Notice, now: datetime, words: Words) -> str:
    values = {"time": words.time(notice.since or now), "now": words.time(now), "detail": notice.detail}
    doubtful = notice.lists and notice.situation is not None and not notice.situation.proven
    lines = [words.get(f"{notice.purpose}_lead", "").format(**values), words["stale"] if doubtful else ""]
    if notice.purpose is Purpose.TROUBLE:
        lines.append(notice.detail.partition("\n")[2])
    return "\n".join(filter(None, lines))


def _sources(changes: Sequence[Change], words: Words) -> list[SourceView]:
    newest: dict[tuple[str, ...], Source] = {}
    for source in (change.source for change in changes):
        key = source.office, source.title, source.event_id, source.telegram
        if key not in newest or source.issued_at > newest[key].issued_at:
            newest[key] = source
    return [
        SourceView(
            s.telegram, s.title, s.office, s.issued_at, s.headline,
            words.say("as_of_by" if s.snapshot else "issued_by", office=s.office, time=words.time(s.issued_at)),
        )
        for s in newest.values()
    ]  # fmt: skip


def _timelines(changes: Sequence[Change], charts: Charts, now: datetime, words: Words) -> list[Grid]:
    hazards: dict[str, set[Hazard]] = {}
    for change in (c for c in changes if c.after and c.source.family is Family.WARNING):
        hazards.setdefault(change.alert.area_code, set()).update(forecasts.hazards_behind(change.alert))
    found = ((charts(ChartType.TIMELINE, code), hazards[code]) for code in list(hazards)[:_CHARTS])
    return [grid for chart, wanted in found if chart and (grid := forecasts.timeline(chart, wanted, now, words))]


def _outlooks(notice: Notice, changes: Sequence[Change], charts: Charts, now: datetime, words: Words) -> list[Grid]:
    towns = [change.alert.area_code for change in changes if change.hazard is Hazard.OUTLOOK]
    grids = forecasts.outlooks(charts, [*towns, *notice.outlook_towns], now, words)
    return sorted(grids, key=lambda grid: -max(c.grade for line in grid.lines for c in line.cells))[:_SOURCES]
