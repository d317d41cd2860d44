"""Teams, Discord, Google Chat and the other services that Apprise knows."""

from collections.abc import Mapping

from bot.delivery.contract import DeliveryError, Verdict
from bot.model.letters import Parcel

INSTALL = "Apprise is not installed. In Keiho's folder, run: pip install '.[apprise]'"


class AppriseSender:
    workers = 8
    pace = 1.0

    def __init__(self, urls: Mapping[str, str]) -> None:
        self._urls = urls

    def send(self, parcel: Parcel) -> str:
        try:
            import apprise  # noqa: PLC0415 (an optional extra)
        except ImportError:
            raise DeliveryError(Verdict.BLOCKED, INSTALL) from None
        name = parcel.letter.destination.address
        service = apprise.Apprise.instantiate(self._urls.get(name, ""))
        if service is None:
            raise DeliveryError(Verdict.BLOCKED, f"apprise has no URL for {name} that Apprise understands.")
        service.overflow_mode = apprise.OverflowMode.SPLIT  # Its default would cut areas off a long message.
        # These services have no common escape; an invisible space keeps @everyone and <users/all> from ringing.
        text = parcel.letter.text.replace("@", "@\u200b").replace("<", "<\u200b")
        title, _, body = text.partition("\n")
        if not apprise.Apprise(service).notify(body.strip(), title, body_format=apprise.NotifyFormat.TEXT):
            raise DeliveryError(Verdict.RETRY, f"Apprise could not deliver to {name}. Try its URL with `apprise -vv`.")
        return ""
