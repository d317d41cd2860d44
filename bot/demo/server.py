"""A stand-in for JMA's server, on loopback: Atom feeds with validators and gzip, and the telegrams they list."""

import gzip
import threading
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from bot.families.reading import code_in
from bot.made_up.builders import Telegram, leaf, tag
from bot.model.clock import Clock

_REGULAR = ("VPWS50", "VPWP50", "VPFD60", "VPFD61", "VPFW60")
_QUAKE = ("VXSE", "VTSE", "VFVO", "VYSE")
_SHORT_FEED = 500


@dataclass(frozen=True, slots=True)
class Listing:
    name: str
    title: str
    at: datetime
    feed: str


def _feed_of(code: str) -> str:
    if code.startswith(_QUAKE):
        return "eqvol"
    return "regular" if code in _REGULAR else "extra"


class FeedServer:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.listings: list[Listing] = []
        self.scrolled_off = 0  # the listings before this one are in the long feeds only
        self.files: dict[str, bytes] = {}
        self._http = _Server(("127.0.0.1", 0), _Handler)
        self._http.feed = self
        self.origin = f"http://127.0.0.1:{self._http.server_port}"
        self.base_url = f"{self.origin}/feed/"
        threading.Thread(target=self._http.serve_forever, args=(0.02,), daemon=True).start()

    def publish(self, *telegrams: Telegram) -> None:
        """All at once, so that one poll sees them together."""
        self.publish_files(*((t.name, t.control_title, t.sent_at, bytes(t)) for t in telegrams))

    def publish_files(self, *files: tuple[str, str, datetime, bytes]) -> None:
        added: list[Listing] = []
        for name, title, at, data in files:
            unique = name.replace("_0_", f"_{len(self.listings) + len(added)}_") if name in self.files else name
            self.files[unique] = data
            added.append(Listing(unique, title, at, _feed_of(code_in(name))))
        self.listings = [*self.listings, *added]

    def atom(self, name: str) -> bytes:
        feed, _, long = name.partition("_")
        listed = [listing for listing in self.listings[0 if long else self.scrolled_off :] if listing.feed == feed]
        entries = (
            tag(
                "entry",
                leaf("title", e.title),
                leaf("id", url),
                leaf("updated", e.at.isoformat()),
                tag("link", href=url),
            )
            for e in reversed(listed if long else listed[-_SHORT_FEED:])
            for url in [f"{self.origin}/data/{e.name}"]
        )
        updated = leaf("updated", self.clock().replace(second=0, microsecond=0).isoformat())
        return tag(
            "feed", leaf("title", "架空のフィード"), updated, *entries, xmlns="http://www.w3.org/2005/Atom"
        ).encode()

    def answer(self, request: BaseHTTPRequestHandler) -> None:
        folder, _, name = request.path.lstrip("/").partition("/")
        body = self.atom(name.removesuffix(".xml")) if folder == "feed" else self.files.get(name)
        if body is None:
            self.reply(request, 404)
            return
        headers = {"ETag": f'W/"{zlib.crc32(body):x}"', "Content-Type": "text/xml"}
        if request.headers.get("If-None-Match") == headers["ETag"]:
            self.reply(request, 304, headers=headers)
        elif "gzip" in request.headers.get("Accept-Encoding", ""):
            self.reply(request, 200, gzip.compress(body, 4), headers | {"Content-Encoding": "gzip"})
        else:
            self.reply(request, 200, body, headers)

    def reply(
        self, request: BaseHTTPRequestHandler, status: int, body: bytes = b"", headers: dict[str, str] | None = None
    ) -> None:
        usual = {"Date": format_datetime(self.clock().astimezone(UTC), usegmt=True), "Content-Length": str(len(body))}
        request.send_response_only(status)
        for key, value in (usual | (headers or {})).items():
            request.send_header(key, value)
        request.end_headers()
        request.wfile.write(body)

    def close(self) -> None:
        self._http.shutdown()
        self._http.server_close()


class _Server(ThreadingHTTPServer):
    feed: FeedServer
    request_queue_size = 128

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A client that hangs up is no news."""


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        self.server.feed.answer(self)

    def log_message(self, format: str, *args: Any) -> None:  # noqa: A002 (the base class names it)
        """The demo's output is its messages."""
