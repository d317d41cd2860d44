"""Posting, editing and looking up through Slack's Web API."""

import sys
from collections.abc import Collection, Iterator
from contextlib import closing
from typing import Any

from bot.channels.contract import BaseSender, DeliveryError, Finding, Verdict
from bot.channels.slack.client import ApiClient
from bot.channels.slack.content import content
from bot.channels.slack.errors import CHANNEL_GONE, FIXES, THREAD_GONE, SlackError, about_app_token
from bot.channels.slack.ids import ChannelIds
from bot.channels.slack.settings import SlackConfig
from bot.channels.slack.socket import Socket
from bot.language import tr
from bot.model.destinations import Destination
from bot.model.letters import Letter, Parcel, Placement

EVENT_TYPE = "keiho_message"
_CLOCK_SKEW_SECONDS = 600


class SlackSender(BaseSender):
    """Its receipt is the channel's ID and the message's ts."""

    # Slack takes a quarter of a second to answer, so a storm's channels are posted to all at once. But Windows and
    # macOS verify one handshake at a time, where it is quicker to use a connection again than to open another.
    workers = 256 if sys.platform == "linux" else 32
    shares_a_limit = True

    def __init__(self, config: SlackConfig) -> None:
        self.pace = config.pace
        self._client = ApiClient(config)
        self._config = config
        self.channels = ChannelIds(self._client, self.notes)

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        self._require_token()
        channel, _, parent_ts = parcel.parent_receipt.partition(" ")
        if letter.placement is Placement.EDIT and (not parent_ts or self._edit(letter, channel, parent_ts)):
            return parcel.parent_receipt
        if _thread_of(parcel):
            broadcast = letter.placement is Placement.BROADCAST
            try:
                return self._post(letter, channel, thread_ts=parent_ts, reply_broadcast=broadcast)
            except SlackError as error:
                if error.code not in (*THREAD_GONE, *CHANNEL_GONE):
                    raise
        return self._post_at_top(letter)

    def _require_token(self) -> None:
        if not self._client.token:
            raise SlackError(
                Verdict.BLOCKED, tr("there is no token"), tr("Set slack.token in the config, and restart.")
            )

    def _post_at_top(self, letter: Letter) -> str:
        name = letter.destination.address
        channel = self.channels.known(name) or name
        try:
            receipt = self._post(letter, channel)
        except SlackError as error:
            # A private channel may answer only to its ID, and the name of a channel that is gone may be another's now.
            other = self.channels.other_than(name, channel) if error.code in CHANNEL_GONE else None
            if other is None:
                raise
            receipt = self._post(letter, other)
        self.channels.learn(name, receipt.partition(" ")[0])
        return receipt

    def _post(self, letter: Letter, channel: str, **thread: Any) -> str:
        answer = self._client.call(
            "chat_postMessage",
            channel=channel,
            metadata={"event_type": EVENT_TYPE, "event_payload": {"id": letter.id}},
            unfurl_links=False,
            unfurl_media=False,
            **content(letter),
            **thread,
        )
        return f"{answer.get('channel') or channel} {answer.get('ts', '')}"

    def _edit(self, letter: Letter, channel: str, ts: str) -> bool:
        """Return False if the message is gone, in which case a new one takes its place."""
        try:
            self._client.call("chat_update", channel=channel, ts=ts, **({"blocks": []} | content(letter)))
        except SlackError as error:
            if error.code in THREAD_GONE:
                return False
            if error.verdict is Verdict.BLOCKED and (error.code in CHANNEL_GONE or error.code not in FIXES):
                # The refusal concerns this one message, and the edits of later storms must not wait behind it.
                fix = tr("A storm's first message can no longer be edited, so it is out of date. Delete it.")
                raise SlackError(Verdict.REFUSED, error.code, fix) from None
            raise
        return True

    def find(self, parcel: Parcel) -> str | None:
        """Slack has no idempotency key, so look for the letter's id in the metadata of recent messages."""
        letter, thread_ts = parcel.letter, _thread_of(parcel)
        if thread_ts:
            try:
                found = self._search(letter, "replies", parcel.parent_receipt.partition(" ")[0], ts=thread_ts)
                if found:
                    return found
            except SlackError as error:
                if error.code not in (*THREAD_GONE, *CHANNEL_GONE):
                    raise
        channel = self.channels.resolve(letter.destination.address)
        if channel is None:
            raise SlackError(Verdict.BLOCKED, "channel_not_found")
        return self._search(letter, "history", channel)

    def _search(self, letter: Letter, where: str, channel: str, **query: str) -> str | None:
        query["oldest"] = f"{letter.created_at.timestamp() - _CLOCK_SKEW_SECONDS:.6f}"
        method = f"conversations_{where}"
        for message in self._client.paged(method, "messages", channel=channel, include_all_metadata=True, **query):
            if (message.get("metadata") or {}).get("event_payload", {}).get("id") == letter.id:
                return f"{channel} {message['ts']}"
        return None

    def check(self, destinations: Collection[Destination]) -> Iterator[Finding]:
        if self._config.app_token:
            yield self._check_app_token()
        try:
            self._require_token()
            scopes = self._client.scopes()
            if scopes and "chat:write" not in scopes:
                raise SlackError(Verdict.BLOCKED, "missing_scope", tr(FIXES["missing_scope"]))
        except DeliveryError as error:
            yield Finding("slack.token", error)
            return
        yield Finding("slack.token")
        addresses = [destination.address for destination in destinations]
        flaws = dict(self.channels.survey(addresses, posts_anywhere="chat:write.public" in scopes))
        for destination in destinations:
            yield Finding(str(destination), flaws.get(destination.address), tried=destination.address in flaws)

    def try_listening(self) -> Iterator[Finding]:
        if not self._config.app_token:
            return
        failure = None
        with closing(Socket(self._config)) as socket:
            try:
                socket.ensure_connected()
            except DeliveryError as error:
                failure = error
        yield Finding("slack.app_token", failure)

    def _check_app_token(self) -> Finding:
        """The check opens no second connection, which would take events meant for the first."""
        try:
            self._client.call("apps_connections_open", app_token=self._config.app_token)
        except SlackError as error:
            return Finding("slack.app_token", about_app_token(error))
        return Finding("slack.app_token")


def _thread_of(parcel: Parcel) -> str:
    in_thread = parcel.letter.placement in (Placement.BROADCAST, Placement.THREAD)
    return parcel.parent_receipt.partition(" ")[2] if in_thread else ""
