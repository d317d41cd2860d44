"""Each day's downloads are counted, to keep them well below the 10 GB at which JMA blocks an address."""

from dataclasses import dataclass
from datetime import date

from bot.model.clock import JST
from bot.model.limits import MB
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.settings.config import FeedConfig
from bot.sources.client import FeedClient
from bot.telemetry import metrics


@dataclass(frozen=True, slots=True)
class _Downloaded:
    day: date
    size: int


DOWNLOADED: Shelf[_Downloaded] = Shelf("downloaded", _Downloaded, Owner.KEIHO)


def today(step: Step) -> int:
    so_far = step.ledger.get(DOWNLOADED)
    return so_far.size if so_far and so_far.day == step.now.astimezone(JST).date() else 0


def account(step: Step, client: FeedClient) -> None:
    received = client.http.take_received()
    if received:
        metrics.DOWNLOADED.inc(received)
        step.ledger.put(DOWNLOADED, "", _Downloaded(step.now.astimezone(JST).date(), today(step) + received))


def used(step: Step, config: FeedConfig) -> float:
    """Return the share of today's budget that is spent, where 1 is all of it."""
    return today(step) / (config.daily_budget_mb * MB)
