"""The part of `keiho init` that is about destinations. All of it is made from the channels' guides."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from bot.channels import Channel
from bot.channels.guide import Blank
from bot.documents.problems import either
from bot.language import tr
from bot.model.destinations import Destination
from bot.model.text import fold

_NAME = "main"  # The config gives this name to the first destination of each channel.
_BY_WORD = {word: channel for channel in Channel for word in channel.description.guide.words}
_ADDRESSED = [channel for channel in Channel if channel.description.guide.sign]


def choices() -> str:
    """List what a person may answer: first the addresses, then the words, and last the console."""
    offered = [channel for channel in Channel if channel.description.guide.choice]
    offered.sort(key=lambda channel: (channel not in _ADDRESSED, channel is Channel.CONSOLE))
    return either(tr(channel.description.guide.choice) for channel in offered)


def parse_destinations(text: str) -> list[Destination]:
    """A channel's name may be written as two words. Raises ValueError."""
    destinations = []
    words = [word for word in re.split(r"[,、，\s]+", text) if word]
    while words:
        word = words.pop(0)
        if words and _squeezed(word + words[0]) in _BY_WORD:
            word += words.pop(0)
        destinations.append(_destination(word))
    return destinations or [Destination(Channel.CONSOLE)]


def _squeezed(word: str) -> str:
    return re.sub("[_-]", "", fold(word))


def _destination(word: str) -> Destination:
    chosen = _BY_WORD.get(_squeezed(word))
    if chosen:
        return Destination(chosen, _NAME if chosen.description.named else "")
    for channel in _ADDRESSED:
        if word.startswith(f"{channel}:"):
            return Destination(channel, channel.description.address(word.removeprefix(f"{channel}:")))
    for channel in _ADDRESSED:
        if re.search(channel.description.guide.sign, fold(word)):
            return Destination(channel, channel.description.address(word))
    raise ValueError(tr("{text} is not a destination. Write {choices}.", text=word, choices=choices()))


def _channels_of(destinations: list[Destination]) -> list[Channel]:
    used = {destination.channel for destination in destinations}
    return [channel for channel in Channel if channel in used]


def place_of(channel: Channel, name: str, blank: Blank) -> tuple[str, ...]:
    """Return the path of a blank in the config. `name` counts only where the config names each destination."""
    description = channel.description
    start = (*description.settings_at, name) if description.named else (description.section,)
    return (*start, *filter(None, blank.key.split(".")))


def config_text(destinations: list[Destination]) -> str:
    """Write the sections that these need, with a variable in each blank."""
    sections: dict[str, Any] = {}
    for channel in _channels_of(destinations):
        for blank in channel.description.guide.blanks:
            *parents, key = place_of(channel, _NAME, blank)
            mapping = sections
            for parent in parents:
                mapping = mapping.setdefault(parent, {})
            mapping[key] = f"${{{blank.variable}}}"
    return "".join(_yaml_lines(sections, ""))


def _yaml_lines(mapping: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, value in mapping.items():
        if isinstance(value, dict):
            yield f"{indent}{key}:\n"
            yield from _yaml_lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {value}\n"


def instructions(destinations: list[Destination]) -> Iterator[str]:
    """Say what to do in each service, and which variable takes each thing that it gives."""
    for channel in _channels_of(destinations):
        guide = channel.description.guide
        if guide.steps:
            yield tr("To set up {channel}:", channel=tr(channel.description.title))
        for number, step in enumerate(guide.steps, 1):
            yield f"  {number}. {tr(step)}"
        for blank in guide.blanks:
            yield f"  {blank.variable}: {tr(blank.label)}"
