"""A loopback LINE WORKS: its Incoming Webhook app, and its bots with their token server."""

import json
import re
from datetime import timedelta
from functools import cache
from urllib.parse import parse_qsl
from uuid import uuid4

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.chats import SECRET, Chat, Post, answer


@cache
def private_key():
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


def pem():
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return private_key().private_bytes(*form).decode()


class LineWorksWebhook(Chat):
    def settings(self, name):
        return {"url": f"{self.url}/message/{name}/{SECRET}"}

    def serve(self, request, path, query, body):
        message = json.loads(body)
        if self.revoked:
            return answer(400, {"code": 400, "description": "invalid webhook URL"})
        if not 0 < len(message["body"]["text"]) <= 2000:
            return answer(400, {"code": 400, "description": "invalid parameter"})
        if self.over("tenant", 120, 60):
            return answer(429, {"code": 429, "description": "too many request"}, RateLimit_Reset=5)
        self._post(path[1], f"{message['title']}\n{message['body']['text']}")
        return answer(200, {"code": 200, "description": "success"})

    def _post(self, name, text):
        self.posts.append(Post(name, re.sub("<m [^>]*>", "", text), text, re.findall('<m userId="([^"]+)">', text)))


class LineWorksBot(LineWorksWebhook):
    def __init__(self, clock):
        self.tokens = {}  # each with its end
        self.rooms = set()
        super().__init__(clock)

    def settings(self, name):
        self.rooms.add(name)
        app = {"client_id": "app", "client_secret": SECRET, "service_account": "bot@example", "private_key": pem()}
        return app | {"bot_id": 7, "channel_id": name, "api_url": f"{self.url}/v1.0", "token_url": f"{self.url}/token"}

    def serve(self, request, path, query, body):
        if path == ["token"]:
            return self._token(dict(parse_qsl(body.decode())))
        end = self.tokens.get(request.headers.get("Authorization", "").removeprefix("Bearer "))
        if self.revoked or end is None or end <= self.clock():
            return answer(401, {"code": "UNAUTHORIZED", "description": "Authentication failed."})
        if self.over("domain", 240, 60):
            return answer(429, {"code": "TOO_MANY_REQUESTS", "description": "Limit exceeded."}, RateLimit_Reset=5)
        if path[3] == "channels" and path[4] not in self.rooms:
            return answer(403, {"code": "ACCESS_DENIED", "description": "Access is denied."})
        if request.command == "GET":
            return answer(200, {"channelId": path[4]})
        text = json.loads(body)["content"]["text"]
        if len(text.encode("utf-16-le")) > 4000:
            return answer(400, {"code": "EXCEEDED_LENGTH_LIMIT_OF_PARAM", "description": "Too long."})
        self._post(path[4], text)
        return 201, b"", {}

    def _token(self, form):
        unchecked = {"verify_exp": False, "verify_iat": False}  # by the real clock
        claims = jwt.decode(form["assertion"], private_key().public_key(), ["RS256"], unchecked)
        current = claims["iat"] <= self.clock().timestamp() < claims["exp"] <= claims["iat"] + 3600
        shown = form["grant_type"], form["client_secret"], form["scope"], claims["iss"], claims["sub"]
        expected = "urn:ietf:params:oauth:grant-type:jwt-bearer", SECRET, "bot.message", "app", "bot@example"
        if self.revoked or not current or shown != expected:
            return answer(401, {"error": "invalid_client", "error_description": "Client authentication failed."})
        token = uuid4().hex
        self.tokens[token] = self.clock() + timedelta(hours=1)
        return answer(200, {"access_token": token, "expires_in": "3600"})
