"""The config's `google_chat` section."""

from bot.channels.named import AtUrl

Spaces = dict[str, AtUrl]
