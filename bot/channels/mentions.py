"""What the channels share in reading `mention`."""

import re

from bot.language import tr

EVERYONE = "all"
MOST_MENTIONS = 20  # Most channels take this many in one message.
MEMBER = r"[\w.+'-]+@[\w.-]+|[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}"  # It is an address or a GUID.


def everyone_or(pattern: str, text: str, tool: str, example: str) -> str:
    """Return EVERYONE, or else the pattern's one group. Raises ValueError."""
    if text.removeprefix("@").lower() in ("channel", "all", "everyone", "toall"):
        return EVERYONE
    found = re.fullmatch(pattern, text, re.ASCII)
    if not found:
        raise ValueError(
            tr('{tool} cannot mention {text}. Write "@all", or {example}.', tool=tool, text=text, example=example)
        )
    return found[1]
