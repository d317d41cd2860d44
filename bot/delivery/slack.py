"""Slack by bot token, with threads and edits, and by incoming webhook."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from uuid import uuid4

from slack_sdk.errors import SlackApiError, SlackClientError

from bot.delivery import slack_errors
from bot.delivery.contract import DeliveryError, Verdict
from bot.delivery.slack_client import ApiClient, HookClient
from bot.delivery.slack_errors import THREAD_GONE, SlackError
from bot.messages import slack
from bot.model.letters import Letter, Parcel, Placement
from bot.network import http
from bot.settings.config import SlackConfig

EVENT_TYPE = "keiho_message"
LOOKUP_TRIES = 6  # about a minute; after that a possible repeat is better than more delay
_CLOCK_SKEW_SECONDS = 600
_PAGES = 20


def _content(letter: Letter) -> dict[str, Any]:
    mentions = " ".join(letter.mentions)
    text = f"{mentions} {slack.fallback(letter.text)}".strip()
    if not letter.blocks:
        return {"text": text}
    mention = [slack.section(mentions)] if mentions else []
    *body, credit = letter.blocks
    return {"text": text, "blocks": [*mention, *body, *filter(None, [letter.button]), credit]}


def as_plain_text(letter: Letter) -> list[Letter]:
    """For when Slack refuses the blocks: the same words in as many plain posts as they need."""
    plain = replace(letter, blocks=[], button=None)
    if letter.placement is Placement.EDIT or slack.fits(letter.text):
        return [plain]
    # From the blocks, since the text of a first page is that of all its pages.
    first, *rest = slack.pieces(slack.unescape(slack.text_of(letter.blocks)), slack.TEXT_BYTES // 4)
    later = (replace(plain, id=uuid4().hex, text=text, mentions=(), first_page=letter.id) for text in rest)
    return [replace(plain, text=first), *later]


class SlackSender:
    workers = 32

    def __init__(self, config: SlackConfig) -> None:
        self.pace = config.pace
        self._client = ApiClient(config)
        self._channel_ids: dict[str, str] = {}
        self._failed_lookups: Counter[str] = Counter()

    def send(self, parcel: Parcel) -> str:
        """The receipt is the channel's ID and the message's ts."""
        letter = parcel.letter
        if not self._client.token:
            raise DeliveryError(
                Verdict.BLOCKED, "Slack: there is no token. Set slack.token in the config, and restart."
            )
        channel, _, parent_ts = parcel.parent_receipt.partition(" ")
        if letter.placement is Placement.EDIT and (not parent_ts or self._edit(letter, channel, parent_ts)):
            return parcel.parent_receipt
        thread_ts = parent_ts if letter.placement in (Placement.BROADCAST, Placement.THREAD) else ""
        if parcel.unsure and (receipt := self._already_posted(letter, channel, thread_ts)):
            return receipt
        try:
            return self._post(letter, channel, thread_ts)
        except SlackError as error:
            if not thread_ts or error.code not in THREAD_GONE:
                raise
        return self._post(letter, channel, "")

    def _post(self, letter: Letter, channel: str, thread_ts: str) -> str:
        name = letter.destination.address
        thread = {"thread_ts": thread_ts, "reply_broadcast": letter.placement is Placement.BROADCAST}
        answer = self._call(
            "chat_postMessage",
            channel=channel if thread_ts else name,
            metadata={"event_type": EVENT_TYPE, "event_payload": {"id": letter.id}},
            unfurl_links=False,
            unfurl_media=False,
            **_content(letter),
            **(thread if thread_ts else {}),
        )
        self._channel_ids[name] = str(answer.get("channel") or name)
        return f"{self._channel_ids[name]} {answer.get('ts', '')}"

    def _edit(self, letter: Letter, channel: str, ts: str) -> bool:
        """False if the message is gone, in which case a new one takes its place."""
        try:
            self._call("chat_update", channel=channel, ts=ts, **({"blocks": []} | _content(letter)))
        except SlackError as error:
            if error.code not in THREAD_GONE:
                raise
            return False
        return True

    def _already_posted(self, letter: Letter, channel: str, thread_ts: str) -> str | None:
        """Slack has no idempotency key, so look for the letter's id in the metadata of recent messages."""
        try:
            channel = channel or self.channel_id(letter.destination.address)
            for message in self._recent(letter, channel, thread_ts) if channel else ():
                if (message.get("metadata") or {}).get("event_payload", {}).get("id") == letter.id:
                    return f"{channel} {message['ts']}"
        except SlackError as error:
            self._failed_lookups[letter.id] += 1
            if error.verdict is not Verdict.BLOCKED and self._failed_lookups[letter.id] < LOOKUP_TRIES:
                raise
        self._failed_lookups.pop(letter.id, None)
        return None

    def _recent(self, letter: Letter, channel: str, thread_ts: str) -> Iterator[dict[str, Any]]:
        oldest = f"{letter.created_at.timestamp() - _CLOCK_SKEW_SECONDS:.6f}"
        query = {"channel": channel, "oldest": oldest, "include_all_metadata": True}
        try:
            if thread_ts:
                yield from self._paged("conversations_replies", "messages", ts=thread_ts, **query)
        except SlackError as error:
            if error.code not in THREAD_GONE:
                raise
        yield from self._paged("conversations_history", "messages", **query)

    def channel_id(self, address: str) -> str:
        """Empty if the app sees no such channel."""
        if address.startswith("#") and address not in self._channel_ids:
            types = "public_channel,private_channel"
            for channel in self._paged("conversations_list", "channels", types=types, exclude_archived=True):
                self._channel_ids[f"#{channel.get('name')}"] = channel["id"]
                if address in self._channel_ids:
                    break
        return self._channel_ids.get(address, "" if address.startswith("#") else address)

    def _paged(self, method: str, key: str, **query: Any) -> Iterator[dict[str, Any]]:
        cursor = None
        for _ in range(_PAGES):
            answer = self._call(method, limit=999, cursor=cursor, **query)
            yield from answer.get(key) or ()
            if not (cursor := (answer.get("response_metadata") or {}).get("next_cursor")):
                return

    def _call(self, method: str, **arguments: Any) -> dict[str, Any]:
        try:
            return dict(getattr(self._client, method)(**arguments).data)
        except SlackApiError as error:
            answer = error.response
            raise slack_errors.from_answer(answer.status_code, str(answer.get("error", "")), answer.headers) from None
        except (http.HttpError, SlackClientError) as error:
            raise slack_errors.from_exception(error) from None


class SlackWebhookSender:
    workers = 32

    def __init__(self, config: SlackConfig) -> None:
        self.pace = config.pace
        transport = http.Client(config.timeout)
        self._clients = {name: HookClient(url, transport) for name, url in config.webhooks.items()}

    def send(self, parcel: Parcel) -> str:
        name = parcel.letter.destination.address
        if name not in self._clients:
            raise DeliveryError(Verdict.BLOCKED, f"slack.webhooks has no URL for {name}. Add it, and restart.")
        try:
            answer = self._clients[name].send(**_content(parcel.letter), unfurl_links=False, unfurl_media=False)
        except http.HttpError as error:
            raise slack_errors.from_exception(error) from None
        # The SDK raises on no status, and a proxy's page comes with 200.
        if answer.status_code != 200 or answer.body.strip() != "ok":
            raise slack_errors.from_answer(answer.status_code, answer.body.strip(), answer.headers, webhook=True)
        return ""
