"""The tab's title, which must be true by itself as a message's first line is."""

from collections.abc import Sequence
from datetime import datetime

from bot.insight.overview.findings import Finding
from bot.insight.overview.rows import GRADES, Row
from bot.insight.overview.team import TeamOverview
from bot.language import tr
from bot.model.words import Words


def of_team(overview: TeamOverview) -> str:
    return _joined(overview, gist(overview), overview.team.name)


def of_teams(worst_first: Sequence[TeamOverview]) -> str:
    """Calm is said only if it holds for them all. Otherwise the worst team speaks, under its own name."""
    worst = worst_first[0]
    if all(overview.is_quiet and overview.is_proven for overview in worst_first):
        sentences = {overview.word_of_quiet for overview in worst_first}
        return sentences.pop() if len(sentences) == 1 else worst.words["nothing_known"]
    return of_team(worst)


def of_site(overview: TeamOverview, row: Row) -> str:
    words = overview.words
    first = row.here.alerts[0] if row.here.alerts else None
    what = first.name + _dated(first.as_of, words) if first else tr(GRADES[row.grade])
    return _joined(overview, what, row.place.label(words))


def gist(overview: TeamOverview) -> str:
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
    return tally + _dated(finding.as_of, words)


def _dated(as_of: datetime | None, words: Words) -> str:
    return words.say("unconfirmed", time=words.time(as_of)) if as_of else ""


def _joined(overview: TeamOverview, first: str, second: str) -> str:
    return overview.words.say("site_title", tally=first) + second
