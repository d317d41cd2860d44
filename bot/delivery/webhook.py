"""A signed JSON webhook, for programs."""

import hmac
import json
from collections.abc import Mapping

from bot.delivery.contract import DeliveryError, Verdict
from bot.model.clock import Clock
from bot.model.letters import Parcel
from bot.network import http
from bot.settings.config import WebhookConfig


class WebhookSender:
    workers = 8
    pace = 0.0

    def __init__(self, webhooks: Mapping[str, WebhookConfig], clock: Clock) -> None:
        self._webhooks = webhooks
        self._clock = clock
        self._client = http.Client(timeout=15)

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        webhook = self._webhooks.get(letter.destination.address)
        if not (webhook and webhook.url and webhook.secret):
            raise DeliveryError(Verdict.BLOCKED, f"webhooks has no url and secret for {letter.destination.address}.")
        body = json.dumps({"id": letter.id, **letter.as_json()}, ensure_ascii=False).encode()
        # The time is signed too, so that a receiver can refuse a request that was recorded and sent again.
        timestamp = str(int(self._clock().timestamp()))
        signature = hmac.digest(webhook.secret.encode(), timestamp.encode() + b"." + body, "sha256").hex()
        headers = {
            "Content-Type": "application/json; charset=utf-8",
            "X-Keiho-Id": letter.id,
            "X-Keiho-Timestamp": timestamp,
            "X-Keiho-Signature": f"sha256={signature}",
        }
        try:
            response = self._client.request("POST", webhook.url, headers, body)
        except http.HttpError as error:
            raise DeliveryError(Verdict.UNKNOWN if error.reached else Verdict.RETRY, f"Webhook: {error}") from None
        if response.status in (408, 429) or response.status >= 500:
            raise DeliveryError(Verdict.RETRY, f"Webhook: HTTP {response.status}", http.retry_after(response.headers))
        if response.status >= 300:
            raise DeliveryError(Verdict.BLOCKED, f"Webhook: HTTP {response.status}. Check its url and secret.")
        return ""
