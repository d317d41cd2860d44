"""The real process under every fault at once. `make faults` is the full run, and the tests make a short one.

Each team watches one town and is told through several tools. Kind after kind is issued there, and then lifted. A
notification is one such event at one destination: it is lost if it never arrives, and repeated if it arrives twice.

The last lifting shares its poll with a new warning whose link gives a 404. So from its first warning until that one is
lifted, a town always has a warning that the bot has seen listed, and any all-clear in that time is false.
"""

import argparse
import random
import re
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import cycle
from pathlib import Path

from bot.families.warnings import kinds
from bot.families.warnings import reader as warnings
from bot.jma import areas
from bot.made_up import builders
from bot.model.clock import JST
from bot.model.destinations import Channel
from tests.support import postgres
from tests.support.faults import Faults
from tests.support.servers import eventually
from tests.support.story import snapshot
from tests.support.tools import TOOLS, opened
from tests.support.world import World

KINDS = [kinds.WEATHER[code] for code in ("03", "49", "08", "05", "07", "06", "14", "20", "02")]
LAST_LIFTED, *_, LATECOMER = KINDS  # which JMA sends in different telegrams
FOR_EVERY_TEAM = ("slack", "email")
OTHERS_PER_TEAM = 2
STALL_SECONDS = 400  # Teams may have to wait five minutes.

ALL_CLEAR = re.compile("すべて解除|なくなりました|発表されていません")


@dataclass
class Result:
    expected: Counter  # by tool, as the next two are
    lost: Counter
    repeated: Counter
    repeated_needlessly: list  # whole inboxes, where there is a look-up or an id to go by, or a new Message-ID
    false_all_clears: list
    true_all_clears: int
    kills: int
    faults: Counter
    seconds: int

    @property
    def passed(self):
        return not (self.lost.total() or self.repeated_needlessly or self.false_all_clears)


@dataclass
class Team:
    name: str
    town: str
    tools: dict
    in_force: list = field(default_factory=list)
    first_warned_at: datetime | None = None

    def all_clears(self):
        """In posts and edits after the welcome, but for those marked late or dated before the storm."""
        posts = (post for tool in self.tools.values() for post in tool.posts(self.name)[1:])
        claims = (text for post in posts for text in (post.text, *post.edits) if ALL_CLEAR.search(text))
        return [text for text in claims if "遅れて配信" not in text and not self._dated_before_the_storm(text)]

    def _dated_before_the_storm(self, text):
        dated = re.search(r"(\d+)月(\d+)日 (\d+):(\d+)時点", text.partition("―")[0])  # not JMA's byline
        if not dated:
            return False
        minute = datetime(self.first_warned_at.year, *map(int, dated.groups()), tzinfo=JST)
        return minute + timedelta(minutes=1) <= self.first_warned_at


def events_in(posts):
    """Each message's own news, and not a list of what is in force. The first line counts where nothing repeats it.

    発表中 counts: it is how a warning is told when a later telegram brought it first.
    """
    events = Counter()
    for post in posts:
        title, _, body = post.text.partition("\n")
        body = re.sub("同じ地域で.*", "", body)  # This line names a graver warning that stands, and is no news.
        news, _, earlier = re.split("現在発表中|ほかに発表中", body)[0].partition("これまでの経過")
        headed = any(re.search(f"{kind.name}( 発表| 解除|が出ていました)", news) for kind in KINDS)
        events.update(_events((news if headed else title) + earlier))
    return events


def _events(text):
    return [(kind.name, verb) for kind in KINDS for verb in re.findall(f"{kind.name} (発表|解除)", text)]


