"""Mail over SMTP."""

from __future__ import annotations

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


class Email(Description["EmailConfig"]):
    title = later("Mail")
    abilities = Abilities(threads=True, message_id=True, html=True)
    guide = Guide(
        steps=(
            later("Ask your mail admin for the SMTP server's name, an address to send from, and its password."),
            later("For Microsoft 365, ask for an Entra app in place of the password. docs/delivery.md says how."),
        ),
        blanks=(
            Blank("host", later("The SMTP server's name"), "SMTP_HOST", secret=False),
            Blank("from", later("The address to send from"), "SMTP_FROM", secret=False),
            Blank("password", later("The sender's password"), "SMTP_PASSWORD"),
        ),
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
