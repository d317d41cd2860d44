"""Where the service's page is."""

import socket
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from bot.network import http
from bot.service.starting import ADDRESS_FILE, USUAL_PORT

USUAL_ADDRESS = f"http://127.0.0.1:{USUAL_PORT}/"
_LOOK_SECONDS = 0.5


def wait_for_address(folder: Path, seconds: float) -> str | None:
    """Return the address that the service has noted, once it answers. Raise PermissionError if that is private."""
    deadline = time.monotonic() + seconds
    while True:
        with suppress(FileNotFoundError):
            address = (folder / ADDRESS_FILE).read_text("utf-8").strip()
            if _answers(address):  # A crash leaves the file behind.
                return address
        if time.monotonic() > deadline:
            return None
        time.sleep(_LOOK_SECONDS)


def _answers(address: str) -> bool:
    parts = urlsplit(address)
    try:
        socket.create_connection((parts.hostname, parts.port or 80), timeout=2).close()
    except OSError:
        return False
    return True


def is_set_up(address: str) -> bool:
    """Return whether a Keiho at this address has a running bot, so that nobody needs its one-time code."""
    client = http.Client(timeout=5)
    try:
        return client.request("GET", f"{address}healthz").status == 200
    except http.HttpError:
        return False
    finally:
        client.close()
