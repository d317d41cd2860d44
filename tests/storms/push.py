"""DMDATA at its worst, in the place of the bot's socket."""

import random
from dataclasses import replace
from datetime import timedelta

from bot.service.pushes import Pushes
from bot.settings.config import DmdataConfig
from bot.sources.dmdata_socket import push_in
from tests.storms.subjects import MINUTE, START
from tests.support.dmdata import KEY, frame_of


def has_push(seed):
    return random.Random(f"has push {seed}").random() < 0.25


class Push:
    """It has its own randomness, so that a seed has the same weather and faults with it and without."""

    def __init__(self, seed, published):
        rng = random.Random(f"push {seed}")
        lost = rng.choice([0, 0.1, 0.3])
        begins = [START + rng.randrange(-3, 70) * MINUTE for _ in range(rng.randrange(3))]
        outages = [(begin, begin + rng.randrange(1, 30) * MINUTE) for begin in begins]
        self._coming = []
        for sent in published:
            for _ in range(rng.choice([1] * 9 + [2])):
                at = sent.telegram.sent_at + timedelta(seconds=rng.choice([1] * 8 + [30, 200]))
                if rng.random() >= lost and not any(begin <= at < end for begin, end in outages):
                    self._coming.append((at, sent))
        self._coming.sort(key=lambda arrival: arrival[0])
        self._bot = self._pushes = None

    @staticmethod
    def configured(config):
        return replace(config, file=config.file.model_copy(update={"dmdata": DmdataConfig(api_key=KEY)}))

    def before(self, moment):
        """Each telegram that is sent down the socket until then, with its time."""
        while self._coming and self._coming[0][0] <= moment:
            yield self._coming.pop(0)

    def hand_over(self, bot, sent, at):
        if bot is not self._bot:
            self._bot, self._pushes = bot, Pushes(bot.engine)
        if bot.started and bot.engine.interest.wants(sent.telegram.code, sent.telegram.office):
            sent.pushed_at = sent.pushed_at or at
            sent.served_at = sent.served_at or at
        self._pushes.offer(push_in(frame_of(sent.telegram)))
        self.flush(bot)

    def flush(self, bot):
        """After a poll too, for what has waited for the first start."""
        if bot is self._bot:
            self._pushes.flush()
            bot.courier.flush(0)
