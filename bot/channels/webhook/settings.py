"""The config's `webhooks` section."""

from pydantic import Field

from bot.channels.named import Named, Needs
from bot.documents.config_values import Secret, SecretUrl


class WebhookConfig(Named):
    url: SecretUrl | None = Field(None, repr=False)
    secret: Secret | None = Field(None, repr=False)

    def needs(self, written: set[str]) -> Needs:
        return ("url",), ("secret",)


Webhooks = dict[str, WebhookConfig]
