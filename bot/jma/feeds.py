"""JMA's feeds, one record each. The service and its health go by what a record says, and never by which feed it is."""

from dataclasses import dataclass
from datetime import timedelta
from enum import Enum, auto

from bot.language import later
from bot.model.telegram_types import QUAKE_FEED, REGULAR_FEED, URGENT_FEED


class Role(Enum):
    MAIN = auto()  # It is always read, and without it Keiho is blind.
    SNAPSHOTS = auto()  # It is always read. It makes up for what the main feed has lost, and its telegrams are large.
    ON_DEMAND = auto()  # It is read only while a rule wants something of it, and has its own catch-up and health.


@dataclass(frozen=True, slots=True)
class Feed:
    name: str  # JMA's, which is also its key in the database, in metrics and in a type of telegram
    role: Role
    carries: str  # in plain words, which go through `tr` where they are shown
    frozen_after: timedelta  # for how long it may answer with nothing new
    downloads: int  # how many of its telegrams are downloaded at once
    readers: int  # how many are parsed at once
    push_batch: int  # how many pushed ones are read before any is committed

    @property
    def long_name(self) -> str:
        """The name of its long feed, which lists the last week."""
        return f"{self.name}_l"

    @property
    def is_main(self) -> bool:
        return self.role is Role.MAIN

    @property
    def on_demand(self) -> bool:
        return self.role is Role.ON_DEMAND

    @property
    def brings_news(self) -> bool:
        """Whether a gap in it can hide a change. Each snapshot replaces the last, so a gap among those cannot."""
        return self.role is not Role.SNAPSHOTS


# They are polled in this order, the most urgent first.
ALL = (
    Feed(
        QUAKE_FEED,
        Role.ON_DEMAND,
        later("earthquakes, tsunami and volcanoes"),
        frozen_after=timedelta(hours=12),  # It has been seen to rest for three hours.
        downloads=4,
        readers=4,
        push_batch=1,
    ),
    Feed(
        URGENT_FEED,
        Role.MAIN,
        later("weather warnings, river floods and other urgent weather"),
        frozen_after=timedelta(hours=6),  # It has been seen to rest for 100 minutes.
        downloads=8,
        readers=8,
        push_batch=20,
    ),
    Feed(
        REGULAR_FEED,
        Role.SNAPSHOTS,
        later("the nationwide list of warnings, and forecasts"),
        frozen_after=timedelta(minutes=25),  # A snapshot comes every ten minutes.
        downloads=2,
        readers=1,  # A telegram takes ten times its size while it is parsed.
        push_batch=1,
    ),
)

BY_NAME = {feed.name: feed for feed in ALL}
[MAIN] = (feed for feed in ALL if feed.is_main)
[SNAPSHOTS] = (feed for feed in ALL if feed.role is Role.SNAPSHOTS)
ON_DEMAND = tuple(feed for feed in ALL if feed.on_demand)
WITH_NEWS = tuple(feed for feed in ALL if feed.brings_news)
