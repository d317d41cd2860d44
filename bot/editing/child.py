"""The process that `trial.py` starts. It checks a draft, runs its tests and makes its previews."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bot import language
from bot.documents.problems import Problem, ProblemsError, errors
from bot.documents.reading import read_regular_file, read_yaml
from bot.editing import confinement, previews
from bot.editing.losses import losses
from bot.editing.naming import OPERATOR
from bot.editing.trial import FINDINGS, QUESTION, Findings, Question
from bot.insight import selftests
from bot.made_up.scenarios import PREVIEWED
from bot.messages.rendering import Renderer
from bot.messages.templates import Templates
from bot.model.destinations import Target
from bot.rules.loading import Loaded, load_team
from bot.rules.recipients import AddressBook
from bot.setup import installation


def examine(question: Question) -> Iterator[Findings]:
    """Yield the findings each time that they have grown."""
    findings, templates = Findings(), Templates(question.templates)
    book = AddressBook((Target(OPERATOR),), question.names)
    findings.problems = list(dict.fromkeys(_refusals(question)))
    new = Loaded(question.path)
    if question.after and not findings.problems:
        new = load_team(question.path, partial(_read, question, question.after), book)
        findings.problems = list(new.problems)
    if new.team:
        findings.name, findings.targets = new.team.name, installation.targets_to_check(new.team)
        findings.problems += installation.missing_templates(new.team, templates)
    findings.is_checked = findings.is_complete = bool(errors(findings.problems))
    if not findings.is_checked:
        old = load_team(question.path, partial(_read, question, question.before), book).draft
        findings.losses, findings.is_checked = losses(old, new.team, question.today) if old else [], True
    if new.draft:
        findings.problems += installation.remarks_on(new.draft, question.legacy_feed, question.today)
    yield findings
    if new.team and not findings.is_complete:
        renderer = Renderer(templates, question.operator)
        findings.tests = list(selftests.run(new.team, renderer))
        for scenario in PREVIEWED:
            yield findings
            findings.previews.append(previews.preview(scenario, new.team, renderer))
    findings.is_complete = True
    yield findings


def _refusals(question: Question) -> list[Problem]:
    if question.granted_by is None:
        return []
    read, grants = partial(_read, question, question.after), confinement.Grants()
    for text in question.granted_by:
        grants.add(question.path, text, read)
    grants.destinations = grants.destinations or set(question.running_with)
    try:
        refused = list(confinement.refused_files(read_yaml(question.path, read), grants))
    except ProblemsError as error:
        return list(error.problems)
    if refused:
        return refused
    loaded = load_team(question.path, read)
    if loaded.draft:
        refused += confinement.refused_names(loaded.draft, grants, set(question.of_others))
    # What did not load was not looked at, so it must stop the save.
    return refused if loaded.team else [*refused, *loaded.problems]


def _read(question: Question, team_file: bytes, path: Path, limit: int) -> bytes:
    unsaved = {question.path.parent / name: content for name, content in question.lists.items()}
    unsaved[question.path] = team_file
    return unsaved[path] if path in unsaved else read_regular_file(path, limit)


def main() -> None:
    question = QUESTION.validate_json(sys.stdin.buffer.read())
    language.choose(question.language)
    for findings in examine(question):
        sys.stdout.buffer.write(FINDINGS.dump_json(findings) + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
