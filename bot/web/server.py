"""Serves the application with waitress."""

import logging
import socket
import threading

from waitress.server import create_server

from bot.documents.problems import ProblemsError
from bot.language import tr
from bot.settings.config import Config
from bot.web.access import UPLOAD_BYTES
from bot.web.app import create_app
from bot.web.crowd import MOST_VIEWERS
from bot.web.gate import Gate
from bot.web.instance import Instance, attach

log = logging.getLogger(__name__)

_THREADS = MOST_VIEWERS + 4  # so that /healthz and /metrics always find one free


class WebServer:
    def __init__(
        self, instance: Instance | None = None, listen: tuple[str, int] | None = None, gate: Gate | None = None
    ) -> None:
        """Without an instance it serves the set-up, until `attach` gives it one."""
        self.app = create_app(instance, gate)
        config = instance.config if instance else Config()
        host, port = listen or config.file.web.listen or ("127.0.0.1", 0)
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            message = tr(
                "cannot listen on {host}:{port}: {cause}. Choose another address.",
                host=host,
                port=port,
                cause=error.strerror,
            )
            raise ProblemsError(config.problem(("web", "listen"), message)) from None
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
        self._server = create_server(
            self.app,
            sockets=[listener],
            ident="keiho",
            max_request_body_size=UPLOAD_BYTES,
            threads=_THREADS,
            clear_untrusted_proxy_headers=False,  # The gate decides which proxy to believe.
        )
        self._stopping = False

    def attach(self, instance: Instance) -> None:
        attach(self.app, instance)

    def start(self) -> None:
        threading.Thread(target=self._serve, name="web", daemon=True).start()
        log.info(tr("The status page is at {url}", url=self.url))

    def _serve(self) -> None:
        try:
            self._server.run()
        except (OSError, ValueError):
            if not self._stopping:  # waitress has no way to stop but to close its socket under it.
                raise

    def stop(self) -> None:
        self._stopping = True
        self._server.close()
