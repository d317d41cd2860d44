"""How a drill's letters, and the real ones around them, are told apart."""

from dataclasses import replace
from datetime import datetime
from uuid import uuid4

from bot.messages.marking import marked
from bot.messages.words import WORDS
from bot.model.letters import BEHIND_ALL, Letter, Placement, Purpose, Reason
from bot.pipeline.step import Step
from bot.store.drills import Ending

MARK = "訓練"  # The renderer puts this word first in each of a drill's messages.


def posted_to(step: Step) -> set[str]:
    """Return the destinations to which the step sends a new message. An edit tells nobody."""
    return {str(letter.destination) for letter in step.letters if letter.placement is not Placement.EDIT}


def made_up(letter: Letter, drill: str) -> Letter:
    """Return a rendered letter as a drill sends it. It claims no calm, so the bot will never write it afresh."""
    letter = replace(letter, drill=drill, priority=BEHIND_ALL, reassures="")
    return marked(letter, "", WORDS[letter.language]["drill_notice"])


def real(letter: Letter, *, drill_called_off: bool) -> Letter:
    words, key = WORDS[letter.language], "real_ending" if drill_called_off else "real"
    return marked(letter, words[f"{key}_tag"], words[f"{key}_notice"])


def closing(earlier: Letter, ending: Ending, now: datetime) -> Letter:
    """Return the last word of a drill, for the recipient of one of its earlier letters."""
    words = WORDS[earlier.language]
    subject = words.say("tag", text=words[MARK]) + words[f"drill_{ending}"]
    return Letter(
        id=uuid4().hex,
        team=earlier.team,
        destination=earlier.destination,
        purpose=Purpose.TEST,
        created_at=now,
        subject=subject,
        text=f"{subject}\n{words['drill_over_lead']}",
        language=earlier.language,
        priority=BEHIND_ALL,
        reason=Reason.ASKED_FOR,
        drill=earlier.drill,
    )
