"""At its first start Keiho learns what is in force without telling of history, and then tells each destination once."""

from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from bot.families.reading import type_of
from bot.jma import feeds
from bot.model.telegram_types import CURRENT, LEGACY
from bot.pipeline import news
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.service import copies
from bot.service.downloads import Downloader, Fetched, commit_or_isolate
from bot.service.engine import Engine
from bot.service.polling import Poller
from bot.state.sheets import ANYWHERE, EMPTY, Sheet

# This holds the feed.formats under which the first start was made.
STARTED: Shelf[str] = Shelf("started", str, Owner.KEIHO)

_DOWNLOAD_SECONDS = 60  # Whatever takes longer is told as news when it comes.


def has_started(engine: Engine) -> bool:
    return engine.recall(STARTED) == engine.config.file.feed.formats


def first_start(engine: Engine, pollers: Mapping[str, Poller], downloaders: Mapping[str, Downloader]) -> bool:
    """Return False if the main feed cannot be read, in which case the next poll tries again."""
    main, snapshots = pollers[feeds.MAIN.name], pollers[feeds.SNAPSHOTS.name]
    if not main.poll(catch_up=True):
        return False
    snapshots.poll(catch_up=True)  # The newest snapshot says how much of the main long feed is needed.
    main.catch_up()
    snapshots.catch_up()
    for feed in feeds.ON_DEMAND:
        if pollers[feed.name].poll(catch_up=True):
            pollers[feed.name].catch_up()
    if engine.recall(STARTED):
        _forget_the_other_generation(engine)

    def take_in(step: Step, connection: sa.Connection, batch: Sequence[Fetched]) -> None:
        downloaders[feeds.MAIN.name].record(step, connection, batch)
        reports = [fetched.report for fetched in batch if fetched.report]
        copies.receive_listed(step, engine.config, reports, quietly=True)

    for downloader in downloaders.values():
        batch = downloader.gather(_DOWNLOAD_SECONDS)
        commit_or_isolate(engine, batch, take_in)
        downloader.forget(batch)
    with engine.step() as (step, _):
        news.welcome(step)
        step.ledger.put(STARTED, "", engine.config.file.feed.formats)
    return True


def _forget_the_other_generation(engine: Engine) -> None:
    """Forget the state after a change of feed.formats, but for what comes the same way under both settings."""
    with engine.step() as (step, _):
        doubled = [key for key, sheet in step.state.sheets() if key.office != ANYWHERE and not _under_both(sheet)]
        step.edit(dict.fromkeys(doubled, EMPTY))


def _under_both(sheet: Sheet) -> bool:
    types = (type_of(slot.source.telegram) for slot in sheet.slots.values())
    return all(type_ and {CURRENT, LEGACY} <= set(type_.formats) for type_ in types)
