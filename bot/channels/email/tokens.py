"""Access tokens for XOAUTH2."""

from urllib.parse import quote

from bot.channels.email.settings import OAuthConfig
from bot.channels.oauth import Tokens
from bot.language import tr
from bot.model.clock import Clock


def mail_tokens(config: OAuthConfig, clock: Clock, timeout: float) -> Tokens:
    """Microsoft 365 takes client credentials, and Gmail a refresh token."""
    form = {"client_id": config.client_id, "client_secret": config.client_secret}
    if config.provider == "microsoft":
        url = f"https://login.microsoftonline.com/{quote(config.tenant or '', safe='')}/oauth2/v2.0/token"
        form |= {"grant_type": "client_credentials", "scope": "https://outlook.office365.com/.default"}
        fix = tr("Check email.oauth; a client secret expires within two years.")
    else:
        url = "https://oauth2.googleapis.com/token"
        form |= {"grant_type": "refresh_token", "refresh_token": config.refresh_token}
        fix = tr("Check email.oauth. A refresh token lasts only 7 days until the app is published.")
    return Tokens(config.token_url or url, lambda: form, fix, clock, timeout)
