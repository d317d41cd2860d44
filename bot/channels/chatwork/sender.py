"""Posting, editing and looking up through Chatwork's API."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import timedelta
from hashlib import sha256
from typing import Any
from urllib.parse import urlencode

from bot.channels.chatwork import DESCRIPTION
from bot.channels.chatwork.settings import ChatworkConfig, Rooms
from bot.channels.contract import BaseSender, DeliveryError, Finding, Quota, Verdict
from bot.channels.mentions import EVERYONE
from bot.channels.named import complete
from bot.channels.outline import Outline
from bot.channels.requests import Service
from bot.channels.settings import Settings
from bot.language import later, tr
from bot.model.clock import Clock
from bot.model.destinations import Destination
from bot.model.letters import Letter, Parcel, Placement
from bot.model.limits import MB
from bot.network import http

_FULL_WIDTH = str.maketrans("[]", "［］")  # Chatwork has no escape for its tags.
_EMOTICON = re.compile(r"\((?=[A-Za-z*^;:=]{1,12}\))|[:;]-?(?=[()DopP*^#])")  # It finds (y) and :D.
_ROOM_LIMIT_SECONDS, _ACCOUNT_LIMIT_SECONDS = 10, 300
_PROMPT_SECONDS = 2  # The request for the account's ID is not worth a longer wait.
_SENDS = 280  # An account may make 300 calls in five minutes. The rest are left for look-ups and checks.
_TOKEN_FIX = later("Make a new API token under サービス連携, and put it under chatwork.")
_ROOM_FIX = later("Check room_id, and that the token's account is in the room and not read-only.")
_STALE_FIX = later("A storm's first message can no longer be edited, so it is out of date. Delete it.")


class ChatworkSender(BaseSender):
    """Its receipt is the room's ID and the message's, joined as in a reply tag."""

    pace = DESCRIPTION.abilities.pace
    one_limit_for_all_calls = True

    def __init__(self, settings: Settings[Rooms], clock: Clock) -> None:
        self._settings = settings
        self._clock = clock
        self._service = Service("Chatwork", timeout=15)
        self._briefly = Service("Chatwork", timeout=_PROMPT_SECONDS)
        self._accounts: dict[str | None, str] = {}  # Each token has one account ID.

    def size_of(self, letter: Letter) -> int:
        return len(_body(letter))

    def quota(self, address: str) -> Quota | None:
        """Rooms with one token share its limit. The quota's name is stored, so it holds only a digest of the token."""
        room = self._settings.values.get(address)
        if room is None:
            return None
        account = sha256(str(room.token).encode()).hexdigest()[:8]
        return Quota(f"chatwork {account}", _SENDS, timedelta(seconds=_ACCOUNT_LIMIT_SECONDS))

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        room = self._room(letter.destination.address)
        room_id, _, first = parcel.parent_receipt.partition("-")
        if room_id != room.room_id:
            first = ""
        if letter.placement is Placement.EDIT and (not first or self._edit(room, first, letter)):
            return parcel.parent_receipt
        replies = bool(first) and letter.placement in (Placement.BROADCAST, Placement.THREAD)
        link_back = self._reply_tag(room, parcel.parent_receipt) if replies else ""
        body = link_back + _body(letter)
        response = self._request(room, "POST", f"rooms/{room.room_id}/messages", body)
        return f"{room.room_id}-{self._field(response, 'message_id')}"

    def _edit(self, room: ChatworkConfig, message_id: str, letter: Letter) -> bool:
        """Return False if the message is gone, in which case a new one takes its place."""
        response = self._request(room, "PUT", f"rooms/{room.room_id}/messages/{message_id}", _body(letter))
        if response.status == 404:
            return False
        if response.status in (400, 403):
            raise self._service.error(Verdict.REFUSED, f"HTTP {response.status}", tr(_STALE_FIX))
        self._field(response, "message_id")
        return True

    def _reply_tag(self, room: ChatworkConfig, receipt: str) -> str:
        """The link back needs the account's ID, and is not worth holding a warning for."""
        if room.token not in self._accounts:
            with suppress(DeliveryError):
                response = self._briefly.request("GET", f"{room.api_url}me", _headers(room))
                self._accounts[room.token] = str(self._field(response, "account_id"))
        account = self._accounts.get(room.token)
        return f"[rp aid={account} to={receipt}]\n" if account else ""

    def find(self, parcel: Parcel) -> str | None:
        """Chatwork lists only the room's last hundred messages."""
        room = self._room(parcel.letter.destination.address)
        response = self._request(room, "GET", f"rooms/{room.room_id}/messages?force=1")
        messages = [] if response.status == 204 else http.json_in(response.body)
        if response.status >= 300 or not isinstance(messages, list):
            raise self._failure(response)
        for message in messages:
            if _reference(parcel.letter) in message.get("body", ""):
                return f"{room.room_id}-{message['message_id']}"
        return None

    def check(self, destinations: Collection[Destination]) -> Iterator[Finding]:
        for destination in destinations:
            try:
                room = self._room(destination.address)
                if self._field(self._request(room, "GET", f"rooms/{room.room_id}"), "role") == "readonly":
                    raise self._service.error(Verdict.BLOCKED, tr("the account may only read"), tr(_ROOM_FIX))
            except DeliveryError as error:
                yield Finding(str(destination), error)
            else:
                yield Finding(str(destination))

    def _room(self, name: str) -> ChatworkConfig:
        return complete(self._settings, name)

    def _request(self, room: ChatworkConfig, method: str, path: str, body: str = "") -> http.Response:
        form = urlencode({"body": body}).encode() if body else None
        return self._service.request(method, room.api_url + path, _headers(room) | http.FORM, form, limit=64 * MB)

    def _field(self, response: http.Response, name: str) -> Any:
        answer = http.json_object(response.body)
        if response.status != 200 or name not in answer:
            raise self._failure(response)
        return answer[name]

    def _failure(self, response: http.Response) -> DeliveryError:
        errors = http.json_object(response.body).get("errors")
        said = " ".join(map(str, errors)) if isinstance(errors, list) else ""
        fix = tr(_TOKEN_FIX if response.status == 401 else _ROOM_FIX)
        return self._service.failure(response, said, fix, self._wait(response) if response.status == 429 else 0)

    def _wait(self, response: http.Response) -> float:
        """The headers describe the account's limit even when it is the room's that was reached."""
        reset = response.headers.get("x-ratelimit-reset", "")
        if response.headers.get("x-ratelimit-remaining") != "0" or not reset.isdecimal():
            return _ROOM_LIMIT_SECONDS
        return min(max(int(reset) - self._clock().timestamp(), 1), _ACCOUNT_LIMIT_SECONDS)


def _headers(room: ChatworkConfig) -> dict[str, str]:
    return {"X-ChatWorkToken": str(room.token)}


def _reference(letter: Letter) -> str:
    """A post has no hidden field, so the look-up goes by this, which is the id in `keiho history`."""
    return f"Keiho ID: {letter.id[:8]}"


def _body(letter: Letter) -> str:
    outline = Outline.of(letter.text)
    mentions = "".join("[toall]\n" if id_ == EVERYONE else f"[To:{id_}]\n" for id_ in letter.mentions)
    texts = ["\n".join(filter(None, (paragraph.heading, *paragraph.lines))) for paragraph in outline.paragraphs]
    paragraphs = "\n\n".join(texts)
    footer = "\n".join(filter(None, (_inert(outline.credit), outline.link, _reference(letter))))
    return f"{mentions}[info][title]{_inert(outline.title)}[/title]{_inert(paragraphs)}[hr]{footer}[/info]"


def _inert(text: str) -> str:
    return _EMOTICON.sub("\\g<0>\u200b", text.translate(_FULL_WIDTH))
