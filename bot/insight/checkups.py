"""What the daily check of credentials and memberships last found."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from bot.insight.explanation import stamp, without_addresses
from bot.language import later, sentences, tr
from bot.pipeline.ledger import Ledger, Owner, Shelf


class Standing(StrEnum):
    OK = "ok"
    FAILED = "failed"
    UNREACHED = "unreached"  # the service gave no answer either way
    UNCHECKED = "unchecked"  # only a post could tell


_FINDINGS = {
    Standing.OK: later("{subject}: ok at {time}."),
    Standing.FAILED: later("{subject}: failed at {time}."),
    Standing.UNREACHED: later("{subject}: gave no answer at {time}."),
    Standing.UNCHECKED: later("{subject}: only a message can check it; `keiho send-test` sends one."),
}


@dataclass(frozen=True, slots=True)
class Check:
    subject: str  # a key of the config, or a destination
    standing: Standing
    at: datetime
    problem: str = ""
    misses: int = 0  # checks in a row that got no answer

    def __str__(self) -> str:
        finding = tr(_FINDINGS[self.standing], subject=self.subject, time=stamp(self.at))
        return sentences(finding, self.problem)


@dataclass(frozen=True, slots=True)
class Checkup:
    at: datetime
    destinations: tuple[str, ...]
    checks: tuple[Check, ...]


CHECKUPS: Shelf[Checkup] = Shelf("checkups", Checkup, Owner.KEIHO)  # by channel


def latest(ledger: Ledger) -> tuple[Check, ...]:
    """With no mail address, for the status page."""
    return tuple(
        replace(check, subject=without_addresses(check.subject), problem=without_addresses(check.problem))
        for _, checkup in ledger.items(CHECKUPS)
        for check in checkup.checks
    )