class Run:
    def __init__(self, world, tools, teams, seed, variables):
        self.world = world
        self.rng = random.Random(seed)
        self.kills = 0
        self.false_all_clears = []
        self._variables = variables
        others = cycle([name for name in tools if name not in FOR_EVERY_TEAM] or tools)
        self.teams = []
        for number, office in enumerate(areas.at_level(areas.Level.OFFICE)[:teams]):
            names = {*FOR_EVERY_TEAM, *(next(others) for _ in range(OTHERS_PER_TEAM))}
            self._add(Team(f"t{number}", min(office.towns), {name: tools[name] for name in tools if name in names}))
        world.publish(snapshot(timedelta(minutes=2)))  # Without one, no all-clear could ever be proved.
        two = world.settings.get("database", "").startswith("postgresql")
        self.instances = [world.spawn(**variables) for _ in range(2 if two else 1)]
        eventually(lambda: all(posts for *_, posts in self.inboxes()))  # the welcome, which says that all is calm
        self.faults = Faults(world, tools, seed)

    def _add(self, team):
        notify = [
            tool.connect(team.name, owner=team.name) if tool.channel is Channel.MSTEAMS else tool.connect(team.name)
            for tool in team.tools.values()
        ]
        self.world.team(team.name, areas=team.town, notify=notify, rules=[{"name": "all"}])
        self.teams.append(team)

    def _toggled(self, team, kind):
        """The maker of the telegram that issues the kind, or lifts it."""
        before = team.in_force
        now = [code for code in before if code != kind.code] if kind.code in before else [*before, kind.code]
        team.in_force = now
        code = next(code for code, hazards in warnings.HAZARDS.items() if kind.hazard in hazards)
        return lambda at: builders.warning(code, at, {team.town: now}, {team.town: before})

    def toggle(self, team, kind):
        team.first_warned_at = team.first_warned_at or self.world.clock()
        self.world.publish(self._toggled(team, kind))

    def lift_the_last_as_another_comes(self, team, kind):
        latecomer = self._toggled(team, LATECOMER)
        self.world.publish(lambda at: self.faults.missing_for_a_while(latecomer(at)), self._toggled(team, kind))

    def end_the_storm(self, team, kind):
        self.false_all_clears += team.all_clears()
        self.toggle(team, kind)

    def kill(self):
        """The one that is working, and if possible while it is in the middle of sending."""
        calls, deadline = len(self.world.slack.calls), time.monotonic() + 1
        while len(self.world.slack.calls) == calls and time.monotonic() < deadline:
            time.sleep(0.001)
        time.sleep(self.rng.random() * 0.02)
        victim = next((process for process in self.instances if "Loaded" in process.log()), self.instances[0])
        victim.kill()
        victim.wait()
        self.kills += 1
        self.instances[self.instances.index(victim)] = self.world.spawn(wait=False, **self._variables)

    def phase(self, act, own_kinds, kills, awaited):
        events = [(team, kind) for team in self.teams for kind in own_kinds]
        self.rng.shuffle(events)
        kill_after = {len(events) * (n + 1) // kills - 1 for n in range(kills)}
        for index, event in enumerate(events):
            act(*event)
            if index in kill_after:
                self.kill()
                self.world.polls_pass(2)
            else:
                time.sleep(0.1)
        # A lifting that overtook its warning would rightly cancel it, so all must arrive before the next phase.
        missing, progress_at = None, time.monotonic()
        while missing != 0 and time.monotonic() - progress_at < STALL_SECONDS:
            time.sleep(1)
            self.cli("retry")  # as the operator would, for what was refused
            still = self.missing(awaited).total()
            missing, progress_at = still, progress_at if still == missing else time.monotonic()

    def cli(self, *arguments):
        return self.world.cli(*arguments, **self._variables)

    def inboxes(self):
        return [(name, tool, tool.posts(team.name)) for team in self.teams for name, tool in team.tools.items()]

    def missing(self, awaited):
        lost = Counter()
        for name, _, posts in self.inboxes():
            arrived = events_in(posts)
            lost[name] += sum(not arrived[kind.name, verb] for kind, verb in awaited)
        return lost


def _repeats(posts):
    return sum(count - 1 for count in events_in(posts).values())


def _repeats_needlessly(tool, posts):
    if tool.channel is Channel.EMAIL:
        return _repeats({post.sent["Message-ID"]: post for post in posts}.values()) > 0
    return (tool.channel.can.look_up or tool.channel.can.idempotent) and _repeats(posts) > 0


def _shown(name, posts):
    return "\n\n".join(f"[{name}] {post.text}" for post in posts)


def _play(state, kills, kind_count):
    usual = KINDS[: kind_count - 1]
    issued, lifted = ([(kind, verb) for kind in (*usual, LATECOMER)] for verb in ("発表", "解除"))
    few = kills // 8
    state.phase(state.toggle, usual, (kills + 1) // 2 - few, issued[:-1])
    state.phase(state.toggle, usual[1:], kills // 2 - few, lifted[1:-1])
    state.phase(state.lift_the_last_as_another_comes, [LAST_LIFTED], few, [lifted[0], issued[-1]])
    state.phase(state.end_the_storm, [LATECOMER], few, [lifted[-1]])
    # Whatever is still in the outbox could yet turn into a repeat.
    eventually(lambda: state.cli("retry") and not state.cli("history", "--undelivered", "--json").stdout, STALL_SECONDS)
    return [*issued, *lifted]


def run(folder, database, teams, kills, seed, tools=tuple(TOOLS), checkout=None, kind_count=9):
    begun = time.monotonic()
    variables = {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "1"} if checkout else {}
    with ExitStack() as stack:
        world = stack.enter_context(closing(World(folder, database, real_time=True)))
        state = Run(world, {name: stack.enter_context(opened(name, world)) for name in tools}, teams, seed, variables)
        events = _play(state, kills, kind_count)
        expected, repeated = Counter(), Counter()
        for name, _, posts in state.inboxes():
            expected[name] += len(events)
            repeated[name] += _repeats(posts)
        return Result(
            expected,
            state.missing(events),
            repeated,
            [_shown(name, posts) for name, tool, posts in state.inboxes() if _repeats_needlessly(tool, posts)],
            state.false_all_clears,
            sum(len(team.all_clears()) for team in state.teams) - len(state.false_all_clears),
            state.kills,
            state.faults.count,
            int(time.monotonic() - begun),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postgresql", action="store_true", help="two instances, on the server in KEIHO_TEST_POSTGRES")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--checkout", type=Path, help="run the bot of another checkout, to compare")
    for name, default in (("teams", 40), ("kills", 50), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    database = postgres.fresh_database() if options.postgresql else nullcontext("sqlite:///keiho.db")
    with tempfile.TemporaryDirectory() as folder, database as url:
        result = run(Path(folder), url, options.teams, options.kills, options.seed, options.tools, options.checkout)
    figures = {name: len(value) if isinstance(value, list) else value for name, value in vars(result).items()}
    sys.stdout.write("".join(f"{name}: {value}\n" for name, value in figures.items()))
    sys.stdout.write("".join(f"\n{text}\n" for text in (*result.false_all_clears[:3], *result.repeated_needlessly[:3])))
    sys.exit(not result.passed)


if __name__ == "__main__":
    main()
