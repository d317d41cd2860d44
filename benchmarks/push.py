"""From JMA's issuing a warning to Slack's having the post, by DMDATA's socket and by the public feed.

What happens before Keiho can know is added, and the rest is measured, with every service far away.
"""

import time
from collections.abc import Iterator
from contextlib import closing
from statistics import mean
from urllib.parse import urlsplit

from benchmarks.figures import Figure, ratio
from benchmarks.internet import Internet
from benchmarks.polling import MAX_AGE, simulate_cache
from benchmarks.slack import DistantSlack
from benchmarks.stage import new_world
from bot.sources.pacing import next_poll
from tests.support.servers import eventually
from tests.support.story import rain
from tests.support.world import World

DMDATA_LAG = 1.0  # the longest of 22 saved telegrams
LISTING_LAG = (75 + 120) / 2  # until an entry shows in the feed, as others report it
OTHERS_ASK_EVERY = 0.05  # the busy cache, which is the feed's best case


def issue_to_post(runs: int) -> Iterator[Figure]:
    days = (simulate_cache(seed, lambda age: next_poll(60, age, MAX_AGE), OTHERS_ASK_EVERY) for seed in range(20))
    cache_lag = mean(delay for delay, _ in days)
    for _ in range(runs):
        pushed, polled = DMDATA_LAG + _to_slack(pushed=True), LISTING_LAG + _to_slack(pushed=False)
        yield ratio("Issue to post by DMDATA, against the feed", pushed, polled + cache_lag, target=0.02)
        yield ratio("The same, if the reported lag already includes the cache", pushed, polled, target=0.02)


def _to_slack(*, pushed: bool) -> float:
    """From DMDATA's sending the frame, or from JMA's serving the feed that lists the telegram."""
    with new_world(real_time=True) as world, closing(Internet(world.folder)) as internet:
        slack, jma = DistantSlack(internet), world.jma
        jma.origin = _far(internet, jma.origin)
        world.configure(slack={"api_url": slack.url, "pace": 1}, ca_file=str(internet.ca_file))
        world.configure(feed={"base_url": f"{jma.origin}/feed/", "interval": 1})
        world.team()
        start = (_push if pushed else _list)(world, internet, urlsplit(slack.url).port)
        eventually(lambda: slack.posts)
    return slack.posts[0].at - start


def _far(internet: Internet, url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(scheme=f"{parts.scheme}s", netloc=f"127.0.0.1:{internet.secure(parts.port)}").geturl()


def _push(world: World, internet: Internet, slack_port: int) -> float:
    dmdata = world.dmdata
    dmdata.socket_url = _far(internet, dmdata.socket_url)
    world.spawn()
    internet.hang_up(slack_port)
    dmdata.ping()
    [telegram], start = world.issue(rain(千代田区="03")), time.perf_counter()
    dmdata.push(telegram)
    return start


def _list(world: World, internet: Internet, slack_port: int) -> float:
    asked: list[float] = []

    def publish_when_asked(_request: object) -> None:
        if not asked:
            world.publish(rain(千代田区="03"))
            asked.append(time.perf_counter())

    world.spawn()
    internet.hang_up(slack_port)
    world.jma.faults["/feed/extra.xml"] = publish_when_asked
    return eventually(lambda: asked)[0]
