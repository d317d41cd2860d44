"""A terminal that is paused, as a click in a Windows console leaves it."""

import io
import logging
import os
import subprocess
import threading
from contextlib import suppress

import pytest

from bot.telemetry import logs
from tests.support.servers import eventually
from tests.support.story import rain
from tests.support.world import KEIHO, environment


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.resumed = threading.Event()

    def write(self, text):
        assert self.resumed.wait(60), "the log made its caller wait"
        return super().write(text)


def test_lines_wait_in_order_and_those_that_find_no_room_are_counted():
    terminal = Terminal()
    handler = logs.QueuedHandler(terminal, room=3)
    log = logging.Logger("paused")  # noqa: LOG001 (it must not reach the handlers of other tests)
    log.addHandler(handler)
    for number in range(10):
        log.info("line %d", number)
    terminal.resumed.set()
    handler.flush()
    log.info("afterwards")
    handler.close()

    *kept, notice, last = terminal.getvalue().splitlines()
    assert kept[:3] == ["line 0", "line 1", "line 2"]
    assert (notice.startswith(f"{10 - len(kept)} lines of the log were dropped"), last) == (True, "afterwards")


@pytest.fixture
def paused_terminal():
    """A pipe that is full and that nobody reads, so that the very first write to it blocks."""
    if os.name != "posix":
        pytest.skip("needs a pipe that can be filled without blocking")
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writing, bytes(512))
    os.set_blocking(writing, True)
    yield writing
    os.close(reading)
    os.close(writing)


def test_the_real_process_alerts_and_stops_while_its_terminal_is_paused(live, paused_terminal):
    live.team(notify=["console", {"slack": "#bosai"}])
    live.configure(log={"level": "debug"})
    output = {"stdout": paused_terminal, "stderr": paused_terminal}
    with subprocess.Popen([*KEIHO, "run"], cwd=live.folder, env=environment(), **output) as bot:
        try:
            live.polls_pass()
            for count, code in enumerate(("03", "43", "33"), 1):
                live.publish(rain(千代田区=code))
                eventually(lambda count=count: len(live.slack.to("#bosai")) == count)
            bot.terminate()
            assert bot.wait(60) == 0
        finally:
            bot.kill()
