"""The end of a drill, whoever brings it about: its own command, another command, or the running bot."""

from collections.abc import Collection
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.drills import letters
from bot.store import drills, outbox
from bot.store.drills import Ending

# For this long after a drill, real letters say that they are real, and the drill's own may still be delivered.
AFTERMATH = timedelta(minutes=30)
_LONGEST_SILENCE = timedelta(minutes=2)


def end(connection: sa.Connection, drill: str, ending: Ending, now: datetime, but: Collection[str] = ()) -> bool:
    """End the drill, and tell all who have heard of it `but` these. Return False if it was already over."""
    if not drills.close(connection, drill, ending, now):
        return False
    told = drills.first_letters(connection, drill, or_waiting=ending is Ending.FINISHED)
    if ending is not Ending.FINISHED:
        drills.discard_letters(connection, drill, now)
    closings = [letters.closing(letter, ending, now) for letter in told if str(letter.destination) not in but]
    outbox.add_letters(connection, closings, now)
    return True


def stop(connection: sa.Connection, team: str, now: datetime) -> bool:
    """End the team's drill early. Return False if it has none."""
    own = [drill for drill in drills.running(connection) if drill.team == team]
    for drill in own:
        end(connection, drill.id, Ending.STOPPED, now)
    return bool(own)


def tidy(connection: sa.Connection, now: datetime) -> None:
    """End the drills whose command has died, and give up on letters that would arrive long after their drill."""
    for drill in drills.running(connection):
        if now - drill.seen_at > _LONGEST_SILENCE:
            end(connection, drill.id, Ending.INTERRUPTED, now)
    for id_ in drills.with_undelivered_letters(connection, ended_before=now - AFTERMATH):
        drills.discard_letters(connection, id_, now)
