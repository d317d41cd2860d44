"""Old telegrams that download at different speeds."""

import threading
from datetime import timedelta

from tests.support.servers import eventually
from tests.support.story import rain, wind


def test_a_warning_that_came_and_went_during_downtime_is_not_told_while_its_lifting_downloads(world):
    world.start()
    world.now += timedelta(hours=3)
    world.publish(rain(千代田区="33"), ago=timedelta(hours=2))
    lifting = world.publish(rain(千代田区=""), ago=timedelta(hours=1))
    world.publish(wind(千代田区="05"))
    release = threading.Event()
    world.jma.faults[lifting.name] = lambda request: release.wait(60) and False
    world.bot.pollers["extra"].poll()

    def told():
        world.bot.collect("extra", patience=0.3)
        world.bot.courier.flush(0)
        return "".join(post["text"] for post in world.slack.to("#bosai"))

    eventually(lambda: "暴風警報" in told())
    meanwhile = told()
    release.set()
    world.poll()
    assert "大雨特別警報 発表" not in meanwhile
