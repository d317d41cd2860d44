"""A draft of a team's file, checked against the installation and against what its author may do."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice

from bot.documents.problems import Gravity, Problem, errors
from bot.documents.reading import as_text
from bot.editing import trial
from bot.editing.confinement import destinations_of
from bot.editing.files import TeamPath, on_disk
from bot.editing.history import Author, History
from bot.editing.trial import Findings, Question
from bot.language import current, tr
from bot.model import limits
from bot.model.destinations import Destination
from bot.rules.teams import Team
from bot.settings.config import Config
from bot.setup import destinations

_VERSIONS_THAT_GRANT = 10


@dataclass(frozen=True)
class Draft:
    team: TeamPath
    author: Author
    before: bytes
    after: bytes  # It is empty if the team is to be removed.
    lists: dict[str, bytes] = field(default_factory=dict)  # These are uploads, by the names that `after` has for them.


def check(draft: Draft, config: Config, running: Collection[Team], today: date) -> Findings:
    path = draft.team.path
    if len(draft.after) > limits.YAML_BYTES:
        message = tr("larger than the limit of {limit} KB.", limit=f"{limits.YAML_BYTES // 1024:,}")
        return Findings([Problem(path, None, message)])
    findings = trial.try_out(_question(draft, config, running, today))
    if not findings.is_checked:
        message = tr("The draft could not be checked in time, so it cannot be saved here. Try again, or ask an admin.")
        return Findings([Problem(path, None, message)])
    findings.problems += _of_the_name(draft, findings.name, config, running)
    findings.problems += _of_destinations(draft, findings, config)
    findings.problems = list(dict.fromkeys(findings.problems))
    return findings


def mistakes_in(draft: Draft, findings: Findings) -> list[Problem]:
    """Return what stops the save. A bad row of a list does not, just as it does not stop the team."""
    stopping = errors(findings.problems)
    return [problem for problem in stopping if problem.path == draft.team.path] if findings.name else stopping


def _used_by_others(team: TeamPath, config: Config, running: Collection[Team]) -> set[Destination]:
    of_teams = (to for other in running if other.path != team.path for to in destinations_of(other))
    return {*of_teams, *(target.destination for target in config.operator_targets)}


def _question(draft: Draft, config: Config, running: Collection[Team], today: date) -> Question:
    question = Question(
        path=draft.team.path,
        before=draft.before,
        after=draft.after,
        lists=draft.lists,
        language=current(),
        today=today,
        names={channel: sorted(names) for channel, names in destinations.address_book(config).names.items()},
        templates=config.templates,
        operator=config.file.operator.name,
        legacy_feed=config.file.feed.legacy,
    )
    if draft.author.is_admin:
        return question
    versions = History(config.resolve(""), draft.team).editors_versions(as_text(draft.team.path, draft.before))
    granted_by = list(dict.fromkeys(islice(versions, _VERSIONS_THAT_GRANT)))
    own = [to for team in running if team.path == draft.team.path for to in destinations_of(team)]
    others = list(_used_by_others(draft.team, config, running))
    return replace(question, granted_by=granted_by, running_with=own, of_others=others)


def _of_the_name(draft: Draft, name: str, config: Config, running: Collection[Team]) -> Iterator[Problem]:
    if name and name != draft.team.name and not draft.author.is_admin:
        yield Problem(draft.team.path, None, tr("Only an admin can rename a team."), location=("team",))
        return
    others = {other.name for other in on_disk(config, running).values() if other.path != draft.team.path}
    if name in others:
        yield Problem(
            draft.team.path, None, tr("There is already a team called {name}.", name=name), location=("team",)
        )
    if not (draft.after or others):
        yield Problem(draft.team.path, None, tr("The last team cannot be removed."))


def _of_destinations(draft: Draft, findings: Findings, config: Config) -> Iterator[Problem]:
    """An editor is told that the config lacks something, and nothing of what it has."""
    for target in findings.targets:
        flaw = destinations.flaw(config, target.destination)
        at = destinations.settings_at(target.destination)
        unset = next((name for key, name in config.unset.items() if destinations.is_within(key, at)), None)
        if unset:  # The running bot would refuse the file.
            flaw = tr("${{{variable}}} is not set. Give it a value in the settings.", variable=unset), Gravity.ERROR
        if flaw:
            message = flaw[0] if draft.author.is_admin else tr("This destination is not set up. Ask an admin.")
            yield Problem(draft.team.path, target.line, message, flaw[1])
