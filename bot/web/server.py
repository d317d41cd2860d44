"""Serves the application with waitress."""

import logging
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from bot.documents.problems import ProblemsError
from bot.language import tr
from bot.settings.config import Config
from bot.web.access import UPLOAD_BYTES
from bot.web.app import create_app
from bot.web.configuring.control import control_of
from bot.web.crowd import MOST_VIEWERS
from bot.web.gate import Gate
from bot.web.instance import Instance, attach

log = logging.getLogger(__name__)

_THREADS = MOST_VIEWERS + 4  # so that /healthz and /metrics always find one free
_PATIENCE_SECONDS = 30


class WebServer:
    def __init__(
        self, instance: Instance | None = None, listen: tuple[str, int] | None = None, gate: Gate | None = None
    ) -> None:
        """Without an instance it serves the set-up, until `attach` gives it one."""
        self.app = create_app(instance, gate)
        config = instance.config if instance else Config()
        host, port = listen or config.file.web.listen or ("127.0.0.1", 0)
        listener = _listener(host, port, config)
        self.host, self.port = host, listener.getsockname()[1]
        self.control = control_of(self.app)
        self.control.port = self.port
        self._sockets: dict[int, Any] = {}
        self._server: Any = create_server(
            self.app,
            self._sockets,
            sockets=[listener],
            ident="keiho",
            max_request_body_size=UPLOAD_BYTES,
            threads=_THREADS,
            clear_untrusted_proxy_headers=False,  # The gate decides which proxy to believe.
        )
        self._thread = threading.Thread(target=self._server.run, name="web", daemon=True)

    @property
    def url(self) -> str:
        """This is where a browser on this machine finds the page."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)  # noqa: S104 (Nothing is bound here.)
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/"

    def attach(self, instance: Instance) -> None:
        attach(self.app, instance)

    def start(self) -> None:
        if not self._thread.ident:
            self._thread.start()
            log.info(tr("The status page is at {url}", url=self.url))

    def move_to(self, host: str, config: Config) -> None:
        """Listen on another address, at the same port. Requests that are being answered carry on.

        If this raises ProblemsError, nothing is listening until the next move.
        """

        def move() -> None:
            self.host = ""
            self._server.del_channel()
            self._server.socket.close()  # Two sockets cannot share the port.
            listener = _listener(host, self.port, config)
            listener.setblocking(False)
            self._server.set_socket(listener)
            self._server.accept_connections()
            self.host = host

        self._between_requests(move)

    def stop(self) -> None:
        if self._thread.is_alive():
            self._between_requests(lambda: wasyncore.close_all(self._sockets))
        else:
            wasyncore.close_all(self._sockets)
        self._server.task_dispatcher.set_thread_count(0)

    def _between_requests(self, action: Callable[[], None]) -> None:
        """Only the server's own thread may touch the sockets that it is waiting on."""
        done: Future[None] = Future()
        woken = threading.Event()

        def act() -> None:
            # A request can wake the server first, and the action must not close the pipe that is yet to be written to.
            woken.wait(_PATIENCE_SECONDS)
            try:
                action()
            except Exception as error:  # noqa: BLE001 (It is raised again in the thread that waits.)
                done.set_exception(error)
            else:
                done.set_result(None)

        self._server.trigger.pull_trigger(act)
        woken.set()
        done.result(_PATIENCE_SECONDS)


def _listener(host: str, port: int, config: Config) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = tr(
            "cannot listen on {host}:{port}: {cause}. Choose another address.",
            host=host,
            port=port,
            cause=error.strerror,
        )
        raise ProblemsError(config.problem(("web", "listen"), message)) from None
