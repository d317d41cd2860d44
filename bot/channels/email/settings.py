"""The config's `email` section."""

import re
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from bot.channels.settings import Settings, ca_file_flaw
from bot.documents.config_values import Secret, Timeout, Url, is_loopback, one_of
from bot.documents.problems import Gravity, Problem
from bot.documents.validation import Section
from bot.documents.values import Parsed, Text, half_width, number
from bot.language import tr

# Dots may stand anywhere in the local part: old Japanese carrier addresses have `a..b@` and `ab.@`.
_LOCAL_PART = r"[\w.!#$%&'*+/=?^`{|}~-]{1,64}"
_DOMAIN = r"(?:[a-z\d-]{1,63}\.)+[a-z\d-]{2,63}|localhost"
_ADDRESS = re.compile(f"({_LOCAL_PART})@({_DOMAIN})", re.ASCII | re.IGNORECASE)


def mail_address(text: str) -> str:
    written = half_width(text)
    with_name = re.fullmatch(r"[^<>]*<([^<>]+)>", written)
    address = _ADDRESS.fullmatch(with_name[1] if with_name else written)
    if not address:
        raise ValueError(tr("{text} is not a mail address. Write it like soumu@example.com.", text=text))
    return f"{address[1]}@{address[2].lower()}"


def _name_and_address(text: str) -> tuple[str, str]:
    name = re.split("[<＜]", text)[0].strip(' "\u3000') if "<" in half_width(text) else ""
    return name, mail_address(text)


def _host_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9.-]+|\[[\w.:]+]", half_width(text), re.ASCII):
        raise ValueError(tr("{key} takes this machine's name in DNS, like keiho.example.com.", key="{key}"))
    return half_width(text)


class OAuthConfig(Section):
    provider: Annotated[str, one_of("microsoft", "google")]
    tenant: Text | None = None
    client_id: Text | None = None
    client_secret: Secret | None = Field(None, repr=False)
    refresh_token: Secret | None = Field(None, repr=False)
    token_url: Url | None = None


class EmailConfig(Section):
    host: Annotated[str, Parsed(half_width)] | None = None
    port: Annotated[int, number(1, 65535, int)] | None = None
    security: Annotated[str, one_of("starttls", "tls", "none")] = "starttls"
    sender: Annotated[tuple[str, str], Parsed(_name_and_address)] | None = Field(None, alias="from")
    username: Text | None = None
    password: Secret | None = Field(None, repr=False)
    oauth: OAuthConfig | None = None
    ca_file: Text | None = None
    helo: Annotated[str, Parsed(_host_name)] | None = None
    per_minute: Annotated[int, number(1, 100_000, int)] | None = None
    timeout: Timeout = 30


def problems(settings: Settings[EmailConfig]) -> Iterator[Problem]:
    email = settings.values
    flaw = ca_file_flaw(email.ca_file, settings.resolve(email.ca_file)) if email.ca_file else ""
    if flaw:
        yield settings.problem(("ca_file",), flaw)
    if (email.password or email.oauth) and email.security == "none" and not is_loopback(email.host or ""):
        yield settings.problem(("security",), tr("the sign-in would go unencrypted. Use starttls."), Gravity.WARNING)
    if email.oauth:
        providers_own = "tenant" if email.oauth.provider == "microsoft" else "refresh_token"
        for key in "client_id", "client_secret", providers_own:
            if not settings.is_written(getattr(email.oauth, key), "oauth", key):
                yield settings.missing("oauth", key, at=("oauth", key))
