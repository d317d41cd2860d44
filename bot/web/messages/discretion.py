"""What a viewer may read of a message. Whoever could not open the team's file is shown no address."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bot.insight.explanation import without_addresses
from bot.language import tr
from bot.model.destinations import Destination
from bot.model.letters import Letter, Purpose
from bot.telemetry.secrets import redact

_URL = re.compile(r"\w+://\S+")


@dataclass(frozen=True, slots=True)
class Discretion:
    shows_addresses: bool

    def line(self, text: str) -> str:
        return text if self.shows_addresses else without_addresses(text)

    def text(self, letter: Letter) -> str:
        if letter.purpose is Purpose.UNREAD_SITES and not self.shows_addresses:
            return self.line(letter.subject)  # The rest quotes rows of the list.
        return self.line(letter.text)

    def error(self, text: str, to: Destination) -> str:
        """A mail server may name the recipient by either half of the address."""
        text = redact(text)
        if self.shows_addresses or not text:
            return text
        text = without_addresses(_URL.sub("(URL)", text).replace("%40", "@"))
        for half in filter(None, to.address.rsplit("@", 1) if to.channel.description.personal else ()):
            text = re.sub(rf"(?<![a-z0-9]){re.escape(half)}(?![a-z0-9])", "…", text, flags=re.IGNORECASE)
        return text

    def recipients(self, destinations: Sequence[Destination]) -> list[str]:
        """Name each. Where several addresses are hidden they are numbered, so that they can be told apart."""
        hidden = [to for to in destinations if to.channel.description.personal and not self.shows_addresses]
        numbers = {to: number for number, to in enumerate(hidden, 1)}

        def name(to: Destination) -> str:
            title = tr(to.channel.description.title)
            if to not in numbers:
                return f"{title} {self.line(to.address)}".strip()
            return tr("{channel}, recipient {number}", channel=title, number=numbers[to]) if hidden[1:] else title

        return list(map(name, destinations))
