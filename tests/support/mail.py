"""A loopback SMTP server."""

import asyncio
import email
import email.policy
import logging
import re
import ssl
from base64 import b64decode

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.servers import PATIENCE, free_port

PASSWORD = "made-up-password"
ACCESS_TOKEN = "made-up-access-token"

logging.getLogger("mail.log").setLevel(logging.ERROR)  # aiosmtpd warns of its own deprecated code at each sign-in.


class Mail:
    def __init__(self, security="none", ca_path=None):
        self.mails = []
        self.raw = []
        self.sign_ins = []
        self.refuse = lambda address: None  # or an SMTP reply
        self.refuse_data = lambda: None
        self.refuse_sign_in = None  # or an SMTP reply
        self.hangs_at = lambda address: False  # whether RCPT goes unanswered for now
        self.hanging = set()
        self.after_data = lambda: None  # or, with the mail accepted, "drop" or the seconds until the reply
        self.greetings = []
        self.pipelining = True
        self._connections = []
        self.quit_reply = "221 Bye"
        self.port = free_port()
        options = {}
        if security != "none":
            authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            authority.issue_cert("127.0.0.1").configure_cert(context)
            authority.cert_pem.write_to_path(ca_path)
            options = (
                {"ssl_context": context} if security == "tls" else {"tls_context": context, "require_starttls": True}
            )
        self.settings = {
            "host": "127.0.0.1",
            "port": self.port,
            "security": security,
            "from": "防災通知 <keiho@example.com>",
        }
        self._controller = Controller(
            self,
            "127.0.0.1",
            self.port,
            ready_timeout=PATIENCE,
            authenticator=self._check,
            auth_require_tls=False,
            **options,
        )
        self._controller.start()

    def _check(self, server, session, envelope, mechanism, data):
        self.sign_ins.append((mechanism, data.login.decode()))
        success = data.password == PASSWORD.encode() and not self.refuse_sign_in
        return AuthResult(success=success, handled=False, message=self.refuse_sign_in)

    async def handle_EHLO(self, server, session, envelope, hostname, responses):  # noqa: N802
        """As Google's relay does."""
        self.greetings.append(hostname)
        self._connections.append(server.transport)
        if "." not in hostname or hostname.startswith("["):
            return ["421 4.7.0 Try again later, closing connection. (EHLO)"]
        session.host_name = hostname
        return [responses[0], *["250-PIPELINING"] * self.pipelining, *responses[1:]]

    async def auth_XOAUTH2(self, server, args):  # noqa: N802
        proof = b64decode(args[1]).decode()
        self.sign_ins.append(("XOAUTH2", proof))
        if proof.endswith(f"auth=Bearer {ACCESS_TOKEN}\x01\x01"):
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        while self.hangs_at(address):
            self.hanging.add(address)
            await asyncio.sleep(0.02)
        if reply := self.refuse(address):
            return reply
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if reply := self.refuse_data():
            return reply
        self.raw.append(envelope)
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        if (delay := self.after_data()) == "drop":
            server.transport.abort()
        elif delay:
            await asyncio.sleep(delay)
        return "250 OK"

    async def handle_QUIT(self, server, session, envelope):  # noqa: N802
        return self.quit_reply

    def hang_up(self):
        for connection in self._connections:
            self._controller.loop.call_soon_threadsafe(connection.abort)

    def to(self, address):
        return [mail for mail, envelope in zip(self.mails, self.raw, strict=False) if envelope.rcpt_tos == [address]]

    def close(self):
        self._controller.stop()
        words = (word for envelope in self.raw for word in re.findall(rb"=\?\S+\?=", envelope.content))
        assert [word for word in words if len(word) > 75] == [], "RFC 2047"


def body(mail, kind="plain"):
    return mail.get_body([kind]).get_content()


def mailing(world, *addresses, security="none", **settings):
    world.mail = Mail(security, world.folder / "ca.pem")
    world.configure(email=world.mail.settings | settings)
    world.team(notify=[{"email": list(addresses)}])
    return world.start()
