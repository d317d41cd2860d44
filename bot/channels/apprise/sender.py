"""Sending through the Apprise library."""

import time
from collections.abc import Mapping
from typing import Any

from bot.channels.apprise import DESCRIPTION
from bot.channels.apprise.settings import INSTALL
from bot.channels.contract import BaseSender, DeliveryError, Verdict
from bot.language import tr
from bot.model.letters import Parcel

# Apprise's own 4 seconds make a slow success look like a failure, and the message then comes twice.
_READ_SECONDS, _CONNECT_SECONDS = 30.0, 10.0
_MARKDOWN_IN_FULL_WIDTH = str.maketrans("*~`[]\\", "＊～｀［］＼")


class AppriseSender(BaseSender):
    pace = DESCRIPTION.abilities.pace

    def __init__(self, urls: Mapping[str, str]) -> None:
        self._urls = urls

    def send(self, parcel: Parcel) -> str:
        try:
            import apprise  # noqa: PLC0415 (an optional extra)
        except ImportError:
            raise DeliveryError(Verdict.BLOCKED, tr(INSTALL)) from None
        name = parcel.letter.destination.address
        url = self._urls.get(name, "")
        service: Any = apprise.Apprise.instantiate(url)
        if service is None:
            raise DeliveryError(
                Verdict.BLOCKED, tr("apprise has no URL for {name} that Apprise understands. Check it.", name=name)
            )
        service.overflow_mode = apprise.OverflowMode.SPLIT  # The default would cut areas off a long message.
        if "rto=" not in url:
            service.socket_read_timeout = _READ_SECONDS
        if "cto=" not in url:
            # A handshake that stalls must end sooner than a wait for the answer, or it would be taken for one.
            service.socket_connect_timeout = min(_CONNECT_SECONDS, service.socket_read_timeout / 3)

        # These services have no common escape; an invisible space keeps @everyone and <users/all> from ringing.
        text = parcel.letter.text.replace("@", "@\u200b").replace("<", "<\u200b")
        format_ = apprise.NotifyFormat.TEXT
        if service.resolve_format(format_) == apprise.NotifyFormat.MARKDOWN:
            text, format_ = _as_markdown(text), apprise.NotifyFormat.MARKDOWN
        title, _, body = text.partition("\n")
        begun = time.monotonic()
        if apprise.Apprise(service).notify(body.strip(), title, body_format=format_):
            return ""
        # Apprise gives no reason, so only the time taken tells a lost answer from a refusal.
        verdict = Verdict.UNKNOWN if time.monotonic() - begun >= service.socket_read_timeout else Verdict.RETRY
        raise DeliveryError(
            verdict, tr("Apprise could not deliver to {name}. Try its URL with `apprise -vv`.", name=name)
        )


def _as_markdown(text: str) -> str:
    """Apprise's own conversion adds backslashes, which chat tools show, and keeps line breaks, which they join."""
    lines = (line.strip() for line in text.translate(_MARKDOWN_IN_FULL_WIDTH).splitlines())
    return "\n\n".join(filter(None, lines))
