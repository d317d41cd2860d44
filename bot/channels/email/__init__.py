"""Mail over SMTP."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.language import later, tr

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.contract import Sender
    from bot.channels.email.settings import EmailConfig
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock

_plain = partial(Blank, secret=False)
_option = partial(Blank, secret=False, optional=True)
_secret = partial(Blank, optional=True)
_OAUTH = ("microsoft", "google")
_SECURITY = (("", later("STARTTLS (port 587)")), ("tls", later("TLS (port 465)")), ("none", later("None (port 25)")))
_SIGN_IN = (("", later("With the password")), ("microsoft", "Microsoft 365 (OAuth)"), ("google", "Google (OAuth)"))


class Email(Description["EmailConfig"]):
    title = later("Mail")
    abilities = Abilities(threads=True, message_id=True, html=True)
    guide = Guide(
        steps=(
            later("Ask your mail admin for the SMTP server's name, an address to send from, and its password."),
            later("For Gmail, the server is smtp.gmail.com, and the password is an app password."),
            later(
                "For Microsoft 365, the server is smtp.office365.com. In place of a password, ask for an Entra app with"
                " SMTP.SendAsApp and access to the mailbox, and sign in by OAuth."
            ),
        ),
        blanks=(
            _plain(
                "host", later("The SMTP server's name"), "SMTP_HOST", example="smtp.example.com", steers_secrets=True
            ),
            _plain("from", later("The address to send from"), "SMTP_FROM", example="keiho@example.com"),
            _secret("password", later("The sender's password"), "SMTP_PASSWORD"),
        ),
        further=(
            _option("security", later("Encryption"), "SMTP_SECURITY", choices=_SECURITY, steers_secrets=True),
            _option("port", later("Port"), "SMTP_PORT", steers_secrets=True),
            _option("username", later("The user name, if it is not the sender's address"), "SMTP_USERNAME"),
            _option("oauth.provider", later("How to sign in"), "SMTP_OAUTH_PROVIDER", choices=_SIGN_IN),
            _option("oauth.tenant", later("The Entra tenant's ID"), "SMTP_TENANT", only_with=("microsoft",)),
            _option("oauth.client_id", later("The app's client ID"), "SMTP_CLIENT_ID", only_with=_OAUTH),
            _secret("oauth.client_secret", later("The app's client secret"), "SMTP_CLIENT_SECRET", only_with=_OAUTH),
            _secret("oauth.refresh_token", later("The refresh token"), "SMTP_REFRESH_TOKEN", only_with=("google",)),
        ),
        summary=later("Reaches anyone, and can go to each site's own people."),
        address_label=later("Mail addresses"),
        address_example="soumu@example.com",
        choice=later("a mail address"),
        sign="@",
        option_help=later("A mail recipient."),
        metavar="ADDRESS",
    )
    settings_at = ("email",)
    never_defaulted = ("email",)  # Without its ca_file, for one, every public authority would be trusted.
    personal = True

    def settings_type(self) -> Any:
        from bot.channels.email.settings import EmailConfig

        return EmailConfig

    def sender(self, settings: Settings[EmailConfig], clock: Clock) -> Sender:
        from bot.channels.email.sender import MailSender

        ca_file = settings.values.ca_file
        return MailSender(settings.values, settings.resolve(ca_file) if ca_file else None, clock)

    def address(self, text: str) -> str:
        from bot.channels.email.settings import mail_address

        return mail_address(text)

    def problems(self, settings: Settings[EmailConfig]) -> Iterator[Problem]:
        from bot.channels.email.settings import problems

        return problems(settings)

    def lack(self, settings: Settings[EmailConfig], address: str) -> str:
        if settings.is_written(settings.values.host, "host") and settings.is_written(settings.values.sender, "from"):
            return ""
        return tr("{address} needs email.host and email.from in the config.", address=address)

    def files(self, settings: Settings[EmailConfig]) -> list[str]:
        return [settings.values.ca_file] if settings.values.ca_file else []


DESCRIPTION = Email()
