"""Stand-ins for Slack that do little besides keeping its limits, so that it is the sender that is measured."""

import asyncio
import json
import math
import re
import threading
import time
from collections import defaultdict
from collections.abc import Collection
from http.server import BaseHTTPRequestHandler
from typing import NamedTuple

from benchmarks.internet import ANSWER, Internet
from tests.support.servers import Receiver

WORKSPACE_POSTS_A_SECOND = 5  # Slack gives no figure for this limit. 300 a minute is our guess.


class Post(NamedTuple):
    at: float
    channel: str
    marks: frozenset[str] = frozenset()  # those of the texts that were looked for which it has


class Allowance:
    """A token bucket."""

    def __init__(self, per_second: float, burst: float) -> None:
        self._per_second, self._burst = per_second, burst
        self.left = burst
        self._at: float | None = None

    def wait(self, now: float) -> float:
        self.left = min(self.left + (now - (self._at or now)) * self._per_second, self._burst)
        self._at = now
        return max(1 - self.left, 0) / self._per_second


class DistantSlack:
    def __init__(self, internet: Internet) -> None:
        self.posts: list[Post] = []
        self.refusals: list[Post] = []
        self.workspace = Allowance(WORKSPACE_POSTS_A_SECOND, 60 * WORKSPACE_POSTS_A_SECOND)
        self._channels: dict[str, Allowance] = defaultdict(lambda: Allowance(1, 3))
        self._edits = Allowance(50 / 60, 50)
        self.url = f"https://127.0.0.1:{internet.serve(self._converse)}/api/"

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        while True:
            head = (await reader.readuntil(b"\r\n\r\n")).decode()
            body = await reader.readexactly(int(re.search(r"(?i)content-length: (\d+)", head)[1]))
            answer = self._answer(head.split()[1].removeprefix("/api/"), body)
            await asyncio.sleep(ANSWER)
            writer.write(answer)

    def _answer(self, method: str, body: bytes) -> bytes:
        if not method.startswith("chat."):
            return _response("200 OK", _CANNOT_CHECK)
        post = Post(time.perf_counter(), json.loads(body)["channel"])
        limits = [self._edits] if method == "chat.update" else [self.workspace, self._channels[post.channel]]
        if wait := max(limit.wait(post.at) for limit in limits):
            self.refusals.append(post)
            refusal = {"ok": False, "error": "ratelimited"}
            return _response(f"429 Too Many Requests\r\nRetry-After: {math.ceil(wait)}", refusal)
        for limit in limits:
            limit.left -= 1
        if method == "chat.postMessage":
            self.posts.append(post)
        return _response("200 OK", {"ok": True, "channel": post.channel, "ts": f"{post.at:.6f}"})


def _response(status: str, data: dict[str, object]) -> bytes:
    body = json.dumps(data)
    return f"HTTP/1.1 {status}\r\nContent-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


class NearSlack(Receiver):
    """With no distance and no limits, for what happens inside Keiho."""

    def __init__(self, marks: Collection[str] = ()) -> None:
        self._marks = marks
        self.requests = 0
        self.posts: list[Post] = []
        self.arrived = threading.Condition()
        super().__init__()

    def answer(self, request: BaseHTTPRequestHandler, body: bytes) -> tuple[int, bytes, dict[str, str]]:
        answer = _CANNOT_CHECK
        if "chat." in request.path:
            self.requests += 1
            marks = frozenset(mark for mark in self._marks if mark.encode() in body)
            post = Post(time.perf_counter(), json.loads(body)["channel"], marks)
            answer = {"ok": True, "channel": post.channel, "ts": f"{post.at:.6f}"}
        if request.path.endswith("chat.postMessage"):
            with self.arrived:
                self.posts.append(post)
                self.arrived.notify_all()
        return 200, json.dumps(answer).encode(), {"Content-Type": "application/json"}


_CANNOT_CHECK = {"ok": False, "error": "service_unavailable"}  # to the daily check, which then troubles nobody
