"""Every channel behind one face, so that the contract suite and the fault run treat them alike."""

import re
from contextlib import contextmanager

from bot.model.destinations import Channel
from tests.support import chats, lineworks, slack
from tests.support.chats import Post
from tests.support.mail import PASSWORD, body


class ChatTool:
    def __init__(self, world, channel, server):
        self.world = world
        self.channel = channel
        self.server = server(world.clock)

    def connect(self, name, **options):
        """Returns the entry for `notify`."""
        section = "webhooks" if self.channel is Channel.WEBHOOK else self.channel.value
        key = f"{type(self.server).__name__}-{name}".lower()
        self.world.configure(**{section: {key: self.server.settings(name, **options)}})
        return {self.channel.value: key}

    def posts(self, name):
        return self.server.to(name)

    def fail(self, *faults):
        self.server.faults += faults

    def revoke(self, revoked=True):
        self.server.revoked = revoked

    def close(self):
        self.server.close()


class SlackBot:
    channel, method = Channel.SLACK, "chat.postMessage"

    def __init__(self, world):
        self.world = world
        self.server = world.slack

    def address(self, name):
        return f"#{name}"

    def connect(self, name):
        self.server.channels.add(self.address(name))
        return {"slack": self.address(name)}

    def posts(self, name):
        return [
            Post(name, _in_slack(post), post, re.findall("<[!@]([^>]+)>", str(post)), self._edits_of(post))
            for post in self.server.to(self.address(name))
        ]

    def _edits_of(self, post):
        return [_in_slack(edit) for edit in self.server.edits if edit["ts"] == post["ts"]]

    def fail(self, *faults):
        self.server.fail(self.method, *faults)

    def revoke(self, revoked=True):
        self.server.chaos = (lambda method: "token_revoked") if revoked else None

    def close(self):
        pass


def _in_slack(post):
    return "\n".join(slack.texts(post["blocks"])) if post.get("blocks") else post["text"]


class SlackWebhook(SlackBot):
    channel, method = Channel.SLACK_WEBHOOK, "webhook"

    def address(self, name):
        return f"/services/T0/B0/{name}"

    def connect(self, name):
        webhooks = self.world.settings["slack"]["webhooks"] | {name: self.server.url + self.address(name)}
        self.world.configure(slack={"webhooks": webhooks})
        return {"slack_webhook": name}

    def revoke(self, revoked=True):
        self.server.chaos = (lambda method: (404, b"no_service", {})) if revoked else None


class Email:
    channel = Channel.EMAIL

    def __init__(self, world):
        self.world = world
        self.server = world.mail
        self._faults = []
        self.server.refuse_data = lambda: self._next({429: "451 Slow down", 503: "421 Closing", 400: "554 5.6.0 No"})
        self.server.after_data = lambda: self._next({"post then drop": "drop"})

    def _next(self, meanings):
        return meanings[self._faults.pop(0)] if self._faults and self._faults[0] in meanings else None

    def connect(self, name):
        self.world.configure(email=self.server.settings | {"password": PASSWORD})
        return {"email": f"{name}@example.com"}

    def posts(self, name):
        return [Post(name, body(mail), mail) for mail in self.server.to(f"{name}@example.com")]

    def fail(self, *faults):
        self._faults += faults

    def revoke(self, revoked=True):
        self.server.refuse_sign_in = "535 5.7.8 Bad credentials" if revoked else None

    def close(self):
        pass


def _chat(channel, server):
    return lambda world: ChatTool(world, channel, server)


TOOLS = {
    "slack": SlackBot,
    "slack_webhook": SlackWebhook,
    "email": Email,
    "msteams": _chat(Channel.MSTEAMS, chats.Teams),
    "google_chat": _chat(Channel.GOOGLE_CHAT, chats.GoogleChat),
    "chatwork": _chat(Channel.CHATWORK, chats.Chatwork),
    "lineworks_bot": _chat(Channel.LINEWORKS, lineworks.LineWorksBot),
    "lineworks_webhook": _chat(Channel.LINEWORKS, lineworks.LineWorksWebhook),
    "apprise": _chat(Channel.APPRISE, chats.AppriseJson),
    "webhook": _chat(Channel.WEBHOOK, chats.Program),
}


@contextmanager
def opened(name, world):
    tool = TOOLS[name](world)
    try:
        yield tool
    finally:
        tool.close()


def follow(tool, mention=None, **team):
    """Start the bot, with one team that is told through this tool at the destination `soumu`."""
    tool.world.team(notify=[tool.connect("soumu") | ({"mention": mention} if mention else {})], **team)
    return tool.world.start()
