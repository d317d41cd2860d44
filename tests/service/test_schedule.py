"""The duties keep their pace whatever is done to the wall clock."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from bot.service.bot import Bot
from bot.service.runner import Runner
from bot.settings.config import load_config
from tests.support.servers import eventually


@pytest.mark.parametrize("step", [timedelta(minutes=-10), timedelta(days=-400), timedelta(days=20_000)], ids=str)
def test_polls_and_chores_carry_on_when_the_clock_steps(live, step):
    live.team()
    runner = Runner(Bot(load_config(live.configure())))
    runner.bot.open()
    runner.start()
    try:
        live.polls_pass()
        with time_machine.travel(datetime.now(UTC) + step):
            live.polls_pass(5)
            live.team("osaka")
            eventually(lambda: "osaka" in runner.bot.engine.rulebook.teams)
        live.polls_pass(5)
    finally:
        runner.stop()
