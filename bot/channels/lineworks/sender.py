"""Posting to an Incoming Webhook, or as a bot."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from urllib.parse import quote

from bot.channels.contract import BaseSender, DeliveryError, Finding, Quota
from bot.channels.lineworks import DESCRIPTION
from bot.channels.lineworks.settings import LineWorksConfig, Rooms
from bot.channels.lineworks.signing import signed
from bot.channels.mentions import EVERYONE, MOST_MENTIONS
from bot.channels.named import complete
from bot.channels.oauth import Form, Tokens
from bot.channels.requests import Service, as_json
from bot.channels.settings import Settings
from bot.language import later, tr
from bot.model.clock import Clock
from bot.model.destinations import Destination
from bot.model.letters import Letter, Parcel
from bot.network import http

_FULL_WIDTH = str.maketrans("<>", "＜＞")  # LINE WORKS has no escape for a mention.
_TIMEOUT_SECONDS = 15
_LIMIT_SECONDS = 60
_ASSERTION_SECONDS, _CLOCK_SKEW_SECONDS = 1800, 60
_WEBHOOK_FIX = later(
    "Copy the URL from the Incoming Webhook app into lineworks again, and check that the app is in the room."
)
_BOT_FIX = later("Check bot_id and channel_id or user_id, and that the bot is published and is in the room.")
_APP_FIX = later("Check client_id, client_secret, service_account and the key, the scope bot.message, and the clock.")


class LineWorksSender(BaseSender):
    workers = 4  # LINE WORKS caps concurrent calls.
    pace = DESCRIPTION.abilities.pace

    def __init__(self, settings: Settings[Rooms], clock: Clock) -> None:
        self._settings = settings
        self._clock = clock
        self._service = Service("LINE WORKS", _TIMEOUT_SECONDS)
        self._tokens: dict[LineWorksConfig, Tokens] = {}

    def size_of(self, letter: Letter) -> int:
        return len(_text(letter).encode("utf-16-le")) // 2  # An emoji may count as two.

    def quota(self, address: str) -> Quota | None:
        """A tenant has one limit for its webhooks and one for its bots. A config is taken to serve one tenant."""
        room = self._settings.values.get(address)
        if room is None:
            return None
        span = timedelta(seconds=_LIMIT_SECONDS + 1)
        return Quota("lineworks webhooks", 120, span) if room.url else Quota("lineworks bots", 240, span)

    def send(self, parcel: Parcel) -> str:
        room = self._room(parcel.letter.destination.address)
        if room.url:
            self._post_to_webhook(room.url, parcel.letter)
        else:
            self._post_as_bot(room, parcel.letter)
        return ""

    def _post_to_webhook(self, url: str, letter: Letter) -> None:
        title, _, rest = _text(letter).partition("\n")
        message = {"title": title, "body": {"text": rest.strip() or title}}
        response = self._service.request("POST", url, http.JSON, as_json(message))
        answer = http.json_object(response.body)
        code, said = answer.get("code"), answer.get("description")
        if response.status == 200 and code == 200:
            return
        if response.status == 200 and isinstance(code, int):
            response = replace(response, status=code)
        raise self._service.failure(
            response, said, tr(_WEBHOOK_FIX), _wait(response), settings=said == "invalid webhook URL"
        )

    def _post_as_bot(self, bot: LineWorksConfig, letter: Letter) -> None:
        if not bot.channel_id:  # One person's talk has nobody else to ring.
            letter = replace(letter, mentions=tuple(id_ for id_ in letter.mentions if id_ != EVERYONE))
        to = f"channels/{bot.channel_id}" if bot.channel_id else f"users/{quote(bot.user_id)}"
        message = {"content": {"type": "text", "text": _text(letter)}}
        response = self._call(bot, "POST", f"{to}/messages", as_json(message))
        if response.status != 201:
            raise self._failure(response)

    def check(self, destinations: Collection[Destination]) -> Iterator[Finding]:
        for tokens in list(self._tokens.values()):
            tokens.discard()  # A token in hand proves nothing about the key.
        for destination in destinations:
            try:
                room = self._room(destination.address)
                if not room.url:
                    self._check_bot(room)
            except DeliveryError as error:
                yield Finding(str(destination), error)
            else:
                yield Finding(str(destination), tried=not room.url)

    def _check_bot(self, bot: LineWorksConfig) -> None:
        self._tokens_of(bot).get()
        if bot.channel_id:
            response = self._call(bot, "GET", f"channels/{bot.channel_id}")
            if "channelId" not in http.json_object(response.body):
                raise self._failure(response)

    def _room(self, name: str) -> LineWorksConfig:
        return complete(self._settings, name)

    def _call(self, bot: LineWorksConfig, method: str, path: str, body: bytes | None = None) -> http.Response:
        tokens, url = self._tokens_of(bot), f"{bot.api_url}bots/{bot.bot_id}/{path}"

        def request() -> http.Response:
            return self._service.request(method, url, http.JSON | {"Authorization": f"Bearer {tokens.get()}"}, body)

        response = request()
        if response.status == 401:
            tokens.discard()
            response = request()
        return response

    def _failure(self, response: http.Response) -> DeliveryError:
        answer = http.json_object(response.body)
        said = " ".join(str(answer[key]) for key in ("code", "description") if key in answer)
        return self._service.failure(
            response, said, tr(_APP_FIX if response.status == 401 else _BOT_FIX), _wait(response)
        )

    def _tokens_of(self, bot: LineWorksConfig) -> Tokens:
        """All the rooms of one app share its token."""
        app = bot.model_copy(update={"bot_id": "", "channel_id": "", "user_id": ""})
        if app not in self._tokens:
            tokens = Tokens(app.token_url, partial(self._grant, app), tr(_APP_FIX), self._clock, _TIMEOUT_SECONDS)
            self._tokens.setdefault(app, tokens)
        return self._tokens[app]

    def _grant(self, app: LineWorksConfig) -> Form:
        issued = int(self._clock().timestamp()) - _CLOCK_SKEW_SECONDS
        claims = {"iss": app.client_id, "sub": app.service_account, "iat": issued, "exp": issued + _ASSERTION_SECONDS}
        return {
            "grant_type": "urn:ietf:params:oauth:grant-type:jwt-bearer",
            "assertion": signed(claims, app.pem(self._settings.resolve)),
            "client_id": app.client_id,
            "client_secret": app.client_secret,
            "scope": "bot.message",
        }


def _wait(response: http.Response) -> float:
    left = response.headers.get("RateLimit-Reset", "")
    return min(int(left), _LIMIT_SECONDS) if response.status == 429 and left.isdecimal() else 0


def _text(letter: Letter) -> str:
    """The title stays first, for the lock screen."""
    title, _, rest = letter.text.translate(_FULL_WIDTH).partition("\n")
    mentions = " ".join(f'<m userId="{id_}">' for id_ in letter.mentions[:MOST_MENTIONS])
    return "\n".join(filter(None, (title, mentions, rest)))
