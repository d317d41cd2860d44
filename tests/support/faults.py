"""What goes wrong during the fault run."""

import random
import time
from collections import Counter

from bot.model.destinations import Channel
from tests.support.servers import hang_up

HTTP_FAULTS = [429, 500, 503, "drop", "post then drop", "post then 500"]
MISSING_SECONDS = 4


class Faults:
    """Each server draws from its own seeded sequence. Which request meets which fault still depends on timing."""

    def __init__(self, world, tools, seed):
        self.count = Counter()
        self._world = world
        self._rngs = {name: random.Random(f"{seed} {name}") for name in ("feed", "slack", *tools)}
        self._asked_for = set()
        self._missing_until = {}
        world.jma.faults["/"] = self._feed
        for name, tool in tools.items():
            self._break(name, tool)

    def _break(self, name, tool):
        if tool.channel is Channel.EMAIL:
            tool.server.refuse = lambda address: self._draw(name, 0.1, ["451 Later", "421 Closing", "550 5.1.1 No"])
            tool.server.refuse_data = lambda: self._draw(name, 0.05, ["452 No room", "554 5.2.2 Mailbox full"])
            tool.server.after_data = lambda: self._draw(name, 0.03, ["drop"])
        elif tool.channel.can.blocks:
            tool.server.chaos = lambda method: self._draw("slack", 0.2, [*HTTP_FAULTS, "internal_error", "page"])
        elif tool.channel in (Channel.WEBHOOK, Channel.APPRISE):  # Any 200 is their word for success.
            tool.server.chaos = lambda: self._draw(name, 0.2, HTTP_FAULTS)
        else:
            tool.server.chaos = lambda: self._draw(name, 0.2, [*HTTP_FAULTS, "page"])

    def _draw(self, server, rate, faults):
        if self._rngs[server].random() >= rate:
            return None
        self.count[server] += 1
        return self._rngs[server].choice(faults)

    def missing_for_a_while(self, telegram):
        """It will be listed, and its link will give a 404."""
        self._missing_until[f"_{telegram.code}_{telegram.office}"] = time.monotonic() + MISSING_SECONDS
        return telegram

    def _feed(self, request):
        fresh = request.path.startswith("/data/") and request.path not in self._asked_for
        self._asked_for.add(request.path)
        fault = self._draw("feed", 0.3, [404]) if fresh else self._draw("feed", 0.05, [503, "drop"])
        if any(part in request.path and time.monotonic() < end for part, end in list(self._missing_until.items())):
            fault = 404
        if fault == "drop":
            hang_up(request)
        elif fault:
            self._world.jma.reply(request, fault)
        return bool(fault)
