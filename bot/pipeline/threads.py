"""The threads that are open between one team and one destination.

A reader has at most one thread for the storm, and one for each event that was loud. The first message of a thread is
its board, which is edited to show how things stand. `storm_tone` and `swarms` decide where a message goes, and `boards`
and `swarms` what a board shows. This module does it, and is the only one that writes the record.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any

from bot.messages import slack
from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.letters import Letter, Placement
from bot.pipeline import acknowledgements
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.pipeline.stages import showing
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Team

STORM = ""  # This is the name of the storm's thread. An event's thread has the event's name.
EVENT_KEPT = timedelta(days=1)


@dataclass(frozen=True)
class Thread:
    root: str  # This is the id of its first letter.
    first_subject: str
    shown: str  # This is a digest of what its board shows.
    opened_at: datetime | None = None
    announced: frozenset[str] = frozenset()  # The channel has been told of these kinds, which are still in force.
    mentioned: frozenset[str] = frozenset()
    acknowledgements: tuple[str, ...] = ()  # The board has the button of these requests.
    messages: tuple[str, ...] = ()  # The board shows these words of the team's.
    hazard: str = ""  # Only the thread of an event has one.
    stage_digest: str = ""  # The board shows these stages.


def _expiry(thread: Thread) -> datetime | None:
    """A storm's thread is closed by its all-clear. An event has no end, so its thread is just forgotten."""
    return thread.opened_at + EVENT_KEPT if thread.hazard and thread.opened_at else None


_THREADS: Shelf[Thread] = Shelf("threads", Thread, Owner.READER, expires=_expiry)


def roots(ledger: Ledger) -> list[str]:
    """Return the first letter of every open thread."""
    return [thread.root for thread in ledger.values(_THREADS)]


def digest(changes: Iterable[Change]) -> str:
    """Return a digest of all that a board says about these changes."""
    lines = {
        repr((c.key, c.alert.kind.key, c.alert.facts, c.alert.conditions, c.valid_until, c.source.headline, c.details))
        for c in changes
    }
    return sha256("\n".join(sorted(lines)).encode()).hexdigest()[:16]


class Threads:
    def __init__(self, step: Step, team: Team, to: Destination, reader: str = "") -> None:
        """Give the `reader`'s id for a team that is gone, whose name no longer leads to it."""
        self._step, self._team, self._to = step, team, to
        self._shelf = _THREADS.of(reader or step.pipeline.audiences.ids.reader(team.name, to))

    def get(self, name: str) -> Thread | None:
        return self._step.ledger.get(self._shelf, name)

    def is_open(self, name: str) -> bool:
        return self._step.ledger.has(self._shelf, name)

    def latest_about(self, hazard: str) -> Thread | None:
        own = (thread for _, thread in self._step.ledger.items(self._shelf) if thread.hazard == hazard)
        return max(own, key=lambda thread: thread.opened_at or self._step.now, default=None)

    def open(self, name: str, first: Letter, shown: str, hazard: str = "") -> None:
        """Make a letter that has just been sent the board of a new thread."""
        thread = Thread(
            first.id,
            first.subject,
            shown,
            self._step.now,
            acknowledgements=first.acknowledgements,
            messages=first.messages,
            hazard=hazard,
            stage_digest=first.stage_digest,
        )
        self._step.ledger.put(self._shelf, name, thread)

    def note(self, name: str, **fields: Any) -> None:
        """Change some fields of a thread, if it is open."""
        thread = self.get(name)
        if thread:
            self._step.ledger.put(self._shelf, name, replace(thread, **fields))

    def show(self, name: str, board: Notice, shown: str, messages: tuple[str, ...] | None = None) -> None:
        """Edit the board, unless it shows this already. With `messages`, a change in the team's words counts too."""
        thread = self.get(name)
        if thread is None:
            return
        messages = thread.messages if messages is None else messages
        stages = showing.digest(self._step.stages.of(board, self._to, telling=False))
        if (shown, messages, stages) != (thread.shown, thread.messages, thread.stage_digest):
            self._edit(thread, board)
            self.note(name, shown=shown, messages=messages, stage_digest=stages)

    def close(self, name: str, last_board: Notice | None = None) -> None:
        """End a thread. A board that would otherwise go on calling itself the latest is given a last edit."""
        thread = self.get(name)
        if thread and last_board:
            self._edit(thread, replace(last_board, final=True))
        self._step.ledger.remove(self._shelf, name)

    def follow(self, replaced: Collection[str], letter: Letter, asked: tuple[str, ...]) -> None:
        """Make a letter the board of each thread whose first letter it has replaced before that was delivered."""
        for name, thread in self._step.ledger.items(self._shelf):
            if thread.root not in replaced:
                continue
            if name == STORM:
                self.note(name, root=letter.id, acknowledgements=asked)
            else:  # An edit for one event would erase whatever else the letter tells.
                self.close(name)

    def _edit(self, thread: Thread, board: Notice) -> None:
        step, to = self._step, self._to
        if not to.channel.can.edits:
            return
        button = acknowledgements.fields(step, self._team, to, thread.acknowledgements)
        quoting = step.quoting(board, thread.first_subject)
        page, *overflow = step.write(quoting, to, placement=Placement.EDIT, parent=thread.root, **button)
        if overflow:
            page = replace(page, blocks=[*page.blocks[:-1], slack.context("… `/keiho status`"), page.blocks[-1]])
        step.letters.append(page)
        acknowledgements.attach(step, page)
