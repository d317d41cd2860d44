"""What is told once the database has been replaced by a backup, or by an empty one.

Keiho no longer knows what it said after the backup was made. A team may have heard of a warning that the backup never
knew of, and would wait for its end for ever. So each is told what is in force now, whatever it heard before.
"""

from datetime import datetime

import sqlalchemy as sa

from bot.insight.explanation import stamp
from bot.insight.health import FEEDS
from bot.jma import feeds
from bot.language import later, speaking, tr
from bot.model.letters import Purpose
from bot.pipeline import dispatch, troubles
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.rounds import Round
from bot.pipeline.step import Step
from bot.service.watch import WATCHING_SINCE
from bot.store.recovery import REPLACEMENT, Replacement, has_run_since

# This is set while the teams have yet to be told what is in force.
IN_FORCE_OWED: Shelf[datetime] = Shelf("picture_owed", datetime, Owner.KEIHO)

_FROM_A_BACKUP = later(
    "Its records end at {until} JST. What was sent since then may be repeated, and is missing from the history, as "
    "are mutes and acknowledgements. A quake or a warning that came and went while Keiho was not working may never "
    "have been told. Each team is told what is in force now."
)
_AFRESH = later(
    "There was no sound backup. The history, mutes, acknowledgements and undelivered messages are lost. What is in "
    "force is told again, in new threads. A quake, or the end of a warning, from just before may never have been told."
)
_AFTER_VANISHING = later(
    "What is in force is told again. The history, mutes and undelivered messages are lost, and a quake or the end of "
    "a warning may never have been told. To go back, stop Keiho and give `keiho restore` the newest file in `backups`."
)


def tell_the_operator(step: Step, connection: sa.Connection) -> None:
    note = step.ledger.get(REPLACEMENT)
    if note is None:
        return
    step.ledger.remove(REPLACEMENT)
    if has_run_since(connection, note):
        return
    mark = step.ledger.get(FEEDS, feeds.MAIN.name)
    until = (mark.polled_at if mark else None) or note.at
    with speaking(step.pipeline.operator.language):
        kept = tr("The old file is kept as {path}.", path=note.set_aside) if note.set_aside else ""
    title, advice = _words_for(note)
    cause = "\n".join(filter(None, (note.damage, kept)))
    key = f"replaced {note.at.isoformat()}"
    troubles.report(step, key, title, advice, cause=cause, passing=True, backup=note.backup, until=stamp(until))
    if note.backup or note.damage:
        step.ledger.put(IN_FORCE_OWED, "", note.at)
        step.ledger.put(WATCHING_SINCE, "", step.now)  # The time since the backup was no time without data.


def _words_for(note: Replacement) -> tuple[str, str]:
    if note.backup and note.damage:
        return later("The database was damaged, and Keiho carries on from {backup}."), _FROM_A_BACKUP
    if note.backup:
        return later("The database was restored from {backup}."), _FROM_A_BACKUP
    if note.damage:
        return later("The database was damaged, and Keiho has started afresh."), _AFRESH
    return later("The database was gone, and Keiho has started afresh."), _AFTER_VANISHING


def forget_the_gap(step: Step) -> None:
    """What the teams are about to be told takes the place of the word that data is back after a gap."""
    if _is_due(step):
        step.ledger.remove(troubles.BLIND_SINCE)


def tell_the_teams(step: Step) -> None:
    if _is_due(step):
        step.ledger.remove(IN_FORCE_OWED)
        dispatch.begin(step, Round(step.id, Purpose.RESTORED, wording="records_lost"))


def _is_due(step: Step) -> bool:
    return step.ledger.has(IN_FORCE_OWED) and step.knowledge.fresh
