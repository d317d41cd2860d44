"""When a destination comes back, it gets one message of what happened and what is in force, not a flood."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from bot.model.letters import Letter, Purpose
from bot.pipeline import acknowledgements
from bot.pipeline.episodes import EPISODES, key_of
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import in_force
from bot.state.changes import Change

FOLD_AFTER = timedelta(minutes=5)
FOLD_COUNT = 10


def fold(step: Step, waiting: Sequence[tuple[Letter, Sequence[Change]]], *, stale: bool) -> None:
    """Replace one team's waiting letters to one destination, oldest first, by a single one."""
    letters = [letter for letter, _ in waiting]
    first = letters[0]
    if not (team := step.rulebook.teams.get(first.team)):
        return
    # A reminder restates what an earlier letter told, and would hide that letter's news.
    told = (c for letter, changes in waiting for c in changes if letter.purpose is not Purpose.REMINDER)
    notice = Notice(
        team,
        first.destination,
        Purpose.BACKLOG,
        tuple(told) or tuple(waiting[-1][1]),
        tuple(in_force(team.rules_for(first.destination), step.state)),
        tuple(dict.fromkeys(rule for letter in letters for rule in letter.rules)),
        tuple(dict.fromkeys(mention for letter in letters for mention in letter.mentions)),
        stale=stale,
        since=first.created_at,
    )
    ids = tuple(dict.fromkeys(id_ for letter in letters for id_ in letter.acknowledgements))
    folded = step.send(notice, created_at=first.created_at, **acknowledgements.fields(step, notice, ids))
    acknowledgements.attach(step, folded)
    step.folded += [letter.id for letter in letters]

    key = key_of(team.name, first.destination)
    if (episode := step.ledger.get(EPISODES, key)) and episode.root in step.folded:
        step.ledger.put(EPISODES, key, replace(episode, root=folded.id, acknowledgements=ids))
