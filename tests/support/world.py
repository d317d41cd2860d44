"""The whole bot among loopback servers: in this process on a clock that the test moves, or as the real process."""

import json
import os
import subprocess
import sys
from datetime import timedelta
from functools import cached_property

from bot.model.clock import system_clock
from bot.service.bot import Bot
from bot.settings.config import load_config
from tests.support.dmdata import Dmdata
from tests.support.mail import Mail
from tests.support.servers import Jma, eventually
from tests.support.shared import ROOT
from tests.support.slack import TOKEN, Slack
from tests.support.story import NOON, write_yaml

KEIHO = [sys.executable, "-m", "bot"]


def environment(**more):
    # Whatever is not loopback goes to a proxy that is not there, so no test can reach JMA or Slack.
    dead = "http://127.0.0.1:9"
    proxies = {"http_proxy": dead, "https_proxy": dead, "no_proxy": "127.0.0.1,localhost"}
    return os.environ | proxies | {"PYTHONPATH": str(ROOT), "KEIHO_LANGUAGE": "en"} | more


def keiho(*arguments, cwd=None, stdin="", **variables):
    command = [*KEIHO, *map(str, arguments)]
    result = subprocess.run(
        command,
        cwd=cwd,
        input=stdin,
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=180,
        check=False,
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


class World:
    def __init__(self, folder, database=None, real_time=False):
        self.folder = folder
        self.now = NOON
        self.clock = system_clock if real_time else lambda: self.now
        self.jma, self.slack = Jma(self.clock), Slack()
        self.bot = None
        self.processes = []
        self._last_sent = self.clock() - timedelta(minutes=5)
        # Tests move the clock by hours, which would otherwise be told to the teams as a gap.
        self.settings = {
            "feed": {"base_url": self.jma.base_url, "interval": 0.1 if real_time else 60},
            "slack": {
                "token": TOKEN,
                "api_url": f"{self.slack.url}/api/",
                "webhooks": {"osaka": f"{self.slack.url}/services/T0/B0/made-up-secret"},
                "pace": 0,
            },
            "operator": {
                "name": "Example Inc.",
                "language": "en",
                "notify": [{"slack": "#ops"}],
                "blind_after": "3650d",
            },
            **({"database": database} if database else {}),
        }

    @cached_property
    def mail(self):
        return Mail()

    @cached_property
    def dmdata(self):
        server = Dmdata()
        self.configure(dmdata=server.settings)
        return server

    def configure(self, **sections):
        for name, values in sections.items():
            self.settings[name] = self.settings.get(name, {}) | values if isinstance(values, dict) else values
        return write_yaml(self.folder / "config.yaml", self.settings)

    def team(self, name="tokyo", **keys):
        usual = {
            "areas": "千代田区",
            "notify": [{"slack": "#bosai"}],
            "rules": [{"name": "warnings", "match": {"min_severity": "warning"}}],
        }
        if "email" in json.dumps(keys) and "email" not in self.settings:
            self.configure(email=self.mail.settings)
        given = {key: value for key, value in (usual | keys).items() if value is not None}
        return write_yaml(self.folder / "rules" / f"{name}.yaml", given)

    def issue(self, *makers, ago=timedelta(0)):
        """One after another in JMA's own time, even when the test is quicker than a second."""
        at = (self.clock() - ago).replace(microsecond=0)
        if not ago:
            at = self._last_sent = max(at, self._last_sent + timedelta(seconds=1))
        return [maker(at) if callable(maker) else maker for maker in makers]

    def publish(self, *makers, ago=timedelta(0)):
        made = self.issue(*makers, ago=ago)
        self.jma.publish(*made)
        return made[0]

    # In this process.

    def start(self, poll=True):
        self.stop()
        if not (self.folder / "rules").exists():
            self.team()
        self.bot = Bot(load_config(self.configure()), self.clock)
        self.bot.open()
        if poll:
            self.bot.once()
        return self

    def stop(self):
        if self.bot:
            self.bot.close()
            self.bot = None

    def poll(self, *makers, **length):
        """Let time pass (a minute by default), publish, and have the bot do everything once."""
        self.now += timedelta(**length or {"minutes": 1})
        telegram = self.publish(*makers) if makers else None
        self.bot.once()
        return telegram

    def reload(self):
        self.bot.reloader.check()
        self.bot.reloader.check()
        self.bot.once()

    # As the real process.

    def spawn(self, wait=True, command=KEIHO, **variables):
        self.configure()
        log = self.folder / f"keiho-{len(self.processes)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*command, "run"], cwd=self.folder, env=environment(**variables), stdout=output, stderr=output
            )
        process.log = lambda: log.read_text("utf-8")
        self.processes.append(process)
        if wait:
            self.polls_pass(process=process)
        return process

    def polls_pass(self, count=3, process=None):
        def polls():
            assert not process or process.poll() is None, process.log()
            return sum(path == "/feed/extra.xml" for path, _ in self.jma.requests)

        target = polls() + count
        eventually(lambda: polls() >= target)

    def cli(self, *arguments, **options):
        self.configure()
        return keiho(*arguments, cwd=self.folder, **options)

    def close(self):
        self.stop()
        for process in self.processes:
            process.kill()
            process.wait()
        self.jma.close()
        for name in vars(self).keys() & {"mail", "dmdata"}:
            getattr(self, name).close()
        self.slack.close()
        for process in self.processes:
            assert "Traceback" not in process.log(), process.log()
