"""The office's network: its proxy, the authority that the proxy signs with, and where JMA's feed is read."""

import re
import ssl
from collections.abc import Mapping
from hashlib import sha256
from urllib.parse import quote, unquote, urlsplit

from bot.configuring.draft import ConfigDraft, FormError, plain, reading
from bot.documents.reading import SEPARATORS
from bot.documents.values import half_width
from bot.language import tr

_PEM = re.compile(r"-----BEGIN CERTIFICATE-----[\sA-Za-z0-9+/=]+-----END CERTIFICATE-----")
_HOST_AND_PORT = re.compile(r"(?:(https?)://)?((?:[a-z\d.-]+|\[[a-f\d:]+])(?::\d{1,5})?)/?", re.IGNORECASE | re.ASCII)


def values_of(draft: ConfigDraft) -> dict[str, str]:
    file = draft.config().file
    proxy = urlsplit(file.proxy or "")
    address = proxy.netloc.rpartition("@")[2]
    return {
        "proxy": f"https://{address}" if proxy.scheme == "https" else address,
        "proxy_user": unquote(proxy.username or ""),
        "no_proxy": ", ".join(file.no_proxy),
        "feed_url": draft.written("feed", "base_url") or "",
        "feed_interval": draft.written("feed", "interval") or "",
    }


def has_password(draft: ConfigDraft) -> bool:
    return bool(urlsplit(draft.config().file.proxy or "").password)


def fill_in(draft: ConfigDraft, form: Mapping[str, str], certificate: bytes) -> None:
    """Raises FormError."""
    shown = values_of(draft)
    changed = {field for field in shown if form.get(field, "") != shown[field]}
    if changed & {"proxy", "proxy_user"} or form.get("proxy_password"):
        _put_proxy(draft, form)
    if "no_proxy" in changed:
        with reading("no_proxy"):
            hosts = [plain(host) for host in re.split(f"[{SEPARATORS}\\s]", form.get("no_proxy", "")) if host]
        if hosts:
            draft.put(("no_proxy",), hosts, "no_proxy")
        else:
            draft.remove(("no_proxy",))
    if certificate:
        pem = _as_pem(certificate)
        name = f"authority-{sha256(pem).hexdigest()[:8]}.pem"
        draft.files[name] = pem
        draft.put(("ca_file",), name, "certificate")
    elif form.get("forget_certificate"):
        draft.remove(("ca_file",))
    draft.put_or_remove(("feed", "base_url"), form.get("feed_url", ""), "feed_url")
    draft.put_or_remove(("feed", "interval"), form.get("feed_interval", ""), "feed_interval")


def _put_proxy(draft: ConfigDraft, form: Mapping[str, str]) -> None:
    """A password is not carried over to another proxy or another user."""
    if not form.get("proxy"):
        draft.remove(("proxy",))
        return
    address = _HOST_AND_PORT.fullmatch(half_width(form["proxy"]))
    if not address:
        raise FormError({"proxy": tr("Write it like proxy.example.com:8080. A user and a password go below.")})
    scheme, host = (address[1] or "http").lower(), address[2]
    user, password = (quote(form.get(field, ""), safe="") for field in ("proxy_user", "proxy_password"))
    if user and password:
        draft.put_secret(("proxy",), password, "PROXY_PASSWORD", "proxy", f"{scheme}://{user}:{{}}@{host}")
    elif user or password:
        raise FormError({"proxy_password" if user else "proxy_user": tr("Give both the user and the password.")})
    else:
        draft.put(("proxy",), f"{scheme}://{host}", "proxy")


def _as_pem(content: bytes) -> bytes:
    """Windows exports DER unless it is asked not to. Only certificates are kept, and never a key beside them."""
    pem = "\n".join(_PEM.findall(content.decode("latin-1"))) or ssl.DER_cert_to_PEM_cert(content)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
    except (OSError, ValueError, TypeError):
        message = tr("This file holds no certificate. Ask for a .cer, .crt or .pem file.")
        raise FormError({"certificate": message}) from None
    return f"{pem.strip()}\n".encode()
