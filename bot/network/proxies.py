"""Which proxy a connection goes through: the config's, or else the one that the environment or the system names."""

from collections.abc import Sequence
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

_configured: tuple[str | None, Sequence[str]] = None, ()


def use(proxy: str | None, direct: Sequence[str] = ()) -> None:
    """Set the proxy for every connection of the process, but for those to the `direct` hosts and their subdomains."""
    global _configured  # noqa: PLW0603 (no client may be left out, whoever makes it)
    _configured = proxy, direct


def proxy_for(url: str) -> str | None:
    parts = urlsplit(url)
    proxy, direct = _configured
    if any(f".{parts.hostname}".endswith("." + host.lower().lstrip("*.")) for host in direct):
        return None
    if not (proxy or proxy_bypass(parts.netloc)):
        of_the_system = getproxies()
        proxy = of_the_system.get(parts.scheme) or of_the_system.get("all")
    return proxy if not proxy or "://" in proxy else f"http://{proxy}"
