"""The day of a great quake: how soon its tsunami warning is posted, and what each aftershock costs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from operator import sub
from statistics import mean
from typing import NamedTuple

from benchmarks import process, tohoku
from benchmarks.figures import Figure, Workload, ratio
from benchmarks.options import Options
from benchmarks.outside import POLL_EVERY, Outside
from benchmarks.slack import Post
from benchmarks.stage import new_world
from bot.jma import areas
from bot.model.clock import system_clock

TEAMS = 300
A_MOMENT = POLL_EVERY + 0.1  # The bot's next poll is due by then.
PREFECTURES = [f"{number:02d}" for number in range(1, 48)]
# Each rule's own message shows what a post is about, however Keiho words the rest.
_TSUNAMI, _QUAKE = "Leave the coast", "Report to your manager"
_RULES = [
    {"match": {"min_severity": "warning", "hazards": ["rain", "landslide", "wind"]}},
    {"match": {"hazards": "tsunami"}, "message": _TSUNAMI},
    {"match": {"hazards": "earthquake"}, "message": _QUAKE},
]
_NEIGHBOURS = 5


class Cost(NamedTuple):
    cpu_seconds: float
    written: float
    requests: float  # to Slack. If two aftershocks differ in these, one of them was charged with other work.


@contextmanager
def _running(options: Options, *, nationwide: bool) -> Iterator[tuple[Outside, tohoku.Day]]:
    process.need_proc()
    with new_world(options, real_time=True) as world:
        for number in range(options.teams or TEAMS):
            watched = "全国" if nationwide else areas.places()[PREFECTURES[number % len(PREFECTURES)]].name
            world.team(f"t{number}", areas=watched, notify=[{"slack": f"#t{number}"}], rules=_RULES)
        with closing(Outside(world, options, marks=(_TSUNAMI, _QUAKE))) as keiho:
            keiho.wait_for_rest(0.5)
            yield keiho, tohoku.Day(system_clock())


def _teams(options: Options, *, nationwide: bool) -> str:
    return f"{options.teams or TEAMS} {'nationwide' if nationwide else 'one-prefecture'} teams"


def _first_posts(keiho: Outside, message: str, since: float = 0) -> dict[str, Post]:
    """Return each channel's first post that has a rule's message."""
    marked = (post for post in reversed(keiho.slack.posts[:]) if post.at > since and message in post.marks)
    return {post.channel: post for post in marked}


def warning(options: Options, *, nationwide: bool) -> Iterator[Figure | Workload]:
    name = "great-quake-nationwide" if nationwide else "great-quake"
    for _ in range(options.runs):
        with _running(options, nationwide=nationwide) as (keiho, day):
            with process.profiled(options, keiho.process.pid, f"{name}-alone"):
                listed = keiho.list_in_next_poll(day.warning())
                keiho.wait_until(lambda: _first_posts(keiho, _TSUNAMI))
                keiho.wait_for_rest(1.5)
            warned = set(_first_posts(keiho, _TSUNAMI))
            alone = _first_and_last(keiho, warned, listed)
        yield Workload(f"{_teams(options, nationwide=nationwide)}, of which {len(warned)} are told of the tsunami")

        for scene, what in (("beside", "beside three quake telegrams"), ("after", f"listed {A_MOMENT} s after them")):
            with _running(options, nationwide=nationwide) as (keiho, day):
                quakes = day.quakes()
                with process.profiled(options, keiho.process.pid, f"{name}-{scene}"):
                    if scene == "beside":
                        listed = keiho.list_in_next_poll(*quakes, day.warning())
                    else:
                        listed = keiho.list_at(keiho.list_in_next_poll(*quakes) + A_MOMENT, day.warning())
                    times = _first_and_last(keiho, warned, listed)
                _see_that_quakes_are_told(keiho)
                if not _first_posts(keiho, _QUAKE, since=listed):
                    yield Workload("In a run, no post about the quakes came after the warning had been listed")
            for post, ours, theirs in zip(("first", "last"), times, alone, strict=True):
                yield ratio(f"The 大津波警報's {post} post, {what}, against the same alone", ours, theirs, target=1.5)


def _first_and_last(keiho: Outside, channels: set[str], listed: float) -> tuple[float, float]:
    keiho.wait_until(lambda: _first_posts(keiho, _TSUNAMI).keys() >= channels)
    times = [post.at - listed for post in _first_posts(keiho, _TSUNAMI).values()]
    return min(times), max(times)


def _see_that_quakes_are_told(keiho: Outside) -> None:
    """A bot that dropped them would otherwise have the best figures."""
    keiho.wait_until(lambda: _first_posts(keiho, _QUAKE))


def swarm(options: Options, *, nationwide: bool) -> Iterator[Figure | Workload]:
    name = "swarm-nationwide" if nationwide else "swarm"
    for _ in range(options.runs):
        with _running(options, nationwide=nationwide) as (keiho, day):
            main_shock = [*day.quakes(), day.warning(), *day.later_tsunami()]
            keiho.list_in_next_poll(*main_shock)
            keiho.wait_until(lambda: _first_posts(keiho, _TSUNAMI) and _first_posts(keiho, _QUAKE))
            keiho.wait_for_rest(2)

            listed = keiho.list_in_next_poll(day.aftershock(system_clock()))
            keiho.wait_until(lambda: _first_posts(keiho, _QUAKE, since=listed))  # noqa: B023 (it is called at once)
            keiho.wait_for_rest(1.5)
            shaken = set(_first_posts(keiho, _QUAKE, since=listed))

            costs = []
            for number in range(2, options.aftershocks + 1):
                wanted = options if number in (2, options.aftershocks) else Options()
                with process.profiled(wanted, keiho.process.pid, f"{name}-{number}"):
                    costs.append(_cost_of_an_aftershock(keiho, day, shaken))
        yield Workload(
            f"{_teams(options, nationwide=nationwide)}; {len(main_shock)} telegrams of 2011, then "
            f"{options.aftershocks} aftershocks, each in {len(tohoku.AFTERSHOCK_TOWNS)} towns and told to {len(shaken)}"
        )
        yield from _growth(f"Aftershock {options.aftershocks}, against the second", costs[-1:], costs[:1], target=1.5)
        if len(costs) >= 2 * _NEIGHBOURS:
            what = f"The mean of the last {_NEIGHBOURS}, against {_NEIGHBOURS} from the second on"
            yield from _growth(what, costs[-_NEIGHBOURS:], costs[:_NEIGHBOURS], target=None)


def _cost_of_an_aftershock(keiho: Outside, day: tohoku.Day, channels: set[str]) -> Cost:
    aftershock = day.aftershock(system_clock())
    keiho.checkpoint()
    keiho.wait_for_poll()
    before = _spent(keiho)
    listed = keiho.list_in_next_poll(aftershock)
    keiho.wait_until(lambda: _first_posts(keiho, _QUAKE, since=listed).keys() >= channels)
    keiho.wait_for_rest(0.25)
    return Cost(*map(sub, _spent(keiho), before))


def _spent(keiho: Outside) -> Cost:
    return Cost(keiho.cpu_seconds(), keiho.bytes_written(), keiho.slack.requests)


def _growth(what: str, late: list[Cost], early: list[Cost], target: float | None) -> Iterator[Figure]:
    after, before = (Cost(*map(mean, zip(*costs, strict=True))) for costs in (late, early))
    yield ratio(f"{what}: CPU", after.cpu_seconds, before.cpu_seconds, target)
    detail = f"{after.written / 1e6:.2f} MB against {before.written / 1e6:.2f} MB"
    detail += f", with {after.requests:g} and {before.requests:g} requests to Slack"
    yield Figure(f"{what}: bytes written", after.written / before.written, target, detail)
