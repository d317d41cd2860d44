"""The variables that a template sees. docs/templates.md describes them; they are an interface."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from bot.families import FAMILIES, family_of
from bot.families.describing import describe_change
from bot.messages import retrospect, stages
from bot.messages.first_line import caution, closing, title
from bot.messages.groups import Group, Grouper
from bot.messages.many_sites import Roll
from bot.messages.words import WORDS
from bot.model.changes import Change
from bot.model.charts import Charts
from bot.model.family import Setting
from bot.model.letters import Purpose
from bot.model.text import one_line
from bot.model.words import Words
from bot.rules.gravity import NOTHING, gravity
from bot.rules.notices import Notice

_KEIHOS_OWN = (Purpose.TROUBLE, Purpose.RECOVERY)  # These hold nothing of JMA's.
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
    shares = {rule.whole: rule for rule in notice.site_rules if rule.whole}
    rules = (shares.get(rule, rule) for rule in notice.team.rules if not notice.rules or rule.name in notice.rules)
    setting = Setting(words, now, charts, tuple(own for rule in rules for own in rule.selection.filters))
    grouper = Grouper(setting, notice.site_rules, as_of=dict(notice.as_of))
    speaking = replace(grouper, speakers=notice.speakers)
    latest = {change.key: change for change in notice.latest}
    overtaken = [change for change in notice.changes if latest[change.key] is not change]
    shown_keys = {change.key for change in notice.shown}
    graver = [change for change in notice.graver if change.key not in shown_keys]
    in_force_leads = _in_force_leads(notice)
    groups = speaking.groups(notice.latest, graver=() if in_force_leads else graver)
    in_force = (
        None if notice.listed is None else speaking.groups(notice.listed, graver=graver if in_force_leads else ())
    )
    if notice.corrects and in_force:  # It shows what came late twice: as news, and among what is in force.
        if in_force_leads:
            groups = _without_words_of(in_force, groups)
        else:
            in_force = _without_words_of(groups, in_force)
    paragraphs = [*(in_force or ()), *groups] if in_force_leads else [*groups, *(in_force or ())]
    roll = Roll(paragraphs, words)
    groups, in_force = roll.applied_to(groups), None if in_force is None else roll.applied_to(in_force)
    paragraphs = [one for group in paragraphs for one in (*group.graver, group)]
    unwatched = notice.situation.unwatched if notice.situation and (notice.says_calm or notice.lists) else ()
    if notice.situation and not unwatched and any(change.alert.kind.derived for change in notice.changes):
        unwatched = notice.situation.parts  # Whatever else is in force, an end of `all_of` names what stands of it.
    subjects = sorted(notice.shown, key=lambda change: -change.urgency)
    subjects = [change for change in subjects if change.source.telegram]
    sources = _sources(subjects, words)[: None if notice.purpose is Purpose.NEWS else _SOURCES]
    grids = {family: family.charts(subjects, notice.chart_towns, setting) for family in FAMILIES}
    recalls = bool(notice.retrospect and notice.retrospect.notable)
    recalled = [change for change in notice.recalled if change.key not in shown_keys]
    undated = replace(grouper, as_of={})
    in_paragraphs = latest.keys() | {change.key for change in graver}
    qualified = unwatched or notice.events or (notice.situation and notice.situation.blind_spots)
    stage = stages.worded(notice, grouper, {label for group in paragraphs for label in group.sites})
    return {
        "title": one_line(title(notice, groups, in_force, grouper)),
        "stage": stage.heading,
        "stage_lines": [*stage.first, *stage.last],
        # The title has said its heading. A board quotes an older title in between, which would pass for it.
        "sole": len(paragraphs) == 1 and notice.purpose is not Purpose.BOARD and not recalls,
        "caution": one_line(caution(notice, groups, grouper)),
        "lead": "\n".join(filter(None, (_lead(notice, now, words), *stage.first, roll.summary))),
        "purpose": notice.purpose.value,
        "team": notice.team.name,
        "rules": notice.rules,
        "language": notice.team.language,
        "now": now,
        "groups": groups,
        "earlier": undated.groups([*recalled, *overtaken], in_order_of_time=True),
        "in_force": in_force,
        "in_force_leads": in_force_leads,
        "in_force_heading": words["as_things_stand" if notice.events else "now_in_force"],
        "groups_heading": words["forecast" if all(change.forecast for change in notice.latest) else "earlier"],
        "messages": list(dict.fromkeys(line for group in paragraphs for line in group.messages)),
        "came_and_went": retrospect.view(notice.retrospect, undated),
        "others": grouper.groups(change for change in unwatched if change.key not in in_paragraphs)[:_SOURCES],
        "closing": closing(notice, words),
        "all_clear": notice.says_calm and not qualified,
        "changes": [describe_change(change) for change in notice.changes],
        "sources": sources,
        "headline": sources[0].headline if sources else "",
        "charts": [grid for own in grids.values() for grid in own],
        **{family.chart_variable: own for family, own in grids.items() if family.chart_variable},
        "operator": operator or "",
        "credit": "" if notice.purpose in _KEIHOS_OWN else words.say("credit", editor=operator or "Keiho"),
        "link": _link(subjects, words),
        "words": words,
    }


def _without_words_of(above: list[Group], below: list[Group]) -> list[Group]:
    """Leave out of `below` the team's words that already stand for the same places."""
    said = {(line, group.where) for group in above for line in group.messages}
    return [
        replace(group, messages=tuple(line for line in group.messages if (line, group.where) not in said))
        for group in below
    ]


def _in_force_leads(notice: Notice) -> bool:
    """Whether the list of how things stand comes before the changes, as it does if it has the gravest words."""
    if not notice.listed or not notice.latest:
        return bool(notice.listed)

    def spoken_of(changes: Sequence[Change]) -> list[Change]:
        return [change for change in changes if any(rule.speaks_of(change) for rule in notice.speakers)]

    listed = max((gravity(change.after) for change in spoken_of(notice.listed)), default=NOTHING)
    return listed > max(gravity(change.after) for change in spoken_of(notice.latest) or notice.latest)


def _lead(notice: Notice, now: datetime, words: Words) -> str:
    values = {
        "time": words.time(notice.corrects or notice.since or now),
        "now": words.time(now),
        "detail": notice.detail,
    }
    doubtful = notice.as_of or (notice.lists and notice.situation is not None and not notice.situation.proven)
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
