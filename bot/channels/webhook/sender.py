"""Signing a message's JSON, and posting it."""

import hmac
import json
from collections.abc import Mapping

from bot.channels.contract import BaseSender, DeliveryError, Verdict
from bot.channels.requests import Service
from bot.channels.webhook.settings import WebhookConfig
from bot.language import tr
from bot.model.clock import Clock
from bot.model.letters import Parcel
from bot.network import http


class WebhookSender(BaseSender):
    def __init__(self, webhooks: Mapping[str, WebhookConfig], clock: Clock) -> None:
        self._webhooks = webhooks
        self._clock = clock
        self._service = Service("Webhook", timeout=15)

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        webhook = self._webhooks.get(letter.destination.address)
        if not (webhook and webhook.url and webhook.secret):
            raise DeliveryError(
                Verdict.BLOCKED,
                tr("webhooks has no url and secret for {name}. Add them.", name=letter.destination.address),
            )
        body = json.dumps({"id": letter.id, **letter.as_json()}, ensure_ascii=False).encode()
        # The time is signed too, so that a receiver can refuse a request that was recorded and sent again.
        timestamp = str(int(self._clock().timestamp()))
        signature = hmac.digest(webhook.secret.encode(), timestamp.encode() + b"." + body, "sha256").hex()
        headers = {
            **http.JSON,
            "X-Keiho-Id": letter.id,
            "X-Keiho-Timestamp": timestamp,
            "X-Keiho-Signature": f"sha256={signature}",
        }
        response = self._service.request("POST", webhook.url, headers, body)
        if response.status >= 300:
            raise self._service.failure(response, "", tr("Check its url and secret, and the receiver's log."))
        return ""
