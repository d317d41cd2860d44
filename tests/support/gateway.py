"""TLS in front of a loopback server, which can be down or break its handshakes."""

import selectors
import socket
import ssl
import threading
from contextlib import suppress
from urllib.parse import urlsplit

import trustme


class Gateway:
    """`fault` is None, "cut" to hang up in the handshake, "stall" to say nothing, or "garble" to answer without TLS."""

    def __init__(self, behind, ca_path):
        self.fault = None
        self._behind = ("127.0.0.1", urlsplit(behind).port)
        authority, self._context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1").configure_cert(self._context)
        authority.cert_pem.write_to_path(ca_path)
        # Until it listens, the port is held and every connection to it is refused.
        self._listener = socket.socket()
        self._listener.bind(("127.0.0.1", 0))
        self.url = f"https://127.0.0.1:{self._listener.getsockname()[1]}"
        self._listening = False

    def come_up(self, fault=None):
        self.fault = fault
        if not self._listening:
            self._listening = True
            self._listener.listen()
            threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                caller, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=[caller, self.fault], daemon=True).start()

    def _serve(self, caller, fault):
        with suppress(OSError), caller:
            if fault is None:
                self._pass_on(caller)
                return
            caller.recv(65536)
            if fault == "garble":
                caller.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")
            while fault == "stall" and caller.recv(65536):
                pass

    def _pass_on(self, caller):
        with (
            self._context.wrap_socket(caller, server_side=True) as outer,
            socket.create_connection(self._behind) as inner,
            selectors.DefaultSelector() as selector,
        ):
            selector.register(outer, selectors.EVENT_READ, inner)
            selector.register(inner, selectors.EVENT_READ, outer)
            while True:
                for ready, _ in selector.select():
                    data = ready.fileobj.recv(65536)
                    if not data:
                        return
                    ready.data.sendall(data)

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
