"""The only two things that set-up sends, each when a button is pressed."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

from bot.channels.contract import Finding
from bot.delivery.trial import try_out
from bot.jma import feeds
from bot.language import current
from bot.messages.rendering import Renderer
from bot.model.clock import system_clock
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.network.http import HttpError
from bot.pipeline.step import Pipeline, Step
from bot.rules.matching import Rulebook
from bot.rules.notices import Notice
from bot.settings.config import Config
from bot.sources.client import FeedClient, Validators


def send_test(config: Config, destinations: Iterable[Destination]) -> list[Finding]:
    step = Step(Pipeline(Rulebook([]), Renderer(operator=config.file.operator.name)), system_clock())
    notice = Notice(replace(step.pipeline.operator, language=current()), Purpose.TEST)
    return list(try_out(config, [step.send(notice, destination) for destination in destinations]))


def feed_failure(config: Config) -> str:
    """Read JMA's feed once, and say why that failed, if it did."""
    client = FeedClient(config.file.feed.base_url, config.file.feed.timeout)
    with closing(client.http):
        try:
            client.feed(feeds.MAIN.name, Validators(), system_clock())
        except HttpError as error:
            return str(error)
    return ""
