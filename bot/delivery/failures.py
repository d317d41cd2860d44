"""What becomes of a letter that was not delivered."""

from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.delivery.contract import DeliveryError, Verdict
from bot.delivery.slack_content import as_plain_text
from bot.model.letters import Parcel
from bot.model.text import one_line
from bot.network.backoff import backoff
from bot.store import outbox
from bot.store.notes import Notes
from bot.telemetry import secrets

# A post whose answer was lost may still be on its way into the channel; looking for it too soon would miss it.
SETTLE = timedelta(seconds=2)
GIVE_UP_AFTER = timedelta(days=3)
_GIVE_UP_ATTEMPTS = 20
_TAKEN_AT_ITS_WORD = 5  # tries, after which a service that keeps naming short waits gets longer ones

# Few blind copies are allowed, so they are spread out to outlast an outage: the wait after so many.
_BLIND_WAITS = {2: timedelta(seconds=30), 3: timedelta(minutes=5), 4: timedelta(minutes=30)}
_LONGEST_WITH_OTHERS_BEHIND = timedelta(minutes=1)


def record(
    connection: sa.Connection, notes: Notes, parcel: Parcel, error: DeliveryError, now: datetime, *, followed: bool
) -> timedelta:
    """Returns how long the letter's queue rests. `followed` is whether other letters wait behind this one."""
    letter, verdict = parcel.letter, error.verdict
    reason = secrets.redact(one_line(str(error)))[:500]
    rest = timedelta(seconds=error.retry_after)
    notes.giving_way.discard(letter.id)
    if verdict is Verdict.TOO_RICH and letter.blocks:
        outbox.rewrite(connection, as_plain_text(letter), now)
        return rest
    if _is_final(parcel, verdict, now, followed):
        outbox.mark_failed(connection, letter.id, reason, now)
        return rest

    blocked = verdict in (Verdict.BLOCKED, Verdict.REJECTED)
    wait = max(rest, backoff(parcel.attempts, first=1, longest=300 if blocked else 60))
    if error.asks_to_wait and parcel.attempts <= _TAKEN_AT_ITS_WORD:
        wait = rest  # Any longer, and milder news would take its turn.
    if verdict.may_have_arrived:
        wait = max(wait, SETTLE)
    if verdict is Verdict.REJECTED:
        notes.giving_way.add(letter.id)
    if verdict is Verdict.UNKNOWN:
        notes.copies[letter.id] = notes.copies.get(letter.id, 0) + 1
        can = letter.destination.channel.can
        blind_wait = None if can.look_up or can.idempotent else _BLIND_WAITS.get(notes.copies[letter.id])
        if blind_wait:
            notes.giving_way.add(letter.id)
            wait = max(wait, blind_wait)
            rest = max(rest, min(blind_wait, _LONGEST_WITH_OTHERS_BEHIND))
    unsure = parcel.unsure or verdict.may_have_arrived
    outbox.postpone(connection, letter.id, reason, now + wait, unsure=unsure, blocked=blocked)
    return rest


def _is_final(parcel: Parcel, verdict: Verdict, now: datetime, followed: bool) -> bool:
    if verdict in (Verdict.REFUSED, Verdict.TOO_RICH):
        return True
    if verdict is Verdict.REJECTED and followed:
        return True
    return now - parcel.letter.created_at > GIVE_UP_AFTER and parcel.attempts >= _GIVE_UP_ATTEMPTS
