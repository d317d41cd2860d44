"""How a person sets a channel up. `keiho init` is made from this, and a form can be.

Every sentence is marked with `later`, and goes through `tr` where it is shown.
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Blank:
    """A value that the person must supply."""

    key: str  # This is empty where the value stands directly under the destination's name.
    label: str
    variable: str  # The config takes the value from this environment variable.
    secret: bool = True


@dataclass(frozen=True, slots=True)
class Guide:
    steps: tuple[str, ...] = ()  # The person does these in the service, in order.
    blanks: tuple[Blank, ...] = ()

    # The rest is for `keiho init`, which offers only the channels that have a `choice`.
    choice: str = ""  # Its question lists the channel in these words.
    words: tuple[str, ...] = ()  # Any of these answers chooses the channel. They are folded, and have no - or _.
    sign: str = ""  # An answer in which this pattern is found is an address in the channel.
    option_help: str = ""  # With this, the channel has an option, which is named after it.
    metavar: str = ""  # With this, the option takes an address. Otherwise it is a flag.
