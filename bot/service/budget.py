"""The day's download, kept well below the 10 GB at which JMA blocks an address."""

from datetime import date

from bot.model.clock import JST
from bot.model.limits import MB
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.settings.config import FeedConfig
from bot.sources.client import FeedClient
from bot.telemetry import metrics

DOWNLOADED: Shelf[tuple[date, int]] = Shelf("downloaded", tuple[date, int])


def today(step: Step) -> int:
    day, size = step.ledger.get(DOWNLOADED) or (None, 0)
    return size if day == step.now.astimezone(JST).date() else 0


def account(step: Step, client: FeedClient) -> None:
    if received := client.http.take_received():
        metrics.DOWNLOADED.inc(received)
        step.ledger.put(DOWNLOADED, "", (step.now.astimezone(JST).date(), today(step) + received))


def used(step: Step, config: FeedConfig) -> float:
    return today(step) / (config.daily_budget_mb * MB)
