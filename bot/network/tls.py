"""Whom Keiho trusts: the system's certificate authorities, and those that the config adds."""

import ssl
import sys
import threading
from pathlib import Path

from bot.language import tr

# These fetch root certificates on demand, so only the system itself can verify a chain.
_SYSTEM_VERIFIES = sys.platform in ("win32", "darwin")

_lock = threading.Lock()
_ca_file: Path | None = None
_shared: dict[tuple[Path, ...], ssl.SSLContext] = {}  # loading the authorities takes longer than a handshake


def trust(ca_file: Path | None) -> None:
    """Add the authorities in this file for every connection of the process."""
    global _ca_file  # noqa: PLW0603 (no client may be left out, whoever makes it)
    _ca_file = ca_file
    forget()


def forget() -> None:
    """After a refused certificate, so that one installed meanwhile counts without a restart."""
    with _lock:
        _shared.clear()


def with_fix(refusal: Exception) -> str:
    return tr(
        "{error}. For a proxy that inspects traffic, or a private authority, set ca_file in the config.", error=refusal
    )


def context(also: Path | None = None) -> ssl.SSLContext:
    """Raises OSError if a file of authorities cannot be read."""
    files = tuple(file for file in (_ca_file, also) if file)
    if _SYSTEM_VERIFIES:
        return _with_authorities(_system_context(), files)
    with _lock:
        if files not in _shared:
            _shared[files] = _with_authorities(ssl.create_default_context(), files)
        return _shared[files]


def _system_context() -> ssl.SSLContext:
    """Never shared between hosts: it makes one handshake at a time, so a host that hangs would hold up the rest."""
    import truststore  # noqa: PLC0415 (slow to import, and not needed on Linux)

    made = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    made.set_default_verify_paths()  # SSL_CERT_FILE
    return made


def _with_authorities(made: ssl.SSLContext, files: tuple[Path, ...]) -> ssl.SSLContext:
    # Python 3.13 turned this on. It refuses the authorities of some inspecting proxies, which browsers accept.
    made.verify_flags &= ~ssl.VERIFY_X509_STRICT
    for file in files:
        made.load_verify_locations(file)
    return made


def holds_authorities(file: Path) -> bool:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
    except OSError:
        return False
    return True
