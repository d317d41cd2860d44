"""The real process under every fault at once. `make faults` is the full run, and the tests make a short one.

Each team watches one town and is told in Slack and by mail. Kind after kind is issued there, and then lifted. A
notification is one such event at one destination: it is lost if it never arrives, and repeated if it arrives twice.
"""

import argparse
import random
import re
import sys
import tempfile
import time
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from bot.demo import builders
from bot.jma import areas, kinds, warnings
from tests.support import postgres
from tests.support.mail import body
from tests.support.servers import eventually, hang_up
from tests.support.slack import texts
from tests.support.world import World

KINDS = [kinds.WEATHER[code] for code in ("03", "49", "08", "05", "07", "06", "14", "20")]
SLACK_FAULTS = [429, 500, 503, "drop", "post then drop", "post then 500", "internal_error", "page"]
STALL_SECONDS = 180


@dataclass
class Result:
    expected: int
    lost: int
    repeated_in_slack: int
    repeated_in_mail: int
    repeated_under_a_new_message_id: int
    messages: int
    kills: int
    faults: Counter
    seconds: int


class Faults:
    """Each server draws from its own seeded sequence. Which request meets which fault still depends on timing."""

    def __init__(self, world, seed):
        self.count = Counter()
        self._world = world
        self._rngs = {name: random.Random(f"{seed} {name}") for name in ("slack", "mail", "feed")}
        self._asked_for = set()
        world.slack.chaos = lambda method: self._draw("slack", 0.2, SLACK_FAULTS)
        world.mail.refuse = lambda address: self._draw("mail", 0.1, ["451 Try later", "421 Closing", "550 Refused"])
        world.mail.refuse_data = lambda: self._draw("mail", 0.05, ["452 No room", "554 Refused"])
        world.jma.faults["/"] = self._feed

    def _draw(self, server, rate, faults):
        if self._rngs[server].random() < rate:
            fault = self._rngs[server].choice(faults)
            self.count[f"{server} {str(fault)[:3] if server == 'mail' else fault}"] += 1
            return fault
        return None

    def _feed(self, request):
        fresh = request.path.startswith("/data/") and request.path not in self._asked_for
        self._asked_for.add(request.path)
        fault = self._draw("feed", 0.3, [404]) if fresh else self._draw("feed", 0.05, [503, "drop"])
        if fault == "drop":
            hang_up(request)
        elif fault:
            self._world.jma.reply(request, fault)
        return bool(fault)


def events_in(text):
    """A message's own news: not its first line, which repeats one, nor a list of what is in force.

    発表中 counts: it is how a warning is told when a later telegram brought it first.
    """
    news = text.partition("\n")[2].partition("現在発表中")[0]
    return [(kind.name, verb) for kind in KINDS for verb in re.findall(f"{kind.name} (発表|解除)", news)]


def arrivals(world, team):
    in_slack = [
        "\n".join(texts([b for b in post["blocks"] if b["type"] != "header"])) for post in world.slack.to(f"#t{team}")
    ]
    mails = world.mail.to(f"t{team}@example.com")
    distinct = {mail["Message-ID"]: mail for mail in mails}.values()
    return (
        Counter(event for text in in_slack for event in events_in("\n" + text)),
        Counter(event for mail in mails for event in events_in(body(mail))),
        Counter(event for mail in distinct for event in events_in(body(mail))),
    )


class Run:
    def __init__(self, world, teams, seed):
        self.world = world
        self.rng = random.Random(seed)
        self.towns = [min(office.towns) for office in areas.at_level(areas.Level.OFFICE)][:teams]
        self.in_force = [[] for _ in self.towns]
        self.instances = []
        self.kills = 0
        for team, town in enumerate(self.towns):
            notify = [{"slack": f"#t{team}"}, {"email": f"t{team}@example.com"}]
            world.team(f"t{team}", areas=town, notify=notify, rules=[{"name": "all"}])
            world.slack.channels.add(f"#t{team}")

    def toggle(self, team, kind):
        before = self.in_force[team]
        now = self.in_force[team] = [code for code in before if code != kind.code] + [kind.code] * (
            kind.code not in before
        )
        code = next(code for code, hazards in warnings.HAZARDS.items() if kind.hazard in hazards)
        town = self.towns[team]
        self.world.publish(lambda at: builders.warning(code, at, {town: now}, {town: before}))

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
        self.instances[self.instances.index(victim)] = self.world.spawn(wait=False)

    def phase(self, verb, kills):
        events = [(team, kind) for team in range(len(self.towns)) for kind in KINDS]
        self.rng.shuffle(events)
        kill_after = {len(events) * (n + 1) // kills - 1 for n in range(kills)}
        for index, event in enumerate(events):
            self.toggle(*event)
            if index in kill_after:
                self.kill()
                self.world.polls_pass(2)
            else:
                time.sleep(0.1)
        # A lifting that overtook its warning would rightly cancel it, so all must arrive before the next phase.
        missing, progress_at = None, time.monotonic()
        while missing != 0 and time.monotonic() - progress_at < STALL_SECONDS:
            self.world.cli("retry")  # as the operator would, for the mails that got a 5xx
            still = self.missing([verb])
            missing, progress_at = still, progress_at if still == missing else time.monotonic()

    def missing(self, verbs):
        seen = [counter for team in range(len(self.towns)) for counter in arrivals(self.world, team)[:2]]
        return sum(not counter[kind.name, verb] for counter in seen for kind in KINDS for verb in verbs)


def run(folder, database, teams, kills, seed):
    begun = time.monotonic()
    world = World(folder, database, real_time=True)
    try:
        state = Run(world, teams, seed)
        state.instances = [world.spawn() for _ in range(2 if database.startswith("postgresql") else 1)]
        faults = Faults(world, seed)
        state.phase("発表", kills // 2)
        state.phase("解除", kills - kills // 2)
        # Whatever is still in the outbox could yet turn into a repeat.
        eventually(
            lambda: world.cli("retry") and not world.cli("history", "--undelivered", "--json").stdout, STALL_SECONDS
        )
        counters = [arrivals(world, team) for team in range(teams)]
        repeats = [sum(count - 1 for own in counters for count in own[index].values()) for index in range(3)]
        messages = sum(len(world.slack.to(f"#t{team}")) for team in range(teams)) + len(world.mail.mails)
        expected, lost = teams * len(KINDS) * 4, state.missing(["発表", "解除"])
        return Result(expected, lost, *repeats, messages, state.kills, faults.count, int(time.monotonic() - begun))
    finally:
        world.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postgresql", action="store_true", help="two instances, on the server in KEIHO_TEST_POSTGRES")
    for name, default in (("teams", 40), ("kills", 50), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    database = postgres.fresh_database() if options.postgresql else nullcontext("sqlite:///keiho.db")
    with tempfile.TemporaryDirectory() as folder, database as url:
        result = run(Path(folder), url, options.teams, options.kills, options.seed)
    sys.stdout.write("".join(f"{name}: {value}\n" for name, value in vars(result).items()))
    sys.exit(bool(result.lost or result.repeated_in_slack))


if __name__ == "__main__":
    main()
