"""One warning to 500 recipients, under the two limits of Microsoft 365: 3 connections, and 30 mails a minute."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta
from typing import Any

from benchmarks.figures import Figure, ratio
from benchmarks.internet import ANSWER, ROUND_TRIP, Internet
from benchmarks.stage import new_world, note_downloads
from tests.support.mail import PASSWORD, Mail
from tests.support.servers import eventually
from tests.support.story import rain

RECIPIENTS = [f"r{number}@example.com" for number in range(500)]
CONNECTIONS, PER_MINUTE = 3, 30

SIGNING_IN = 7 * ROUND_TRIP  # TCP, the greeting, EHLO, STARTTLS, TLS, EHLO, AUTH
ONE_MAIL = 2 * ROUND_TRIP + ANSWER  # the pipelined envelope, then the text


class Provider(Mail):
    def __init__(self, *arguments: Any) -> None:
        self._open: set[Any] = set()
        super().__init__(*arguments)

    async def handle_EHLO(self, server: Any, session: Any, envelope: Any, name: str, replies: list[str]) -> list[str]:  # noqa: N802
        self._open = {other for other in self._open if other.transport} | {server}
        if len(self._open) > CONNECTIONS:
            return ["432 4.3.2 Concurrent connections limit exceeded"]
        return await super().handle_EHLO(server, session, envelope, name, replies)


def five_hundred(runs: int) -> Iterator[Figure]:
    least = SIGNING_IN + math.ceil(len(RECIPIENTS) / CONNECTIONS) * ONE_MAIL - ANSWER - ROUND_TRIP / 2
    for _ in range(runs):
        yield ratio("500 mails on 3 connections, against the least", _on_three_connections(), least, target=1.2)
    least = (math.ceil(len(RECIPIENTS) / PER_MINUTE) - 1) * 60
    for level, code in ((4, "43"), (3, "03")):
        what = f"500 mails of level {level} at 30 a minute, against the least"
        yield ratio(what, _at_thirty_a_minute(code), least, target=1.2)


def _on_three_connections() -> float:
    with new_world(real_time=True) as world, closing(Internet(world.folder)) as internet:
        world.mail, served, arrivals = Provider("starttls", world.folder / "ca.pem"), note_downloads(world), []
        world.mail.after_data = lambda: arrivals.append(time.perf_counter()) or ANSWER
        account = {"port": internet.relay(world.mail.port), "ca_file": "ca.pem", "password": PASSWORD}
        world.configure(email=world.mail.settings | account, feed={"interval": 1})
        world.team(notify=[{"email": RECIPIENTS}])
        world.spawn()
        internet.hang_up()
        world.publish(rain(千代田区="03"))
        eventually(lambda: len(arrivals) >= len(RECIPIENTS), timeout=600)
        assert sorted(address for mail in world.mail.raw for address in mail.rcpt_tos) == sorted(RECIPIENTS)
    return arrivals[-1] - served[0]


def _at_thirty_a_minute(code: str) -> float:
    """On a clock that jumps to each next send, since it is all waiting."""
    with new_world() as world:
        arrivals: list[datetime] = []
        world.mail.after_data = lambda: arrivals.append(world.now)
        world.configure(email=world.mail.settings | {"per_minute": PER_MINUTE})
        world.team(notify=[{"email": RECIPIENTS}])
        world.start().poll(rain(千代田区=code))
        while (wait := world.bot.courier.turn()) is not None:
            world.now += timedelta(seconds=wait)
            world.bot.courier.flush()
    assert len(arrivals) == len(RECIPIENTS)
    spans = (last - first for first, last in zip(arrivals, arrivals[PER_MINUTE:], strict=False))
    assert min(spans) >= timedelta(minutes=1), "the server would have refused one"
    return (arrivals[-1] - arrivals[0]).total_seconds()
