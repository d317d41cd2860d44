"""A loopback Slack: the Web API, webhooks and Socket Mode. Every payload is checked against Slack's limits."""

import json
import queue
import threading
import time
import zlib
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

from websockets.sync.server import serve

from tests.support.servers import PATIENCE, Receiver, hang_up

TOKEN = "xoxb-made-up-token"
APP_TOKEN = "xapp-made-up-token"
PAGE = b"<html><body>Please sign in to the proxy</body></html>"


def channel_id(name):
    return f"C{zlib.crc32(name.encode()):010d}" if name.startswith("#") else name


def texts(blocks):
    parts = [
        p for block in blocks for p in (block.get("text"), *block.get("elements", ()), *block.get("fields", ())) if p
    ]
    return [part["text"] for part in parts if isinstance(part.get("text"), str)]


def violations(payload):
    blocks = payload.get("blocks") or []
    limits = {"section": 3000, "context": 3000, "header": 150}
    checks = {
        "no text": not payload.get("text"),
        "text over 4,000 bytes": len(payload.get("text", "").encode()) > 4000,
        "over 50 blocks": len(blocks) > 50,
        "blocks over 13,000 characters": len(json.dumps(blocks, ensure_ascii=False)) > 13_000,
        "a text empty or too long": any(
            not 0 < len(t) <= limits.get(b["type"], 3000) for b in blocks for t in texts([b])
        ),
        "a button that the channel's copy of a reply does not show": payload.get("reply_broadcast")
        and any(block["type"] == "actions" for block in blocks),
        "over 10 elements or fields": any(len(b.get("elements", b.get("fields", ()))) > 10 for b in blocks),
        "mrkdwn without verbatim": json.dumps(blocks).count('"mrkdwn"') != json.dumps(blocks).count('"verbatim": true'),
    }
    return [name for name, broken in checks.items() if broken]


