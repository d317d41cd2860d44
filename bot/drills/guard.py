"""The running bot's part in a drill: real news is marked as real, and a real warning calls the drill off."""

import sqlalchemy as sa

from bot.drills import ending, letters
from bot.model.kinds import Severity
from bot.model.letters import Letter
from bot.pipeline.step import Step
from bot.store import drills
from bot.store.drills import Drill, Ending

_WARNING = 2 * Severity.WARNING  # A new warning has this priority.


def protect_real_news(connection: sa.Connection, step: Step) -> None:
    """Call this just before the step's letters are stored, in the same transaction."""
    if not (step.letters or step.held):
        return
    recent = drills.running_or_ended_since(connection, step.now - ending.AFTERMATH)
    # Each destination goes by its latest drill.
    called_off: dict[str, bool] = {}
    for drill in recent:
        is_off = drill.ending is Ending.REAL_WARNING or _call_off(connection, step, drill)
        called_off |= dict.fromkeys(drill.destinations, is_off)
        if drill.ending:
            # A message headed 訓練 that followed the real one would make that look like part of the drill.
            drills.discard_letters(connection, drill.id, step.now, letters.posted_to(step))
    if called_off:
        step.letters[:] = [_marked(letter, called_off) for letter in step.letters]


def _call_off(connection: sa.Connection, step: Step, drill: Drill) -> bool:
    """A warning that quiet hours hold back ends the drill too, since its end would be mistaken for a real lifting."""
    written = (*step.letters, *(letter for letter, _ in step.held))
    warned = any(
        letter.team == drill.team or str(letter.destination) in drill.destinations
        for letter in written
        if letter.priority >= _WARNING and not letter.from_drill_telegram
    )
    return warned and ending.end(connection, drill.id, Ending.REAL_WARNING, step.now, but=letters.posted_to(step))


def _marked(letter: Letter, called_off: dict[str, bool]) -> Letter:
    is_off = called_off.get(str(letter.destination))
    if is_off is None or letter.from_drill_telegram:
        return letter
    return letters.real(letter, drill_called_off=is_off)
