"""Runs the real bot against the made-up storm, in a database that is thrown away."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from bot import language
from bot.channels import Channel
from bot.delivery import channels
from bot.demo import chain, shock
from bot.demo.server import FeedServer
from bot.demo.storm import PEAK, SCENES, Storm
from bot.insight.health import FEEDS, HEARTBEAT
from bot.language import tr
from bot.made_up import builders
from bot.model.clock import system_clock
from bot.model.telegram_types import QUAKE_FEED
from bot.service.bot import Bot
from bot.service.runner import Runner
from bot.settings.config import Config, DmdataConfig, FeedConfig, OperatorConfig, WebConfig
from bot.store import entries, outbox
from bot.store.outbox import Fate

SCENE_SECONDS = 1.7
_LONGEST_SCENE_SECONDS = 30


def show(config: Config | None, *, send: bool, listen: tuple[str, int] | None, say: Callable[[str], None]) -> int:
    """Returns the number of messages that could not be delivered."""
    server = FeedServer(system_clock)
    with TemporaryDirectory(prefix="keiho-demo-", ignore_cleanup_errors=True) as folder:
        settings = _settings(config, server, Path(folder), listen)
        bot = Bot(settings, senders=None if send else channels.console_only(), mark="demo")
        runner = Runner(bot)
        try:
            runner.listen_for_signals()
            bot.open()
            stores = [town.code for town in chain.towns()] if listen and not config else []
            teams = bot.engine.rulebook.teams.values()
            storm = Storm((team for team in teams if not (stores and team.site_lists)), stores)
            struck = [town for towns in storm.towns for town in towns]
            intensities = shock.felt_off_kyushu(stores) if stores else shock.felt_everywhere(struck)
            server.publish(*storm.opening(system_clock()))
            say(tr("A made-up storm, served on this machine. None of this is real, and nothing comes from JMA."))
            runner.start()
            _play(runner, server, storm, intensities, say)
            with bot.database.visit() as connection:
                counts = outbox.counts(connection)
            return counts[Fate.PENDING] + counts[Fate.SENDING] + counts[Fate.FAILED]
        finally:
            runner.stop()
            server.close()


def _settings(config: Config | None, server: FeedServer, folder: Path, listen: tuple[str, int] | None) -> Config:
    base = config or Config()
    changes = {
        "rules": base.file.rules if config else str(_own_rules(folder, with_chain=listen is not None)),
        "database": f"sqlite:///{folder / 'demo.db'}",
        "feed": FeedConfig.model_construct(base_url=server.base_url, interval=0.2),
        # The real bot may be running: its operator, heartbeat and Slack commands are not the demo's to use.
        "operator": OperatorConfig.model_construct(name=base.file.operator.name, language=base.file.operator.language),
        "slack": base.settings_of(Channel.SLACK).values.model_copy(update={"app_token": None}),
        "dmdata": DmdataConfig(),
        "web": WebConfig.model_construct(listen=listen),
    }
    unset = {
        at: name
        for at, name in base.unset.items()
        if at[0] not in changes or at[:2] in (("slack", "token"), ("slack", "webhooks"))
    }
    return replace(base, file=base.file.model_copy(update=changes), unset=unset)


def _own_rules(folder: Path, *, with_chain: bool) -> Path:
    """Three small teams are as many as a terminal can show. The page has room for a chain of stores too."""
    rules = folder / "rules"
    rules.mkdir()
    for team in (files("bot.demo") / "teams" / language.current()).iterdir():
        (rules / team.name).write_bytes(team.read_bytes())
    if with_chain:
        chain.write(rules, language.current())
    return rules


def _play(
    runner: Runner, server: FeedServer, storm: Storm, intensities: dict[str, str], say: Callable[[str], None]
) -> None:
    stays_up = runner.web is not None
    if runner.web:
        say(tr("The status page is at {url}", url=runner.web.url))
    _let_it_arrive(runner, at_least=0.5)
    for scene in SCENES[: PEAK if stays_up else None]:
        if runner.stopping.is_set():
            return
        say(tr(scene.caption))
        server.publish(*storm.play(scene, system_clock(), timedelta(seconds=3600 if stays_up else 2 * SCENE_SECONDS)))
        _let_it_arrive(runner, at_least=SCENE_SECONDS)
    if runner.bot.pollers[QUAKE_FEED].needed:
        for tremor in shock.scenes(intensities, system_clock())[: shock.PEAK if stays_up else None]:
            if runner.stopping.is_set():
                return
            say(tr(tremor.caption))
            server.publish(*tremor.telegrams(system_clock()))
            _let_it_arrive(runner, at_least=1.1)  # Telegrams are dated to the second.
    if runner.web:
        say(tr("The storm stays at its peak at {url} until you press Ctrl-C.", url=runner.web.url))
        peak = system_clock()
        while not runner.wait(HEARTBEAT.total_seconds()):
            server.publish(builders.snapshot(system_clock(), storm.in_force, peak - timedelta(minutes=1)))


def _let_it_arrive(runner: Runner, at_least: float) -> None:
    """Wait for the bot, so that a slow machine shows the same messages."""
    begun, deadline = system_clock(), time.monotonic() + _LONGEST_SCENE_SECONDS
    runner.wait(at_least)
    while time.monotonic() < deadline and not _idle(runner.bot, begun) and not runner.wait(0.1):
        pass


def _idle(bot: Bot, since: datetime) -> bool:
    marks = [bot.engine.recall(FEEDS, feed) for feed, poller in bot.pollers.items() if poller.needed]
    polled_since = since + timedelta(seconds=0.2)
    if not (bot.started and all(mark and mark.read_at and mark.read_at > polled_since for mark in marks)):
        return False
    with bot.database.visit() as connection:
        failing = {entry.destination for entry in outbox.failing(connection, attempts=1)}
        unsent = [letter for letter in outbox.waiting(connection) if letter.destination not in failing]
        return not (unsent or any(entries.pending(connection, feed) for feed in bot.pollers))
