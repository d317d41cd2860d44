"""`/keiho` and the acknowledgement button are answered over Socket Mode, which needs no public address."""

import logging
from datetime import timedelta
from typing import Any

from slack_sdk.socket_mode.client import BaseSocketModeClient
from slack_sdk.socket_mode.request import SocketModeRequest
from slack_sdk.socket_mode.response import SocketModeResponse

from bot.channels.contract import DeliveryError
from bot.channels.slack.sender import SlackSender
from bot.documents.values import parse_duration
from bot.insight import explanation
from bot.language import speaking, tr
from bot.messages import slack
from bot.messages.words import WORDS
from bot.model.destinations import Channel, Destination
from bot.model.letters import Block, Purpose
from bot.model.text import fold, one_line, pieces
from bot.pipeline import acknowledgements, calm
from bot.rules.notices import Notice
from bot.rules.teams import Team, recent_events
from bot.service.bot import Bot
from bot.service.slack_line import SlackLine
from bot.store import drills, memory
from bot.store.errors import StoreError

log = logging.getLogger(__name__)

HELP = "`/keiho status` · `/keiho why` · `/keiho mute 2h` · `/keiho unmute`"
LONGEST_MUTE = timedelta(days=7)
_WHY_SPAN = timedelta(hours=24)
_WHY_TELEGRAMS = 5

Answer = dict[str, Any]


class SlackCommands:
    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._line = SlackLine(bot, self._receive)

    @classmethod
    def if_set_up(cls, bot: Bot) -> "SlackCommands | None":
        return cls(bot) if bot.config.settings_of(Channel.SLACK).values.app_token else None

    def keep_connected(self) -> None:
        self._line.keep_connected()

    def close(self) -> None:
        self._line.close()

    def _receive(self, client: BaseSocketModeClient, request: SocketModeRequest) -> None:
        try:
            answer = self._command(request.payload) if request.type == "slash_commands" else None
            self._press(request.payload)
        except StoreError as error:
            log.warning(tr("A request from Slack went unanswered: {error}", error=error))
            return  # The request is left unacknowledged, so that Slack shows the person that it failed.
        client.send_socket_mode_response(SocketModeResponse(request.envelope_id, answer))

    def _press(self, payload: dict[str, Any]) -> None:
        for action in payload.get("actions", ()):
            user = payload.get("user", {})
            if action.get("action_id") == acknowledgements.ACTION and str(user.get("id", "")).isalnum():
                member = one_line(f"{user['id']} {user.get('username') or ''}")
                requests = str(action.get("value", "")).split()
                with self._bot.engine.step() as (step, connection):
                    acknowledgements.acknowledge(step, requests, member)
                    drills.note_press(connection, requests, member)

    def _command(self, payload: dict[str, Any]) -> Answer:
        verb, *rest = str(payload.get("text", "")).split() or ["status"]
        teams = self._teams_in(str(payload.get("channel_id")), str(payload.get("channel_name")))
        if not teams:
            # With no team there is no language to choose, so the answer is in all of them.
            return {"text": " ".join(words["no_team"] for words in WORDS.values())}
        match fold(verb):
            case "status":
                return self._status(teams)
            case "why":
                return self._why(teams)
            case "mute" | "unmute" as word:
                # A mute holds the whole team, which is not for the channel of one site to decide.
                whole = [team for team, to in teams.items() if not team.hears_only_of_own_rows(to)]
                if not whole:
                    return {"text": WORDS[next(iter(teams)).language]["cannot_mute"]}
                return self._mute(whole, "".join(rest) if word == "mute" else None)
        return {"text": HELP}

    def _teams_in(self, channel_id: str, channel_name: str) -> dict[Team, Destination]:
        posting = [
            (team, target.destination)
            for team in self._bot.engine.rulebook.teams.values()
            for target in team.targets()
            if target.destination.channel is Channel.SLACK
        ]
        names = {channel_id, f"#{channel_name}"}
        sender = self._bot.senders[Channel.SLACK]
        if isinstance(sender, SlackSender):
            # The channel may have been renamed, and Slack may withhold the name of a private one.
            id_of = sender.channels.resolve if channel_name == "privategroup" else sender.channels.known
            try:
                names |= {to.address for _, to in posting if id_of(to.address) == channel_id}
            except DeliveryError as error:
                log.warning(tr("The channel's name could not be looked up: {error}", error=error))
        return {team: destination for team, destination in posting if destination.address in names}

    def _status(self, teams: dict[Team, Destination]) -> Answer:
        with self._bot.engine.step() as (step, _):
            letters = []
            for team, to in teams.items():
                now = calm.situation(step, team, to, team.known_to(to))
                recalled = recent_events(team.known_to(to), step.state)
                letters.append(
                    step.write(Notice(team, Purpose.STATUS, situation=now, lists=True, recalled=recalled), to)
                )
        blocks: list[Block] = []
        for team, pages in zip(teams, letters, strict=True):
            blocks.append(slack.context(slack.escape(team.name)))
            blocks += [block for page in pages for block in page.blocks]
        return _answer("\n".join(pages[0].subject for pages in letters), blocks)

    def _why(self, teams: dict[Team, Destination]) -> Answer:
        now = self._bot.engine.clock()
        lines: list[str] = []
        with self._bot.database.visit() as connection:
            for team, to in teams.items():
                with speaking(team.language):
                    lines += explanation.from_history(connection, team, now - _WHY_SPAN, now, _WHY_TELEGRAMS, to)
        text = explanation.without_addresses("\n".join(lines))
        parts = pieces(slack.escape(text.replace("`", "'")), slack.SECTION_CHARACTERS)
        return _answer(text, [slack.section(f"```{part}```") for part in parts])

    def _mute(self, teams: list[Team], length: str | None) -> Answer:
        try:
            duration = None if length is None or fold(length) == "off" else parse_duration(length)
        except ValueError:
            return {"text": HELP}
        with self._bot.engine.step() as (step, connection):
            until = duration and step.now + min(duration, LONGEST_MUTE)
            for team in teams:
                memory.mute(connection, team.name, until or None)
        lines = []
        for team in teams:
            words = WORDS[team.language]
            if until:
                lines.append(words.say("muted", team=team.name, time=words.time(until)))
            else:
                lines.append(words.say("unmuted", team=team.name))
        # Everyone in the channel should know why it has gone quiet.
        return {"response_type": "in_channel", "text": slack.fallback("\n".join(lines))}


def _answer(text: str, blocks: list[Block]) -> Answer:
    first, *overflow = slack.pages(blocks)
    more = [slack.context("… `keiho status`")] if overflow else []
    return {"text": slack.fallback(text), "blocks": [*first, *more]}
