"""Loopback Teams, Google Chat, Chatwork and JSON receivers, each with its documented limits and errors."""

import hmac
import json
import re
import threading
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

from tests.support.servers import Receiver, hang_up
from tests.support.slack import PAGE

SECRET = "made-up-chat-secret"


@dataclass
class Post:
    to: str
    text: str  # as a reader sees it
    sent: object  # as it came
    rings: list = field(default_factory=list)
    edits: list = field(default_factory=list)


def answer(status, data, **headers):
    return status, json.dumps(data).encode(), {name.replace("_", "-"): value for name, value in headers.items()}


class Chat(Receiver):
    """A fault is a status, a whole answer, "page", "drop", "post then drop" or "post then 500"."""

    def __init__(self, clock):
        self.clock = clock
        self.posts = []
        self.calls = []
        self.faults = []  # for the next posts
        self.chaos = None  # or a function that gives the fault for any request
        self.revoked = False
        self._recent = defaultdict(list)
        self._lock = threading.Lock()
        super().__init__()

    def answer(self, request, body):
        url = urlsplit(request.path)
        with self._lock:
            self.calls.append((request.command, url.path))
            posting = request.command == "POST" and not url.path.endswith("/token")
            fault = self.faults.pop(0) if posting and self.faults else self.chaos and self.chaos()
            if not fault or str(fault).startswith("post then"):
                result = self.serve(request, url.path.split("/")[1:], dict(parse_qsl(url.query)), body)
                if not fault:
                    return result
        if fault in ("drop", "post then drop"):
            return hang_up(request)
        if fault == "page":
            return 200, PAGE, {"Content-Type": "text/html"}
        return fault if isinstance(fault, tuple) else (500 if fault == "post then 500" else fault, b"", {})

    def over(self, key, count, seconds):
        """Whether one more would pass the limit. If not, it is counted."""
        now = self.clock()
        recent = self._recent[key] = [at for at in self._recent[key] if (now - at).total_seconds() < seconds]
        if len(recent) < count:
            recent.append(now)
            return False
        return True

    def to(self, name):
        return [post for post in self.posts if post.to == name]


def card_lines(elements):
    for element in elements:
        yield from card_lines(element.get("items", ()))
        if element["type"] == "RichTextBlock":
            yield "".join(run["text"] for run in element["inlines"])
        elif element["type"] == "TextBlock":
            yield re.sub(r"[*_]", "", element["text"])


class Teams(Chat):
    """Whatever goes wrong after the trigger still gets a 202."""

    def __init__(self, clock):
        self.owners = {}
        self.used_at = {}
        super().__init__(clock)

    def settings(self, name, owner="owner"):
        self.owners[name], self.used_at[name] = owner, self.clock()
        path = f"powerautomate/automations/direct/cu/7/workflows/{name}/triggers/manual/paths/invoke"
        return {"url": f"{self.url}/{path}?api-version=1&sp=%2Ftriggers%2Fmanual%2Frun&sig={SECRET}", "owner": owner}

    def serve(self, request, path, query, body):
        name = path[6]
        if query.get("sig") != SECRET or "Authorization" in request.headers:
            return answer(401, {"error": {"code": "AuthorizationFailed", "message": "Not valid."}})
        if self.revoked or self.clock() - self.used_at[name] > timedelta(days=90):
            return answer(400, {"error": {"code": "WorkflowTriggerIsNotEnabled", "message": "It is suspended."}})
        self.used_at[name] = self.clock()
        [attachment] = json.loads(body)["attachments"]
        card = attachment["content"]
        text, entities = "\n".join(card_lines(card["body"])), card["msteams"]["entities"]
        # A workflow has counted 24,453 bytes as more than its 28 KB. How it counts is unknown.
        sound = len(body) < 20_000 and len(entities) <= 20 and all(entity["text"] in text for entity in entities)
        if sound and not self.over(self.owners[name], 25, 300):
            self.posts.append(Post(name, text, card, [entity["mentioned"]["id"] for entity in entities]))
        return 202, b"", {}


