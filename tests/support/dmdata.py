"""DMDATA's API and socket on loopback, as its documents describe them, at their worst."""

import gzip
import itertools
import json
import logging
import threading
from base64 import b64encode
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha384
from secrets import token_urlsafe
from urllib.parse import parse_qs, urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from tests.support.servers import Receiver, eventually

KEY = "AKe.made-up-dmdata-key"
WEATHER, FORECAST = "telegram.weather", "telegram.forecast"
EARTHQUAKE, VOLCANO = "telegram.earthquake", "telegram.volcano"
_CLASSES = {"VXSE4": "eew.warning", "VXSE": EARTHQUAKE, "VTSE": EARTHQUAKE, "VYSE": EARTHQUAKE, "VFVO": VOLCANO}
_CLASSES |= {"VPFD": FORECAST, "VPFW": FORECAST}


def respaced(data):
    """Nobody promises that DMDATA's bytes are the feed's."""
    return data.replace(b"><Item>", b">\r\n  <Item>").replace(b"><Head", b">\n<Head") + b"\n"


def frame(code, data, *, test=False, **overrides):
    packed = gzip.compress(data, 1)
    return {
        "type": "data",
        "version": "2.0",
        "id": sha384(packed).hexdigest(),
        "classification": next((name for start, name in _CLASSES.items() if code.startswith(start)), WEATHER),
        "passing": [],
        "head": {"type": code, "author": "RJTD", "designation": None, "test": test, "xml": True},
        "format": "xml",
        "compression": "gzip",
        "encoding": "base64",
        "body": b64encode(packed).decode(),
    } | overrides


def frame_of(telegram):
    return frame(telegram.code, respaced(bytes(telegram)), test=telegram.mode != "通常")


@dataclass
class Socket:
    id: int
    app_name: str
    classes: list
    test: str = "no"
    connection: object = None  # None for one that is dead, or another program's
    silent: bool = False
    ping_id: str | None = None  # not yet answered
    heard: list = field(default_factory=list)

    def send(self, message):
        if self.connection and not self.silent:
            with suppress(ConnectionClosed):
                self.connection.send(message if isinstance(message, str | bytes) else json.dumps(message))

    def cut(self, code, error):
        self.send({"type": "error", "error": error, "code": code, "close": True})
        if self.connection and not self.silent:
            self.connection.close()


