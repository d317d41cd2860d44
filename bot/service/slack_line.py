"""This keeps Slack's Socket Mode connection up, and tells the operator when it cannot."""

import logging
from datetime import datetime, timedelta

from bot.channels import Channel
from bot.channels.contract import DeliveryError
from bot.channels.slack.socket import Listener, Socket
from bot.language import later, speaking, tr
from bot.pipeline import troubles
from bot.service import checkups
from bot.service.bot import Bot

log = logging.getLogger(__name__)

DOWN_FOR = timedelta(minutes=2)  # Slack itself hangs up every few hours.
_TITLE = later("/keiho and the buttons are down.")
_CONNECTION, _TOKEN = "socket mode", checkups.trouble_key("slack.app_token")


class SlackLine:
    def __init__(self, bot: Bot, listener: Listener) -> None:
        self._bot = bot
        self._listener = listener
        self._socket: Socket | None = None
        self._down_since: datetime | None = None

    def keep_connected(self) -> None:
        """Slack hands each event to one connection, so only the leader keeps one."""
        if not self._bot.database.leading:
            self.close()
            return
        settings = self._bot.config.settings_of(Channel.SLACK).values
        socket = self._socket = self._socket or Socket(settings, self._listener)
        try:
            with speaking(self._bot.config.language_of_causes):
                socket.ensure_connected()
        except DeliveryError as error:
            self._note_failure(error)
        else:
            self._down_since = None
            if self._bot.engine.recall(troubles.TROUBLES, _CONNECTION):
                with self._bot.engine.step() as (step, _):
                    troubles.resolve(step, _CONNECTION)

    def _note_failure(self, error: DeliveryError) -> None:
        with self._bot.engine.step() as (step, _):
            if self._down_since is None:
                log.warning("%s %s", tr(_TITLE), error)
                self._down_since = step.now
            if not error.verdict.may_pass:  # The daily check finds this too, and the operator is to hear of it once.
                troubles.report(step, _TOKEN, _TITLE, cause=str(error), logged=True)
            elif step.now - self._down_since >= DOWN_FOR:
                troubles.report(step, _CONNECTION, _TITLE, cause=str(error), logged=True)

    def close(self) -> None:
        socket, self._socket = self._socket, None
        if socket:
            socket.close()
