"""The alarm tells people that Keiho is out of order. It needs neither the database, the outbox nor the courier."""

import logging
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

from bot.channels.contract import DeliveryError, Sender
from bot.insight.outage import TITLE, Mark, Outage
from bot.language import speaking, tr
from bot.model.destinations import Channel
from bot.model.letters import Letter, Parcel, Purpose
from bot.pipeline.step import Pipeline, Step
from bot.pipeline.troubles import BLIND_SINCE
from bot.rules.notices import Notice
from bot.rules.teams import Team
from bot.service.engine import Engine
from bot.telemetry import secrets

log = logging.getLogger(__name__)

REMIND_AFTER = timedelta(hours=1)
_SENDS_AT_ONCE = 8


class Alarm:
    def __init__(self, engine: Engine, senders: Mapping[Channel, Sender]) -> None:
        self._engine = engine
        self._senders = senders
        self._outage = Outage(engine.config)
        self._operator = Team("operator", (), engine.config.file.operator.language)
        self._unsent: dict[Mark, list[Letter]] = {}

    def ring(self, cause: str, *, teams_too: bool = True) -> None:
        """Call this for as long as the fault lasts. The operator hears hourly, and the teams once it has lasted."""
        now = self._engine.clock()
        since = self._outage.time_of(Mark.BEGAN)
        if since is None:
            since = self._outage.note(Mark.BEGAN, now)
            log.error("%s %s", tr(TITLE), cause)
        told_at = self._outage.time_of(Mark.OPERATOR_TOLD)
        if told_at is None or abs(now - told_at) >= REMIND_AFTER:
            self._unsent[Mark.OPERATOR_TOLD] = self._to_the_operator(Purpose.TROUBLE, since, cause)
        has_lasted = now - since >= self._engine.config.file.operator.blind_after
        if teams_too and has_lasted and self._outage.time_of(Mark.TEAMS_TOLD) is None:
            self._unsent[Mark.TEAMS_TOLD] = self._to_the_teams(since)
        for mark, letters in list(self._unsent.items()):
            self._unsent[mark] = self._send(letters)
            if len(self._unsent[mark]) < len(letters):
                self._outage.note(mark, now)

    def call_off(self) -> bool:
        """Call this whenever all is well, so that an outage is told to be over. Return whether there was one."""
        since = self._outage.time_of(Mark.BEGAN)
        if since is None:
            return False
        self._unsent.clear()
        if self._outage.time_of(Mark.TEAMS_TOLD) and self._engine.database.leading:
            with self._engine.step() as (step, _):  # The next tick tells each team what is in force.
                step.ledger.put(BLIND_SINCE, "", step.ledger.get(BLIND_SINCE) or since)
        self._outage.forget(Mark.TEAMS_TOLD)
        if self._outage.time_of(Mark.OPERATOR_TOLD):
            letters = self._to_the_operator(Purpose.RECOVERY, since)
            if letters and self._send(letters) == letters:
                return True
        log.info(tr("Recovered: {trouble}", trouble=tr(TITLE)))
        self._outage.forget(*Mark)
        return True

    def note_that_teams_know(self) -> None:
        """The teams have been told that Keiho is back, and what is in force. They need no second message."""
        self._unsent.pop(Mark.TEAMS_TOLD, None)
        self._outage.forget(Mark.TEAMS_TOLD)

    def _step(self) -> Step:
        """Return a step that is never committed, and serves only to write letters."""
        return Step(Pipeline(self._engine.rulebook, self._engine.renderer), self._engine.clock())

    def _to_the_operator(self, purpose: Purpose, since: datetime, cause: str = "") -> list[Letter]:
        with speaking(self._operator.language):
            advice = tr(
                "Watch JMA's own page meanwhile. Check the free space on the disk, or the database server, and "
                "restart Keiho. docs/troubleshooting.md has more."
            )
            detail = f"{tr(TITLE)}\n{secrets.redact(cause)}\n{advice}" if cause else tr(TITLE)
        step, notice = self._step(), Notice(self._operator, purpose, since=since, detail=detail)
        for target in self._engine.config.operator_targets:
            step.send(notice, target.destination, mentions=target.mentions if cause else ())
        return step.letters

    def _to_the_teams(self, since: datetime) -> list[Letter]:
        step, teams = self._step(), self._engine.rulebook.teams.values()
        one_team_at = {to: team for team in teams for to in team.destinations}
        for to, team in one_team_at.items():
            step.send(Notice(team, Purpose.BLIND, since=since, wording="out_of_order"), to)
        return step.letters

    def _send(self, letters: list[Letter]) -> list[Letter]:
        """Try each letter once, side by side, and return those that certainly did not arrive."""
        with ThreadPoolExecutor(_SENDS_AT_ONCE, "alarm") as pool:
            failures = list(pool.map(self._fails, letters))
        return [letter for letter, failed in zip(letters, failures, strict=True) if failed]

    def _fails(self, letter: Letter) -> bool:
        try:
            self._senders[letter.destination.channel].send(Parcel(letter))
        except DeliveryError as error:
            log.warning(tr("Not delivered to {destination}: {reason}", destination=letter.destination, reason=error))
            return not error.verdict.may_have_arrived
        return False
