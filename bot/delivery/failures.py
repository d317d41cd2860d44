"""What becomes of a letter that was not delivered."""

from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.channels.contract import DeliveryError, Verdict
from bot.model.letters import FOREMOST, Parcel
from bot.model.text import one_line
from bot.network.backoff import backoff
from bot.store import outbox
from bot.store.notes import Notes
from bot.telemetry import secrets

# A post whose answer was lost may still be on its way into the channel; looking for it too soon would miss it.
SETTLE = timedelta(seconds=2)
GIVE_UP_AFTER = timedelta(days=3)
_GIVE_UP_ATTEMPTS = 20
_TAKEN_AT_ITS_WORD = 5  # After so many tries, a service that keeps naming short waits gets longer ones.
_HURRIED_FOR = timedelta(hours=1)  # A foremost letter is tried more often until it is this old.

# Where nothing can tell whether a try arrived, few are allowed. These waits, by the number of such tries so far, spread
# them out to outlast an outage.
_WAITS_IN_DOUBT = {2: timedelta(seconds=30), 3: timedelta(minutes=5), 4: timedelta(minutes=30)}
_LONGEST_WITH_OTHERS_BEHIND = timedelta(minutes=1)


def record(
    connection: sa.Connection, notes: Notes, parcel: Parcel, error: DeliveryError, now: datetime, *, followed: bool
) -> timedelta:
    """Postpone, rewrite or fail the letter, and return how long we choose to rest its whole queue.

    `followed` says whether other letters wait behind this one.
    """
    letter, verdict = parcel.letter, error.verdict
    reason = secrets.redact(one_line(str(error)))[:500]
    rest = timedelta(seconds=error.rest)
    notes.giving_way.discard(letter.id)
    plainer = letter.destination.channel.description.as_plain_text(letter) if verdict is Verdict.TOO_RICH else []
    if plainer:
        outbox.rewrite(connection, plainer, now)
        return rest
    if _is_final(parcel, verdict, now, followed):
        outbox.mark_failed(connection, letter.id, reason, now)
        return rest

    wait = max(rest, _usual_wait(parcel, error, now))
    if verdict is Verdict.REJECTED:
        notes.giving_way.add(letter.id)
    if verdict is Verdict.UNKNOWN:
        notes.copies[letter.id] = notes.copies.get(letter.id, 0) + 1
        can = letter.destination.channel.can
        wait_in_doubt = _WAITS_IN_DOUBT.get(notes.copies[letter.id])
        if wait_in_doubt and not (can.look_up or can.idempotent):
            notes.giving_way.add(letter.id)
            wait = max(wait, wait_in_doubt)
            rest = max(rest, min(wait_in_doubt, _LONGEST_WITH_OTHERS_BEHIND))
    unsure = parcel.unsure or verdict.may_have_arrived
    outbox.postpone(connection, letter.id, reason, now + wait, unsure=unsure, blocked=not verdict.may_pass)
    return rest


def _usual_wait(parcel: Parcel, error: DeliveryError, now: datetime) -> timedelta:
    asked = timedelta(seconds=error.retry_after)
    if error.asks_to_wait and parcel.attempts <= _TAKEN_AT_ITS_WORD:
        return asked  # If the letter waited any longer, milder news would take its turn.
    longest = 60 if error.verdict.may_pass else 300
    if parcel.letter.priority >= FOREMOST and now - parcel.letter.created_at < _HURRIED_FOR:
        longest = 10 if error.verdict.may_pass else 60
    wait = max(asked, backoff(parcel.attempts, first=1, longest=longest))
    return max(wait, SETTLE) if error.verdict.may_have_arrived else wait


def _is_final(parcel: Parcel, verdict: Verdict, now: datetime, followed: bool) -> bool:
    if verdict in (Verdict.REFUSED, Verdict.TOO_RICH):
        return True
    if verdict is Verdict.REJECTED and followed:
        return True
    return now - parcel.letter.created_at > GIVE_UP_AFTER and parcel.attempts >= _GIVE_UP_ATTEMPTS
