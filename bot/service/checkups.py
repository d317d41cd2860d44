"""A bot that is idle all winter must find its dead credentials before the storm does."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from bot.channels.contract import BaseSender, DeliveryError, Finding, Verdict, with_defaults
from bot.insight.checkups import CHECKUPS, Check, Checkup, Standing
from bot.language import current, later, speaking, tr
from bot.model.destinations import Channel, Destination
from bot.model.text import one_line
from bot.pipeline import troubles
from bot.pipeline.step import Step
from bot.service import keep_alive
from bot.service.bot import Bot
from bot.telemetry import secrets

log = logging.getLogger(__name__)

EVERY = timedelta(days=1)
AFTER_A_FAILURE = timedelta(hours=1)
MISSES = 3  # A service that does not answer is a trouble only after this many checks.


class Checkups:
    def __init__(self, bot: Bot, *, patience: float, at_once: bool) -> None:
        """`patience` is in seconds. `at_once` checks what is not due too, since a restart may have changed any key."""
        self._bot = bot
        self._patience = patience
        self._at_once = at_once

    def run(self) -> None:
        """Check what is due, without posting, and keep awake what would be switched off."""
        bot, in_use = self._bot, self._in_use()
        due = {channel: destinations for channel, destinations in in_use.items() if self._is_due(channel, destinations)}
        with speaking(bot.config.language_of_causes):
            findings = _gather({channel: with_defaults(bot.senders[channel]) for channel in due}, due, self._patience)
        with bot.engine.step() as (step, connection):
            for channel, found in findings.items():
                _record(step, channel, due[channel], found)
            for name in set(step.ledger.keys(CHECKUPS)) - in_use.keys():
                _record(step, Channel(name), [], [])
                step.ledger.remove(CHECKUPS, name)
            keep_alive.post_where_idle(step, connection, bot.config)
        self._at_once = False

    def _in_use(self) -> dict[Channel, list[Destination]]:
        teams = self._bot.engine.rulebook.teams.values()
        targets = [*self._bot.config.operator_targets, *(target for team in teams for target in team.targets())]
        in_use: dict[Channel, list[Destination]] = defaultdict(list)
        for destination in sorted({target.destination for target in targets}):
            if destination.channel is not Channel.CONSOLE:
                in_use[destination.channel].append(destination)
        return in_use

    def _is_due(self, channel: Channel, destinations: Collection[Destination]) -> bool:
        last = self._bot.engine.recall(CHECKUPS, channel)
        if self._at_once or last is None or last.destinations != tuple(map(str, destinations)):
            return True
        wait = AFTER_A_FAILURE if any(check.problem for check in last.checks) else EVERY
        return abs(self._bot.engine.clock() - last.at) >= wait


def trouble_key(subject: str) -> str:
    return f"check {subject}"


def _gather(
    senders: Mapping[Channel, BaseSender], due: Mapping[Channel, list[Destination]], patience: float
) -> dict[Channel, list[Finding]]:
    """Check the channels side by side and for a bounded time, since under cron the next poll waits for this."""
    found: dict[Channel, list[Finding]] = {channel: [] for channel in due}
    complete: set[Channel] = set()
    language = current()

    def check(channel: Channel) -> None:
        try:
            with speaking(language):
                for finding in senders[channel].check(due[channel]):
                    found[channel].append(finding)
            complete.add(channel)
        except Exception:
            log.exception(tr("Checking {channel} failed in an unforeseen way.", channel=channel))

    threads = [threading.Thread(target=check, args=[channel], name="check", daemon=True) for channel in due]
    deadline = time.monotonic() + patience
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    unfinished = DeliveryError(Verdict.RETRY, tr("The check did not finish. Run `keiho send-test`."))
    return {
        channel: [*found[channel]] if channel in complete else [*found[channel], Finding(channel, unfinished)]
        for channel in due
    }


def _record(step: Step, channel: Channel, destinations: Collection[Destination], findings: list[Finding]) -> None:
    last, names = step.ledger.get(CHECKUPS, channel), tuple(map(str, destinations))
    earlier = {check.subject: check for check in last.checks} if last else {}
    checks = {finding.subject: _judge(finding, earlier.get(finding.subject), step.now) for finding in findings}
    cut_short = any(finding.error for finding in findings)
    for subject in earlier.keys() - checks.keys():
        if cut_short and (subject in names or ":" not in subject):  # A subject that was not reached has not recovered.
            checks[subject] = earlier[subject]
        else:
            troubles.resolve(step, trouble_key(subject))
    for check in checks.values():
        if check.standing is Standing.FAILED or check.misses >= MISSES:
            title = later("The daily check of {subject} failed.")
            troubles.report(step, trouble_key(check.subject), title, cause=check.problem, subject=check.subject)
        elif check.standing is not Standing.UNREACHED:
            troubles.resolve(step, trouble_key(check.subject))
    step.ledger.put(CHECKUPS, channel, Checkup(step.now, names, tuple(checks.values())))


def _judge(finding: Finding, earlier: Check | None, now: datetime) -> Check:
    check = Check(finding.subject, Standing.OK if finding.tried else Standing.UNCHECKED, now)
    if finding.error is None:
        return check
    check = replace(check, standing=Standing.FAILED, problem=secrets.redact(one_line(str(finding.error)))[:500])
    if finding.error.verdict.may_pass:
        return replace(check, standing=Standing.UNREACHED, misses=earlier.misses + 1 if earlier else 1)
    return check