class GoogleChat(Chat):
    heeds_request_id = False  # documented for the API, and not for webhooks

    def settings(self, name):
        return {"url": f"{self.url}/v1/spaces/{name}/messages?key=made-up-key&token={SECRET}"}

    def serve(self, request, path, query, body):
        name, message = path[2], json.loads(body)
        if self.revoked or query.get("token") != SECRET:
            return self._error(400, "INVALID_ARGUMENT", details=[{"reason": "API_KEY_INVALID"}])
        if len(body) > 32_000:
            return self._error(400, "INVALID_ARGUMENT")
        if self.over(name, 1, 1):
            return self._error(429, "RESOURCE_EXHAUSTED")
        threaded = query.get("messageReplyOption") == "REPLY_MESSAGE_FALLBACK_TO_NEW_THREAD"
        sent = {"text": message["text"], "id": query.get("requestId"), "thread": uuid4().hex}
        sent |= {"thread": message["thread"]["threadKey"]} if threaded else {}
        if not (self.heeds_request_id and any(post.sent["id"] == sent["id"] for post in self.to(name))):
            text = re.sub(r"<[^>]*>|[*~`]", "", message["text"])
            self.posts.append(Post(name, text, sent, re.findall("<users/([^>]+)>", message["text"])))
        return answer(200, {"name": f"spaces/{name}/messages/1", "thread": {"name": f"spaces/{name}/threads/1"}})

    @staticmethod
    def _error(code, status, **more):
        return answer(code, {"error": {"code": code, "message": "Reworded at will.", "status": status, **more}})


class Chatwork(Chat):
    ACCOUNT = 4242

    def __init__(self, clock):
        self.rooms = {}  # by ID
        self.role = "member"
        self.deleted = set()
        super().__init__(clock)

    def settings(self, name):
        room_id = str(100 + len(self.rooms))
        self.rooms[room_id] = name
        return {"token": f"{SECRET}-{name}", "room_id": room_id, "api_url": f"{self.url}/v2"}

    def serve(self, request, path, query, body):
        token = request.headers.get("X-ChatWorkToken", "")
        if self.revoked or not token.startswith(SECRET):
            return answer(401, {"errors": ["Invalid API token"]})
        reset = int(self.clock().timestamp()) + 300
        if self.over(token, 300, 300):
            return answer(429, {"errors": ["Rate limit exceeded"]}, x_ratelimit_remaining=0, x_ratelimit_reset=reset)
        if path[1] == "me":
            return answer(200, {"account_id": self.ACCOUNT})
        name = self.rooms.get(path[2])
        if name is None or (self.role == "readonly" and request.command != "GET"):
            return answer(403, {"errors": ["You don't have permission"]})
        if request.command == "GET":
            return self._messages(name, query) if path[3:] else answer(200, {"room_id": path[2], "role": self.role})
        return self._write(name, path[4:], dict(parse_qsl(body.decode())).get("body", ""), reset)

    def _write(self, name, edited, written, reset):
        if not 0 < len(written) <= 65_535:
            return answer(400, {"errors": ["Parameter 'body' is invalid"]})
        text = re.sub(r"\[[^]]*]", "", re.sub(r"\[/title]|\[hr]", "\n", written)).strip()
        if edited and edited[0] in self.deleted:
            return answer(404, {"errors": ["The message was not found"]})
        if edited:
            self.posts[int(edited[0])].edits.append(text)
            self.posts[int(edited[0])].sent = written
            return answer(200, {"message_id": edited[0]})
        if self.over(name, 10, 10):
            errors = ["Rate limit for message posting per room exceeded."]
            return answer(429, {"errors": errors}, x_ratelimit_remaining=200, x_ratelimit_reset=reset)
        self.posts.append(Post(name, text, written, re.findall(r"\[to:?(all|\d+)]", written, re.IGNORECASE)))
        return answer(200, {"message_id": str(len(self.posts) - 1)})

    def _messages(self, name, query):
        own = [{"message_id": str(id_), "body": post.sent} for id_, post in enumerate(self.posts) if post.to == name]
        return answer(200, own[-100:]) if own and query.get("force") == "1" else (204, b"", {})


class Program(Chat):
    """A receiver of the JSON webhook that does as the manual says."""

    def settings(self, name):
        return {"url": f"{self.url}/hooks/{name}", "secret": SECRET}

    def serve(self, request, path, query, body):
        signed = request.headers["X-Keiho-Timestamp"].encode() + b"." + body
        signature = "sha256=" + hmac.digest(SECRET.encode(), signed, "sha256").hex()
        if self.revoked or request.headers["X-Keiho-Signature"] != signature:
            return 401, b"", {}
        message = json.loads(body)
        if all(post.sent["id"] != message["id"] for post in self.to(path[1])):
            self.posts.append(Post(path[1], message["text"], message))
        return 204, b"", {}


class AppriseJson(Chat):
    def settings(self, name):
        return f"{self.url.replace('http', 'json')}/hooks/{name}"

    def serve(self, request, path, query, body):
        if self.revoked:
            return 401, b"", {}
        message = json.loads(body)
        self.posts.append(Post(path[1], f"{message['title']}\n{message['message']}", message))
        return 200, b"", {}
