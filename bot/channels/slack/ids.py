"""Slack's ID for each channel that rules name. An ID outlives a renaming, and is all that a private channel takes."""

from collections.abc import Collection, Iterator
from typing import Any

from bot.channels import lookup
from bot.channels.contract import DeliveryError, Verdict
from bot.channels.slack.client import ApiClient
from bot.channels.slack.errors import FIXES, SlackError
from bot.language import tr

Conversation = dict[str, Any]


class ChannelIds:
    def __init__(self, client: ApiClient, ids: dict[str, str]) -> None:
        self._client = client
        self._ids = ids

    def known(self, address: str) -> str | None:
        return self._ids.get(address)

    def learn(self, address: str, id_: str) -> None:
        if id_ != address:
            self._ids[address] = id_

    def resolve(self, address: str) -> str | None:
        """Return the channel's ID, or None if the app sees no such channel. Raises SlackError."""
        id_ = self.known(address) or self._listed_id(address)
        if id_:
            self.learn(address, id_)
        return id_

    def other_than(self, address: str, refused: str) -> str | None:
        """Slack has refused the channel's name or its ID. Return the other to try, if there is one."""
        if refused != address and not address.startswith("#"):
            return address
        try:
            id_ = lookup.ask(lambda: self._listed_id(address))
        except DeliveryError:
            id_ = address
        if id_ is None or id_ == refused:
            return None
        self._ids.pop(address, None)
        self.learn(address, id_)
        return id_

    def _listed_id(self, address: str) -> str | None:
        if not address.startswith("#"):
            return address
        return next((channel["id"] for name, channel in self._listing() if name == address), None)

    def _listing(self) -> Iterator[tuple[str, Conversation]]:
        types = "public_channel,private_channel"
        for channel in self._client.paged("conversations_list", "channels", types=types, exclude_archived=True):
            yield f"#{channel.get('name')}", channel

    def survey(self, addresses: Collection[str], *, posts_anywhere: bool) -> Iterator[tuple[str, SlackError | None]]:
        """Yield each channel with why a post to it would fail, except those that the app's scopes hide from it."""
        channels = [address for address in addresses if address.startswith(("#", "C", "G"))]
        try:
            listed = self._listed(channels)
        except SlackError as error:
            if error.verdict.may_pass:
                yield from ((address, error) for address in channels)
            return
        for address in channels:
            try:
                channel = listed.get(address) or self._unlisted(address)
                _require_usable(channel, posts_anywhere)
            except SlackError as error:
                yield address, error
            else:
                self.learn(address, channel.get("id", address))
                yield address, None

    def _listed(self, addresses: Collection[str]) -> dict[str, Conversation]:
        wanted = set(addresses)
        if not wanted:
            return {}
        found = {}
        for name, channel in self._listing():
            for address in wanted.intersection((name, channel["id"])):
                found[address] = channel
            if len(found) == len(wanted):
                break
        return found

    def _unlisted(self, address: str) -> Conversation:
        """A channel that the list lacks may have been renamed or archived."""
        id_ = self.known(address) or address
        if id_.startswith("#"):
            raise SlackError(Verdict.BLOCKED, "channel_not_found", tr(FIXES["channel_not_found"]))
        return dict(self._client.call("conversations_info", channel=id_).get("channel") or {})


def _require_usable(channel: Conversation, posts_anywhere: bool) -> None:
    if channel.get("is_archived"):
        raise SlackError(Verdict.BLOCKED, "is_archived", tr(FIXES["is_archived"]))
    if channel.get("is_member") is False and not posts_anywhere:
        raise SlackError(Verdict.BLOCKED, "not_in_channel", tr(FIXES["not_in_channel"]))