class Dmdata(Receiver):
    """`settings` go under `dmdata` in the config. `wait()` for the bot's socket, and then `push(telegram)`."""

    def __init__(self, tls=None):
        super().__init__(tls)
        self.contracts = {WEATHER, FORECAST, EARTHQUAKE, VOLCANO}
        self.places = 1
        self.full_at_the_socket = False  # a ticket is given even if there is no place
        self.refusals = []  # answers that the next calls get
        self.outage = None  # the answer that every call gets
        self.spoiled_tickets = 0
        self.calls, self.wishes, self.tickets, self.closed = [], [], [], []
        self.sockets = {}  # those that hold a place
        self._unspent = {}
        self._ids = itertools.count(1)
        self._server = serve(
            self._serve,
            "127.0.0.1",
            0,
            ssl=tls,
            subprotocols=["dmdata.v2"],
            ping_interval=None,
            close_timeout=1,
            logger=logging.Logger("unheard", logging.CRITICAL),  # noqa: LOG001
        )
        self.socket_url = f"{'wss' if tls else 'ws'}://127.0.0.1:{self._server.socket.getsockname()[1]}/v2/websocket"
        self.settings = {"api_key": KEY, "api_url": f"{self.url}/v2"}
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    # What a test does.

    @property
    def live(self):
        return [socket for socket in list(self.sockets.values()) if socket.connection and not socket.silent]

    def wait(self, after=None):
        """The bot's socket, or the one that follows `after`."""
        return eventually(lambda: [socket for socket in self.live if socket is not after])[0]

    def push(self, *telegrams):
        self.push_frames(*map(frame_of, telegrams))

    def push_frames(self, *frames):
        for message, socket in itertools.product(frames, self.live):
            if message["classification"] in socket.classes and (socket.test != "no" or not message["head"]["test"]):
                socket.send(message)

    def ping(self):
        """Returns once it is answered, by when the bot has been handed all that was sent before."""
        socket = self.wait()
        socket.ping_id = token_urlsafe(4)
        socket.send({"type": "ping", "pingId": socket.ping_id})
        eventually(lambda: socket.ping_id is None)

    def occupy(self, app_name):
        socket = Socket(next(self._ids), app_name, [WEATHER])
        self.sockets[socket.id] = socket
        return socket

    def restart(self):
        for socket in self.live:
            socket.cut(4503, "Server restart.")

    # The API.

    def answer(self, request, body):
        self.calls.append(f"{request.command} {urlsplit(request.path).path}")
        if refusal := self.refusals.pop(0) if self.refusals else self.outage:
            return refusal
        if request.headers.get("Authorization") != "Basic " + b64encode(f"{KEY}:".encode()).decode():
            return error(401, "Authentication required.")
        match request.command, urlsplit(request.path).path.split("/")[1:]:
            case "POST", ["v2", "socket"]:
                return self._ticket(json.loads(body))
            case "GET", ["v2", "socket"]:
                held = list(self.sockets.values())
                return _ok(items=[{"id": str(s.id), "appName": s.app_name, "status": "open"} for s in held])
            case "DELETE", ["v2", "socket", id_] if socket := self.sockets.pop(int(id_), None):
                self.closed.append(socket)
                socket.cut(4808, "Closed by the owner.")
                return 200, b"", {}
        return error(404, "Not found.")

    def _ticket(self, wish):
        self.wishes.append(wish)
        classes = wish.get("classifications")
        if not classes or len(wish.get("appName", "").encode()) > 24 or len(wish.get("types", ())) > 30:
            return error(400, "Bad request.")
        if not self.contracts.issuperset(classes):
            return error(402, "No contract.")
        if len(self.sockets) >= self.places and not self.full_at_the_socket:
            return error(409, "The maximum number of simultaneous connections is full.")
        ticket, socket = f"Tik{token_urlsafe()}", Socket(next(self._ids), wish.get("appName"), classes)
        socket.test = wish.get("test", "no")
        self.tickets.append(ticket)
        if self.spoiled_tickets:
            self.spoiled_tickets -= 1
        else:
            self._unspent[ticket] = socket
        address = {"id": socket.id, "url": f"{self.socket_url}?ticket={ticket}", "protocol": ["dmdata.v2"]}
        return _ok(ticket=ticket, websocket=address | {"expiration": 300}, classifications=classes)

    # The socket.

    def _serve(self, connection):
        [ticket] = parse_qs(urlsplit(connection.request.path).query)["ticket"]
        socket = self._unspent.pop(ticket, None)
        if socket is None or len(self.sockets) >= self.places:
            Socket(0, "", [], connection=connection).cut(4409 if socket else 4404, f"Refused: {ticket}")
            return
        socket.connection = connection
        socket.send({"type": "start", "socketId": socket.id, "classifications": socket.classes, "test": socket.test})
        self.sockets[socket.id] = socket
        with suppress(ConnectionClosed):
            for message in connection:
                self._hear(socket, json.loads(message))
        if not socket.silent:  # Nothing gets through a dead line, not even its end.
            self.sockets.pop(socket.id, None)

    def _hear(self, socket, message):
        socket.heard.append(message)
        if message["type"] == "ping":
            socket.send(message | {"type": "pong"})
        elif message.get("pingId") == socket.ping_id:
            socket.ping_id = None
        else:
            socket.cut(4640, "Wrong pingId.")

    def close(self):
        self._server.shutdown()
        super().close()


def _ok(**fields):
    return 200, json.dumps({"responseId": "0", "status": "ok", **fields}).encode(), {}


def error(status, message, **headers):
    return status, json.dumps({"status": "error", "error": {"message": message, "code": status}}).encode(), headers
