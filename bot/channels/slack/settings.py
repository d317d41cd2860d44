"""The config's `slack` section."""

from typing import Annotated

from pydantic import Field

from bot.channels.slack import DESCRIPTION
from bot.documents.config_values import BaseUrl, SecretUrl, Timeout, Token
from bot.documents.validation import Section
from bot.documents.values import number


class SlackConfig(Section):
    token: Token | None = Field(None, repr=False)
    app_token: Token | None = Field(None, repr=False)
    api_url: BaseUrl = "https://slack.com/api/"
    webhooks: dict[str, SecretUrl] = Field({}, repr=False)
    pace: Annotated[float, number(0, 60)] = DESCRIPTION.abilities.pace
    timeout: Timeout = 15
