"""What the operator is told of files that are broken or gone. Each title says what is in use in their place."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bot.documents.problems import Problem, display_path
from bot.language import later, speaking, tr
from bot.pipeline import farewells, troubles
from bot.pipeline.farewells import Farewell
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.teams import Team

log = logging.getLogger(__name__)

SHOWN = 10  # At most this many problems of one file are shown.
FOLDER, TEMPLATES = "the rules folder", "the templates"  # These stand in the keys of stored troubles.

KEPT = later("Errors in {file}; what last loaded stays in use.")
PARTLY_USED = later("Errors in {file}; no earlier version is kept, so it is used as far as it works.")
UNUSED = later("Errors in {file}; it is not in use, and nobody gets the alerts that it asks for.")
FOLDER_KEPT = later("Errors in the rules folder; what last loaded stays in use.")
FOLDER_UNUSED = later("Errors in the rules folder; no team has loaded, and nobody gets any alert.")
BUILT_IN_USED = later("Errors in the templates; where one fails, the built-in one is used.")

_BROKEN = "reload "
_HAD_TEMPLATES: Shelf[bool] = Shelf("had_templates", bool, Owner.KEIHO)


@dataclass(frozen=True)
class Flaw:
    title: str  # This is one of the titles above.
    problems: Sequence[Problem]


def report_flaws(step: Step, flaws: Mapping[str, Flaw]) -> None:
    """Report the flaws, which are by the name of their file, and the end of any that is no longer among them."""
    for name, flaw in flaws.items():
        key = _BROKEN + name
        detail = "\n".join(map(str, flaw.problems[:SHOWN]))
        known = step.ledger.get(troubles.TROUBLES, key)
        with speaking(step.pipeline.operator.language):
            is_known = known is not None and known.worded() == tr(flaw.title, file=name)
        if is_known:
            log.error("%s", detail)
        else:
            step.ledger.remove(troubles.TROUBLES, key)
            troubles.report(step, key, flaw.title, cause=detail, file=name)
    for key in step.ledger.keys(troubles.TROUBLES):
        if key.startswith(_BROKEN) and key.removeprefix(_BROKEN) not in flaws:
            troubles.resolve(step, key)


def report_deleted(step: Step, deleted: Sequence[Team]) -> None:
    """Report each team whose file is deleted, and the return of any that was reported before."""
    for team in deleted:
        title = later("{file} is gone, so the team {team} is no longer watched.")
        advice = later("If that was not meant, put the file back.")
        file = display_path(team.path)
        troubles.report(step, _deletion_of(team), title, advice, passing=True, file=file, team=team.name)
        _tell_readers_of_reports(step, team)
    for team in step.rulebook.teams.values():
        troubles.resolve(step, _deletion_of(team))


def _deletion_of(team: Team) -> str:
    return f"deleted {team.name}"


def _tell_readers_of_reports(step: Step, team: Team) -> None:
    """Regrouping tells the destinations of a team's rules, and knows nothing of those that get only its reports."""
    if team.name in step.renamed:
        return
    team_id = step.pipeline.audiences.ids.team(team.name)
    readers = (target.destination for report in team.reports for target in report.targets)
    for to in dict.fromkeys(readers):
        if to not in team.destinations:
            farewells.owe(step.ledger, Farewell(team_id, team.name, team.language, to, team_is_gone=True))


def watch_templates(step: Step, *, found: bool) -> None:
    """Having no templates is no fault, but having lost them all may be a lost mount."""
    key = "no templates"
    if found:
        step.ledger.put(_HAD_TEMPLATES, "", True)
        troubles.resolve(step, key)
    elif step.ledger.get(_HAD_TEMPLATES):
        step.ledger.remove(_HAD_TEMPLATES)
        title = later("The templates are gone, so messages are in the built-in form.")
        troubles.report(step, key, title, passing=True)
