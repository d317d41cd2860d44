"""How a person sets a channel up. `keiho init` and the page's forms are made from this.

Every sentence is marked with `later`, and goes through `tr` where it is shown.
"""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Blank:
    """A value that the person must supply."""

    key: str  # Dots join nested keys. It is empty where the value stands directly under the destination's name.
    label: str
    variable: str  # The config takes the value from this environment variable.
    secret: bool = True
    optional: bool = False
    example: str = ""
    choices: tuple[tuple[str, str], ...] = ()  # Each is a value and its label. An empty value leaves the key out.
    only_with: tuple[str, ...] = ()  # It is shown and kept only while one of these values of a choice is chosen.
    steers_secrets: bool = False  # It says where or how the secrets are sent, so a change asks for them again.


@dataclass(frozen=True, slots=True)
class Guide:
    steps: tuple[str, ...] = ()  # The person does these in the service, in order.
    blanks: tuple[Blank, ...] = ()
    further: tuple[Blank, ...] = ()  # Few people need these. A form folds them away, and `keiho init` leaves them out.
    summary: str = ""  # This stands under the channel's name where a form offers it.
    to_paste: Path | None = None  # The steps ask for this file's text to be pasted into the service.
    # A channel whose destinations the config does not name says what its addresses are called, and gives one.
    address_label: str = ""
    address_example: str = ""

    # The rest is for `keiho init`, which offers only the channels that have a `choice`.
    choice: str = ""  # Its question lists the channel in these words.
    words: tuple[str, ...] = ()  # Any of these answers chooses the channel. They are folded, and have no - or _.
    sign: str = ""  # An answer in which this pattern is found is an address in the channel.
    option_help: str = ""  # With this, the channel has an option, which is named after it.
    metavar: str = ""  # With this, the option takes an address. Otherwise it is a flag.

    @property
    def all_blanks(self) -> tuple[Blank, ...]:
        return (*self.blanks, *self.further)
