"""The tab's title, which must be true by itself as a message's first line is."""

from collections.abc import Sequence

from bot.insight.overview.alerts import dated
from bot.insight.overview.findings import Finding
from bot.insight.overview.rows import GRADES, Row
from bot.insight.overview.stages import name_of
from bot.insight.overview.team import TeamOverview
from bot.language import tr


def of_team(overview: TeamOverview) -> str:
    parts = [_stage(overview), _gist(overview)]
    return _joined(overview, *(parts if overview.stage_leads else reversed(parts)), overview.team.name)


def of_teams(worst_first: Sequence[TeamOverview]) -> str:
    """Calm is said only if it holds for them all. Otherwise the worst team speaks, under its own name."""
    worst = worst_first[0]
    if all(map(_is_calm, worst_first)):
        sentences = {overview.word_of_quiet for overview in worst_first}
        return sentences.pop() if len(sentences) == 1 else worst.words["nothing_known"]
    return of_team(worst)


def _is_calm(overview: TeamOverview) -> bool:
    return overview.is_quiet and overview.is_proven and all(stage.is_normal for stage in overview.stages)


def of_site(overview: TeamOverview, row: Row) -> str:
    words = overview.words
    first = row.here.alerts[0] if row.here.alerts else None
    what = first.in_full(words) if first else tr(GRADES[row.grade])
    is_raised = row.stage and not (row.stage.known and row.stage.ordinary)
    stage = words.say("tag", text=name_of(row.stage, words)).strip() if row.stage and is_raised else ""
    return _joined(overview, what, stage, row.place.label(words))


def _stage(overview: TeamOverview) -> str:
    """The normal stage is left out beside an alert."""
    if not overview.stages or (overview.stages[0].is_normal and not overview.is_quiet):
        return ""
    stage, words = overview.stages[0], overview.words
    if stage.count and not stage.is_normal:
        return words.say("stage_tag_count", name=stage.name, sites=overview.places(stage.count))
    return words.say("tag", text=stage.name).strip()


def _gist(overview: TeamOverview) -> str:
    """The worst alert. A tsunami is named beside it, whichever of the two leads."""
    if overview.is_quiet:
        return overview.word_of_quiet
    leads: dict[bool, Finding] = {}
    for finding in overview.findings:
        leads.setdefault(finding.alert.is_foremost, finding)
    return overview.words.listing([_tally(overview, finding) for finding in leads.values()])


def _tally(overview: TeamOverview, finding: Finding) -> str:
    words = overview.words
    tally = words.say("site_tally", what=finding.name, sites=overview.places(len(finding.rows)))
    return tally + dated(finding.as_of, words)


def _joined(overview: TeamOverview, *parts: str) -> str:
    return overview.words.say("site_title", tally="").join(filter(None, parts))
