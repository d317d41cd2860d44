"""DMDATA's socket, and the telegrams that it pushes."""

import io
import json
import time
import zipfile
import zlib
from base64 import b64decode
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

from bot.language import tr
from bot.model import limits
from bot.model.reports import UnreadableError
from bot.network import http, websocket
from bot.sources.dmdata import DmdataError, Ticket

_FRAME_BYTES = limits.TELEGRAM_BYTES * 3 // 2  # base64 adds a third
_LOOK_SECONDS = 0.25
_STATUSES = {"4409": HTTPStatus.CONFLICT, "4807": HTTPStatus.PAYMENT_REQUIRED}  # what the API says for the same


@dataclass(frozen=True, slots=True)
class Push:
    """A telegram, still packed: most are of no use, and the socket's thread has pings to answer."""

    telegram: str  # the type code
    body: str = field(repr=False)
    base64: bool = True
    zipped: bool = False
    test: bool = False

    def content(self) -> bytes:
        """The XML, or its gzip, which the reader undoes within the same limit. Raises UnreadableError."""
        try:
            data = b64decode(self.body) if self.base64 else self.body.encode()
            return _unzip(data) if self.zipped else data
        except (ValueError, LookupError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise UnreadableError(tr("its body cannot be unpacked ({error})", error=error)) from None


def _unzip(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        member = archive.infolist()[0]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(member.compress_type)  # Other methods cannot be stopped at a limit.
        with archive.open(member) as file:
            return file.read(limits.TELEGRAM_BYTES + 1)


def listen(ticket: Ticket, timeout: float) -> Generator[Push | None]:
    """Each telegram, and None at short intervals, from when DMDATA has accepted the socket.

    It ends only by raising HttpError, or by being closed, which hangs up.
    """
    try:
        yield from _listen(ticket.url, timeout)
    except http.HttpError as error:
        raise DmdataError(ticket.hide(str(error)), getattr(error, "status", 0)) from None


def _listen(url: str, timeout: float) -> Iterator[Push | None]:
    with websocket.opened(url, "dmdata.v2", timeout=timeout, limit=_FRAME_BYTES) as socket:
        heard_at, asked, started = time.monotonic(), False, False
        while True:
            try:
                frame = http.json_object(socket.recv(_LOOK_SECONDS))
                heard_at, asked = time.monotonic(), False
            except TimeoutError:
                frame = {}
            # A firewall may drop the connection without a word, which would pass for fine weather.
            silence = time.monotonic() - heard_at
            if asked and silence > 2 * timeout:
                raise DmdataError(tr("The socket has gone silent."))
            if not asked and silence > timeout:
                socket.send(json.dumps({"type": "ping"}))
                asked = True
            match frame.get("type"):
                case "start" | "data":
                    started = True
                case "ping":  # JSON, and not the protocol's own ping
                    socket.send(json.dumps({"type": "pong", "pingId": frame.get("pingId")}))
                case "error" if frame.get("close"):
                    code = str(frame.get("code"))[:20]
                    raise DmdataError(f"{code} ({str(frame.get('error'))[:200]})", _STATUSES.get(code, 0))
            if started:
                yield push_in(frame)


def push_in(frame: dict[str, Any]) -> Push | None:
    """Only XML: in the other formats a drill looks like the real thing."""
    head, body = frame.get("head"), frame.get("body")
    if not (frame.get("type") == "data" and frame.get("format") == "xml"):
        return None
    if not (isinstance(head, dict) and isinstance(body, str)):
        return None
    base64, zipped = frame.get("encoding") == "base64", frame.get("compression") == "zip"
    return Push(str(head.get("type"))[:6], body, base64, zipped, bool(head.get("test")))
