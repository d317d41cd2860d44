"""Posting to a space's webhook."""

import re
from typing import Any
from urllib.parse import urlencode

from bot.channels.contract import BaseSender
from bot.channels.google_chat import DESCRIPTION
from bot.channels.google_chat.settings import Spaces
from bot.channels.named import complete
from bot.channels.outline import LINK_LABELS, Outline
from bot.channels.requests import Service, as_json
from bot.channels.settings import Settings
from bot.language import later, tr
from bot.model.letters import Letter, Parcel, Placement
from bot.network import http

# Google Chat has no escape, so each character of its markup is replaced by the full-width form.
_FULL_WIDTH = str.maketrans("<>*~`", "＜＞＊～｀")
_LOOSE_UNDERSCORE = re.compile(r"(?<![A-Za-z\d])_|_(?![A-Za-z\d])")
_FIX = later("Copy the webhook's whole URL into google_chat again, and check that the admin allows webhooks.")


class GoogleChatSender(BaseSender):
    pace = DESCRIPTION.abilities.pace

    def __init__(self, settings: Settings[Spaces]) -> None:
        self._settings = settings
        self._service = Service("Google Chat")

    def size_of(self, letter: Letter) -> int:
        return len(as_json(_message(letter)))

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        url = str(complete(self._settings, letter.destination.address).url)
        # Google documents that a second request with the same ID posts nothing, though not on its webhook page.
        options = {"messageReplyOption": "REPLY_MESSAGE_FALLBACK_TO_NEW_THREAD", "requestId": letter.id}
        url += ("&" if "?" in url else "?") + urlencode(options)
        response = self._service.request("POST", url, http.JSON, as_json(_message(letter)))
        answer = http.json_object(response.body)
        if (response.status == 200 and "name" in answer) or response.status == 409:
            return ""
        error = answer.get("error")
        status = error.get("status") if isinstance(error, dict) else None
        raise self._service.failure(response, status, tr(_FIX), settings=b"API_KEY_INVALID" in response.body)


def _message(letter: Letter) -> dict[str, Any]:
    # A reply cannot also be shown in the space, and may ring only those who follow its thread.
    # So only what is meant to be quiet goes there.
    key = letter.parent if letter.placement is Placement.THREAD else letter.id
    return {"text": _text(letter), "thread": {"threadKey": key}}


def _text(letter: Letter) -> str:
    outline = Outline.of(letter.text)
    mentions = " ".join(f"<users/{id_}>" for id_ in letter.mentions)
    runs = [f"{_bold(outline.title)}\n{mentions}"]
    runs += ("\n".join([_bold(own.heading), *map(_inert, own.lines)]) for own in outline.paragraphs)
    link = f"<{outline.link}|{LINK_LABELS[letter.language]}>" if outline.link else ""
    runs.append(f"{_inert(outline.credit)} {link}")
    return "\n\n".join(run.strip() for run in runs if run.strip())


def _bold(text: str) -> str:
    return f"*{_inert(text.strip())}*" if text.strip() else ""


def _inert(text: str) -> str:
    return _LOOSE_UNDERSCORE.sub("＿", text.translate(_FULL_WIDTH))
