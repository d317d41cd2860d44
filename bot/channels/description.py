"""All that the rest of Keiho may know of a channel."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from bot.channels.mentions import MOST_MENTIONS
from bot.model.text import fold

if TYPE_CHECKING:
    from collections.abc import Iterable
    from datetime import timedelta

    from bot.channels.contract import Sender
    from bot.channels.guide import Guide
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock
    from bot.model.letters import Letter

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Abilities:
    """What a channel can do. The pipeline asks this, and never the channel's name."""

    threads: bool = False
    edits: bool = False
    buttons: bool = False
    mentions: bool = False
    look_up: bool = False  # It can say whether a post whose answer was lost has arrived.
    idempotent: bool = False  # The receiver drops a repeat, by the letter's id.
    message_id: bool = False  # The letter's id goes with it, and a reader's program may hide a repeat by that.
    size: int | None = None  # One post holds this much, in the service's own measure. A longer letter is paged.
    pace: float = 0  # Posts to one destination are this many seconds apart.
    keep_alive: timedelta | None = None  # It is switched off if left unused, so it gets a post this often.
    data: bool = False  # It takes the changes as JSON.
    blocks: bool = False  # It takes Block Kit beside the text.
    html: bool = False  # It takes HTML beside the text.

    @property
    def knows_a_repeat(self) -> bool:
        """Whether a second copy does less harm under the id of the first."""
        return self.look_up or self.idempotent or self.message_id


class Description(ABC, Generic[T]):
    """One channel, whose section of the config is read as a T. A method imports what it needs when it is called."""

    title: str
    abilities: Abilities
    guide: Guide

    # This is the path, in the config, of what its destinations need. The first key is its section.
    settings_at: tuple[str, ...] = ()
    # If this is true, the config names each destination at that path, and rules give the name in place of an address.
    named: bool = False
    # While a variable at or under this path is unset, nothing is sent, since the default would guard less.
    never_defaulted: tuple[str, ...] = ()
    # If this is true, an address is one person's, and no page shows it.
    personal: bool = False
    most_mentions: int | None = MOST_MENTIONS
    # This phrase says what a rule needs before anyone can press the channel's buttons.
    buttons_need: str = ""

    @property
    def section(self) -> str:
        return self.settings_at[0] if self.settings_at else ""

    def settings_type(self) -> Any:
        """Return T, for pydantic. It must be possible to make one with no arguments."""
        raise NotImplementedError("a channel with a section says how it is read")

    @abstractmethod
    def sender(self, settings: Settings[T], clock: Clock) -> Sender:
        """Make the sender. This must work however incomplete the settings are."""

    def address(self, text: str) -> str:
        """Read a destination as a rule writes it. Raises ValueError, with the whole message."""
        return fold(text)

    def mention(self, text: str) -> str:
        """Read a mention, already in half width, into the form that the sender takes. Raises ValueError."""
        raise NotImplementedError("a channel that can mention says whom")

    def problems(self, settings: Settings[T]) -> Iterable[Problem]:
        """Find what is wrong in its section, beyond what the section's type can tell."""
        return ()

    def lack(self, settings: Settings[T], address: str) -> str:
        """Say what the config lacks for this address, if anything. A channel with named destinations is not asked."""
        return ""

    def files(self, settings: Settings[T]) -> Iterable[str]:
        """Name the files that its settings point to, apart from secret ones. A backup takes them along."""
        return ()

    def secret_files(self, settings: Settings[T]) -> Iterable[str]:
        """Name the files of keys that its settings point to. A backup takes them only if it is asked to."""
        return ()

    def hears_buttons(self, settings: Settings[T]) -> bool:
        return False

    def as_plain_text(self, letter: Letter) -> list[Letter]:
        """Return the letters to send in place of one that the service has refused as too rich, if there are any."""
        return []