class Slack(Receiver):
    def __init__(self):
        self.posts = []  # as they were posted
        self.edits = []
        self.calls = []
        self.violations = []
        self.channels = {"#bosai", "#general", "#ops"}
        self.private = set()  # these answer only to their IDs
        self.renamed = {}  # first name -> present name; a channel's ID comes from its first
        self.archived = set()
        self.left = set()  # the channels that the app is not in
        self.scopes = "chat:write,channels:history,groups:history,channels:read,groups:read,commands"
        self.socket_url = None  # in place of the real one
        self.script = {}  # method or channel -> the faults for its next calls
        self.chaos = None  # or a function from the method to a fault
        self.lock = threading.Lock()
        self.socket = None
        self._answers = queue.Queue()
        self._sockets = None
        super().__init__()

    def fail(self, key, *faults):
        """A fault is an error code, a status, "page", "drop", "post then drop", "post then 500", or a function."""
        self.script.setdefault(key, []).extend(faults)

    def answer(self, request, body):
        url = urlsplit(request.path)
        is_json = "json" in request.headers.get("Content-Type", "")
        payload = json.loads(body or "{}") if is_json else dict(parse_qsl(body.decode() or url.query))
        method = "webhook" if url.path.startswith(("/services/", "/triggers/")) else url.path.rpartition("/")[2]
        self.calls.append((method, payload))
        with self.lock:
            scripted = self.script.get(method) or self._script_for(payload.get("channel"))
            fault = scripted.pop(0) if scripted else self.chaos and self.chaos(method)
        fault = fault() if callable(fault) else fault
        token = APP_TOKEN if method == "apps.connections.open" else TOKEN
        if method != "webhook" and request.headers.get("Authorization") != f"Bearer {token}":
            fault = "invalid_auth"
        fault = fault or self._refusal(method, payload)
        if not fault or str(fault).startswith("post then"):
            with self.lock:
                result = getattr(self, "_" + method.replace(".", "_"))(payload, url.path)
            if not fault:
                return (200, b"ok", {}) if url.path.startswith("/services/") else self._json({"ok": True, **result})
            fault = 500 if fault.endswith("500") else "drop"
        return self._faulty(request, method, fault)

    def _script_for(self, channel):
        return next((faults for key, faults in self.script.items() if channel in (key, channel_id(key))), None)

    def _first_name(self, channel):
        """Of the channel that now has this name or ID."""
        named = (
            first for first in sorted(self.channels) if channel in (self.renamed.get(first, first), channel_id(first))
        )
        return min(named, key=self.archived.__contains__, default=None)

    def _refusal(self, method, payload):
        if method not in ("chat.postMessage", "chat.update") or not (
            self.private | self.archived | self.left or self.renamed
        ):
            return None
        channel = payload["channel"]
        first = self._first_name(channel)
        if first is None or (first in self.private and (channel.startswith("#") or first in self.left)):
            return "channel_not_found"
        if first in self.archived:
            return "is_archived" if method == "chat.postMessage" else "is_inactive"
        return "not_in_channel" if first in self.left else None

    def _faulty(self, request, method, fault):
        if fault == "drop":
            return hang_up(request)
        if fault == "page":
            return 200, PAGE, {"Content-Type": "text/html"}
        if isinstance(fault, tuple):
            return fault
        if fault == 429:
            return 429, b'{"ok":false,"error":"ratelimited"}', {"Retry-After": 1}
        if isinstance(fault, int):
            return fault, b"", {}
        return (400, fault.encode(), {}) if method == "webhook" else self._json({"ok": False, "error": fault})

    def _json(self, data):
        return 200, json.dumps(data).encode(), {"Content-Type": "application/json", "x-oauth-scopes": self.scopes}

    def _auth_test(self, payload, path):
        return {"user_id": "U0BOT"}

    def _chat_postMessage(self, payload, path):  # noqa: N802
        self.violations += violations(payload)
        channel = payload["channel"]
        if self.renamed:
            channel = self._first_name(channel)
        self.channels.update([channel] if channel.startswith("#") else [])
        post = {**payload, "channel": channel_id(channel), "ts": f"{1_900_000_000 + len(self.posts)}.000100"}
        self.posts.append(post | {"arrived": time.perf_counter()})
        return {"channel": post["channel"], "ts": post["ts"]}

    def _webhook(self, payload, path):
        if path.startswith("/triggers/"):
            self.violations += ["a workflow's variable is not text" for v in payload.values() if not isinstance(v, str)]
            self.posts.append(payload | {"channel": path})
            return {}
        return self._chat_postMessage(payload | {"channel": path}, path)

    def _chat_update(self, payload, path):
        self.violations += violations(payload)
        assert any(post["ts"] == payload["ts"] and post["channel"] == payload["channel"] for post in self.posts)
        self.edits.append(payload)
        return {}

    def _listed(self, payload, belongs):
        posts = [post for post in self.posts if post["channel"] == payload["channel"] and belongs(post)]
        with_metadata = payload.get("include_all_metadata") in ("1", "true", True)
        return {"messages": [{"ts": p["ts"], **({"metadata": p["metadata"]} if with_metadata else {})} for p in posts]}

    def _conversations_history(self, payload, path):
        return self._listed(payload, in_channel)

    def _conversations_replies(self, payload, path):
        return self._listed(payload, lambda post: post.get("thread_ts") == payload["ts"])

    def _conversations_list(self, payload, path):
        names, start = (
            sorted(self.channels - self.archived - (self.private & self.left)),
            int(payload.get("cursor") or 0),
        )
        cursor = str(start + 25) if names[start + 25 :] else ""
        page = [self._described(name) for name in names[start : start + 25]]
        return {"channels": page, "response_metadata": {"next_cursor": cursor}}

    def _conversations_info(self, payload, path):
        first = self._first_name(payload["channel"])
        visible = first and first not in self.private & self.left
        return {"channel": self._described(first)} if visible else {"ok": False, "error": "channel_not_found"}

    def _described(self, first):
        state = {"is_member": first not in self.left, "is_archived": first in self.archived}
        return {"id": channel_id(first), "name": self.renamed.get(first, first)[1:], **state}

    def _apps_connections_open(self, payload, path):
        if self._sockets is None:
            self._sockets = serve(self._converse, "127.0.0.1", 0, compression=None, close_timeout=0.1)
            threading.Thread(target=self._sockets.serve_forever, daemon=True).start()
        return {"url": self.socket_url or f"ws://127.0.0.1:{self._sockets.socket.getsockname()[1]}/link?ticket=1"}

    def _converse(self, socket):
        self.socket = socket
        try:
            for message in socket:
                self._answers.put(json.loads(message))
        except Exception:  # noqa: BLE001 (the bot may be killed)
            return

    def _envelope(self, type_, payload):
        id_ = uuid4().hex
        self.socket.send(
            json.dumps({"type": type_, "envelope_id": id_, "payload": payload, "accepts_response_payload": True})
        )
        answer = self._answers.get(timeout=PATIENCE)
        assert answer["envelope_id"] == id_
        self.violations += violations(answer["payload"]) if "payload" in answer else []
        return answer.get("payload")

    def command(self, text, channel="#bosai", name=None):
        payload = {
            "command": "/keiho",
            "text": text,
            "channel_id": channel_id(channel),
            "channel_name": name or channel[1:],
        }
        return self._envelope("slash_commands", payload)

    def press(self, post, member="U777", **more):
        [button] = [block["elements"][0] for block in post["blocks"] if block["type"] == "actions"]
        self._envelope("interactive", {"type": "block_actions", "user": {"id": member, **more}, "actions": [button]})

    def to(self, name):
        return [post for post in self.posts if post["channel"] == channel_id(name)]

    def titles(self, name="#bosai"):
        return [post["text"].partition("\n")[0] for post in self.to(name)]

    def as_it_reads_now(self, post):
        return next((edit for edit in reversed(self.edits) if edit["ts"] == post["ts"]), post)

    def close(self):
        super().close()
        if self._sockets:
            self._sockets.shutdown()
        assert not self.violations


def in_channel(post):
    return "thread_ts" not in post or post["reply_broadcast"]
