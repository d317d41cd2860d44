"""A new `keiho run` each time, from a telegram's being served to a distant Slack's having the request."""

import json
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import urllib3

from benchmarks.figures import Figure, UnavailableError, Workload, ratio
from benchmarks.internet import ROUND_TRIP, Internet
from benchmarks.options import Options
from benchmarks.process import profiled
from benchmarks.slack import WORKSPACE_POSTS_A_SECOND, DistantSlack, Post
from benchmarks.stage import new_world, note_downloads, spawn
from tests.support.servers import eventually, free_port
from tests.support.story import rain, write_yaml
from tests.support.world import World

CHANNELS = 200
COLD_POST = 2.5 * ROUND_TRIP  # TCP, TLS 1.3, and the request's way there

ALLOWANCE_LEFT = 50
LEVELS = {"千代田区": 5, "新宿区": 4, "渋谷区": 3}
TEAMS_IN = {"千代田区": 30, "新宿区": 70, "渋谷区": 100}

BARE = """
import sqlite3, ssl, sys, urllib.request
from lxml import etree
database, tls = sqlite3.connect(sys.argv[1]), ssl.create_default_context(cafile=sys.argv[2])
database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (x)")
opener = urllib.request.build_opener(urllib.request.HTTPSHandler(context=tls))
print(flush=True)
root = etree.fromstring(opener.open(input()).read())
with database:
    database.execute("INSERT INTO t VALUES (?)", [root.tag])
opener.open(sys.argv[3] + "chat.postMessage", b'{"channel": "#bare", "text": "warning"}').read()
"""


@contextmanager
def _idling(towns: Sequence[str], options: Options) -> Iterator[tuple[World, Internet, DistantSlack, list[float]]]:
    """A team and a channel for each town named, with every connection gone cold."""
    with new_world(options, real_time=True) as world, closing(Internet(world.folder)) as internet:
        slack, served = DistantSlack(internet), note_downloads(world)
        world.configure(slack={"api_url": slack.url, "pace": 1}, feed={"interval": 1}, ca_file=str(internet.ca_file))
        for number, town in enumerate(towns):
            world.team(f"t{number}", areas=town, notify=[{"slack": f"#t{number}"}])
        spawn(world, options)
        internet.hang_up()
        yield world, internet, slack, served


def _await_posts(slack: DistantSlack, count: int) -> list[Post]:
    eventually(lambda: len(slack.posts) >= count, timeout=600)
    assert len({post.channel for post in slack.posts}) == count
    return slack.posts


def fanout(options: Options) -> Iterator[Figure | Workload]:
    if not (program := shutil.which("prometheus-alertmanager") or shutil.which("alertmanager")):
        raise UnavailableError("it needs Alertmanager: apt-get install prometheus-alertmanager")
    channels = options.teams or CHANNELS
    yield Workload(f"One warning for {channels} teams, each with a channel of its own, over TLS")
    for _ in range(options.runs):
        with (
            _idling(["千代田区"] * channels, options) as (world, _, slack, served),
            profiled(options, world.processes[0].pid, "fanout"),
        ):
            world.publish(rain(千代田区="03"))
            ours = _await_posts(slack, channels)[-1].at - served[0]
        theirs = _alertmanagers_time(program, channels)
        yield ratio(f"{channels} Slack channels, against Alertmanager", ours, theirs, target=1.5)


def _alertmanagers_time(program: str, channels: int) -> float:
    alerts = json.dumps([{"labels": {"alertname": "rain", "team": f"t{number}"}} for number in range(channels)])
    with new_world() as world, closing(Internet(world.folder)) as internet:
        slack = DistantSlack(internet)
        with _alertmanager(program, world.folder, slack.url, internet.ca_file) as url:
            start = time.perf_counter()
            urllib3.request("POST", url, body=alerts, headers={"Content-Type": "application/json"})
            return _await_posts(slack, channels)[-1].at - start


@contextmanager
def _alertmanager(program: str, folder: Path, slack_url: str, ca_file: Path) -> Iterator[str]:
    slack = {
        "api_url": f"{slack_url}chat.postMessage",
        "channel": "#{{ .GroupLabels.team }}",
        "http_config": {"tls_config": {"ca_file": str(ca_file)}},
    }
    route = {"receiver": "slack", "group_by": ["team"], "group_wait": "0s"}
    config = write_yaml(folder / "am.yml", {"route": route, "receivers": [{"name": "slack", "slack_configs": [slack]}]})
    address = f"127.0.0.1:{free_port()}"
    flags = f"--config.file={config}", f"--storage.path={folder}/am", f"--web.listen-address={address}"
    with subprocess.Popen([program, *flags, "--cluster.listen-address="], stderr=subprocess.DEVNULL) as process:
        try:
            urllib3.request("GET", f"http://{address}/-/ready", retries=urllib3.Retry(8, backoff_factor=0.1))
            yield f"http://{address}/api/v2/alerts"
        finally:
            process.kill()


def workspace_limit(runs: int) -> Iterator[Figure]:
    for run in range(runs):
        towns = random.Random(run).sample(list(TEAMS_IN), CHANNELS, counts=TEAMS_IN.values())
        with _idling(towns, Options()) as (world, _, slack, served):
            slack.workspace.left = ALLOWANCE_LEFT
            world.publish(rain(千代田区="33", 新宿区="43", 渋谷区="03"))
            posts = _await_posts(slack, CHANNELS)
        levels = [LEVELS[towns[int(post.channel.removeprefix("#t"))]] for post in posts]
        for floor, what in ((3, "all 200 channels"), (4, "the 100 at level 4 or 5")):
            times = [post.at - served[0] for post, level in zip(posts, levels, strict=True) if level >= floor]
            least = COLD_POST + (len(times) - ALLOWANCE_LEFT) / WORKSPACE_POSTS_A_SECOND
            yield ratio(f"Under the workspace limit, {what}, against what it allows", times[-1], least, target=1.1)
        # Within the allowance nobody waits, and the order is the network's.
        ahead = sum(levels[place] < max(levels[place:]) for place in range(ALLOWANCE_LEFT, CHANNELS))
        yield Figure("Posts ahead of worse news once it bites", ahead, 0, f"{len(slack.refusals)} refusals", unit="")


def after_idling(runs: int) -> Iterator[Figure]:
    for _ in range(runs):
        with _idling(["千代田区"], Options()) as (world, internet, slack, served):
            command = [sys.executable, "-c", BARE, world.folder / "bare.db", internet.ca_file, slack.url]
            with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as bare:
                bare.stdout.readline()
                telegram = world.publish(rain(千代田区="03"))
                _await_posts(slack, 1)
                bare.communicate(f"{world.jma.origin}/data/{telegram.name}\n")
        ours, theirs = (post.at - start for post, start in zip(slack.posts, served, strict=True))
        yield ratio("The first post after an idle hour, against a bare script", ours, theirs, target=1.2)
