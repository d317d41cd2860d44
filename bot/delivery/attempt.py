"""One try at delivering a letter, on a worker's thread."""

import logging
from dataclasses import replace
from datetime import timedelta

from bot.channels import lookup
from bot.channels.contract import BaseSender, DeliveryError, Verdict
from bot.delivery import paging
from bot.language import speaking, tr
from bot.messages.lateness import at_delivery
from bot.model.clock import Clock
from bot.model.destinations import Channel
from bot.model.letters import Letter, Parcel, Placement
from bot.telemetry import metrics

log = logging.getLogger(__name__)

# Where nothing can tell whether a try arrived, a letter is sent at most this often without an answer.
MOST_COPIES = 5
# After this many tries, a rate limit on the look-up no longer keeps a letter back.
_WAITS_FOR_A_LOOK_UP = 5

# A try ends in a receipt, a failure, or the pages to send in the letter's place.
Outcome = str | DeliveryError | list[Letter]


def attempt(sender: BaseSender, parcel: Parcel, copies: int, clock: Clock, language: str) -> Outcome:
    """Try once, and never raise. `copies` counts the earlier tries that got no answer.

    An error is worded in `language`.
    """
    letter = parcel.letter
    try:
        with speaking(language):
            outcome = _deliver(sender, parcel, copies, clock)
    except DeliveryError as error:
        outcome = error
    except Exception as error:
        log.exception(tr("Sending to {destination} failed in an unforeseen way", destination=letter.destination))
        outcome = DeliveryError(Verdict.UNKNOWN, f"{type(error).__name__}: {error}")
    if isinstance(outcome, DeliveryError):
        metrics.DELIVERIES.labels(letter.destination.channel, outcome.verdict).inc()
        log.warning(
            tr(
                "Not delivered to {destination} (try {attempt}): {reason}",
                destination=letter.destination,
                attempt=parcel.attempts,
                reason=outcome,
            )
        )
    elif isinstance(outcome, str):
        metrics.DELIVERIES.labels(letter.destination.channel, "sent").inc()
        if letter.destination.channel is not Channel.CONSOLE:
            log.debug(
                tr(
                    "Sent to {destination} for {team}: {subject}",
                    destination=letter.destination,
                    team=letter.team,
                    subject=letter.subject,
                )
            )
    return outcome


def _deliver(sender: BaseSender, parcel: Parcel, copies: int, clock: Clock) -> Outcome:
    letter, *later_pages = _pages(sender, parcel.letter)
    if later_pages:
        return [letter, *later_pages]
    if parcel.unsure:
        receipt = _earlier_arrival(sender, parcel, copies)
        if receipt is not None:
            return receipt
    return sender.send(replace(parcel, letter=at_delivery(letter, clock())))


def _pages(sender: BaseSender, letter: Letter) -> list[Letter]:
    limit = letter.destination.channel.can.size
    if limit is None:
        return [letter]
    long_after = letter.created_at + timedelta(days=1)  # Each page must have room to say that it is late.
    return paging.pages(letter, lambda page: sender.size_of(at_delivery(page, long_after)) <= limit)


def _earlier_arrival(sender: BaseSender, parcel: Parcel, copies: int) -> str | None:
    """Return the receipt of an earlier try, or None if the letter is to be sent again.

    Raises DeliveryError if too many tries have gone unanswered.
    """
    can = parcel.letter.destination.channel.can
    exhausted = copies >= MOST_COPIES and not can.idempotent and parcel.letter.placement is not Placement.EDIT
    if can.look_up:
        try:
            return lookup.ask(lambda: sender.find(parcel))
        except DeliveryError as error:
            if error.asks_to_wait and sender.one_limit_for_all_calls and parcel.attempts <= _WAITS_FOR_A_LOOK_UP:
                raise
            log.warning(
                tr(
                    "Cannot see whether a message reached {destination}: {reason}",
                    destination=parcel.letter.destination,
                    reason=error,
                )
            )
            if exhausted and error.verdict.may_pass:
                raise DeliveryError(Verdict.RETRY, str(error), error.retry_after) from None
    if exhausted:
        reason = tr(
            "{copies} tries got no answer, and each may have arrived. Look there; if none did, run `keiho retry`.",
            copies=copies,
        )
        raise DeliveryError(Verdict.REFUSED, reason)
    return None
