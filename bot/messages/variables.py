"""The variables that a template sees. docs/templates.md describes them; they are an interface."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from bot.families import FAMILIES, family_of
from bot.families.describing import describe_change
from bot.messages import retrospect
from bot.messages.first_line import closing, title
from bot.messages.groups import Grouper
from bot.messages.words import WORDS
from bot.model.changes import Change
from bot.model.charts import Charts
from bot.model.family import Setting
from bot.model.letters import Purpose
from bot.model.text import one_line
from bot.model.words import Words
from bot.rules.notices import Notice

_SOURCES = 6  # Only news quotes every headline.
_USUAL_FAMILY = next(f for f in FAMILIES if any(not hazard.on_request for hazard in f.hazards))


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
    setting = Setting(words, now, charts)
    grouper = Grouper(setting, notice.team.sites)
    speaking = Grouper(setting, notice.team.sites, notice.speakers)
    # When one poll holds several steps of the same story, the last is the news and the others are how it came.
    latest = {change.key: change for change in notice.changes}
    groups = speaking.groups(latest.values())
    overtaken = [change for change in notice.changes if latest[change.key] is not change]
    now_in_force = notice.situation.watched if notice.situation and notice.lists else None
    in_force = None if now_in_force is None else speaking.groups(now_in_force)
    unwatched = notice.situation.unwatched if notice.situation and (notice.says_calm or notice.lists) else ()
    if notice.situation and not unwatched and any(change.alert.kind.derived for change in notice.changes):
        unwatched = notice.situation.parts  # Whatever else is in force, an end of `all_of` names what stands of it.
    subjects = sorted([*latest.values(), *(now_in_force or ())], key=lambda change: -change.urgency)
    subjects = [change for change in subjects if change.source.telegram]
    sources = _sources(subjects, words)[: None if notice.purpose is Purpose.NEWS else _SOURCES]
    grids = {family: family.charts(subjects, notice.chart_towns, setting) for family in FAMILIES}
    recalls = bool(notice.retrospect and notice.retrospect.decisive)
    return {
        "title": one_line(title(notice, groups, in_force, grouper)),
        # The title has said its heading. A board quotes an older title in between, which would pass for it.
        "sole": len(groups) + len(in_force or ()) == 1 and notice.purpose is not Purpose.BOARD and not recalls,
        "lead": _lead(notice, now, words),
        "purpose": notice.purpose.value,
        "team": notice.team.name,
        "rules": notice.rules,
        "language": notice.team.language,
        "now": now,
        "groups": groups,
        "earlier": grouper.groups([*notice.recalled, *overtaken], in_order_of_time=True),
        "in_force": in_force,
        "messages": list(dict.fromkeys(line for group in (*groups, *(in_force or ())) for line in group.messages)),
        "came_and_went": retrospect.view(notice.retrospect, grouper),
        "others": grouper.groups(change for change in unwatched if change.key not in latest)[:_SOURCES],
        "closing": closing(notice, words),
        "all_clear": notice.says_calm and not (unwatched or (notice.situation and notice.situation.blind_spots)),
        "changes": [describe_change(change) for change in notice.changes],
        "sources": sources,
        "headline": sources[0].headline if sources else "",
        "charts": [grid for own in grids.values() for grid in own],
        **{family.chart_variable: own for family, own in grids.items() if family.chart_variable},
        "operator": operator or "",
        "credit": words.say("credit", editor=operator or "Keiho"),
        "link": _link(subjects, words),
        "words": words,
    }


def _lead(notice: Notice, now: datetime, words: Words) -> str:
    values = {
        "time": words.time(notice.corrects or notice.since or now),
        "now": words.time(now),
        "detail": notice.detail,
    }
    doubtful = notice.lists and notice.situation is not None and not notice.situation.proven
    lines = [words.get(f"{notice.phrase}_lead", "").format(**values), words["stale"] if doubtful else ""]
    if notice.purpose is Purpose.TROUBLE:
        lines.append(notice.detail.partition("\n")[2])
    return "\n".join(filter(None, lines))


def _sources(changes: Sequence[Change], words: Words) -> list[SourceView]:
    """The newest telegram of each series that the changes came from."""
    by_series: dict[tuple[str, ...], list[Change]] = defaultdict(list)
    for change in changes:
        source = change.source
        by_series[source.office, source.title, source.event_id, source.telegram].append(change)
    return [_newest_source(own, words) for own in by_series.values()]


def _newest_source(changes: Sequence[Change], words: Words) -> SourceView:
    source = max((change.source for change in changes), key=lambda source: source.issued_at)
    own = [change for change in changes if change.source.issued_at == source.issued_at]
    headline = family_of(own[0].alert.kind).headline(own, words)
    phrase = "as_of_by" if source.snapshot else "issued_by"
    byline = words.say(phrase, office=source.office, time=words.time(source.issued_at))
    return SourceView(source.telegram, source.title, source.office, source.issued_at, headline, byline)


def _link(subjects: Sequence[Change], words: Words) -> str:
    """JMA's page for the family of the most urgent subject."""
    family = family_of(subjects[0].alert.kind) if subjects else _USUAL_FAMILY
    own = frozenset(change.alert.area_code for change in subjects if change.alert.kind.family == family.name)
    return family.link(own, words)
