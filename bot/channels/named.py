"""Destinations that the config names, and rules then refer to."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import Field, model_validator

from bot.channels.contract import DeliveryError, Verdict
from bot.channels.settings import Settings
from bot.documents.config_values import SecretUrl
from bot.documents.problems import Problem, either
from bot.documents.validation import Section
from bot.documents.values import Parsed, half_width
from bot.language import tr

Needs = tuple[tuple[str, ...], ...]  # One key of each inner tuple must be written.


class Named(Section):
    def needs(self, written: set[str]) -> Needs:
        """Return the keys that it cannot do without, given those that are there."""
        return (("url",),)


class AtUrl(Named):
    """A destination that may be written as its URL alone."""

    url: SecretUrl | None = Field(None, repr=False)

    @model_validator(mode="before")
    @classmethod
    def _bare_url(cls, value: Any) -> Any:
        return {"url": value} if isinstance(value, str) else value


N = TypeVar("N", bound=Named)


def matching(pattern: str, mistake: str) -> Parsed:
    """Mark a field whose value is the pattern's one group."""

    def parse(text: str) -> str:
        found = re.fullmatch(pattern, half_width(text), re.ASCII)
        if not found:
            raise ValueError(tr(mistake))
        return found[1]

    return Parsed(parse)


def incomplete(settings: Settings[dict[str, N]]) -> Iterator[Problem]:
    for name in settings.values:
        for key in _missing_keys(settings, name):
            yield settings.missing(name, key, at=(name,))


def complete(settings: Settings[dict[str, N]], name: str) -> N:
    """Return one destination's settings, or raise DeliveryError if any is lacking.

    A default must not stand in for an address whose variable is unset, since a token would then go elsewhere.
    """
    for keys, variable in settings.unset.items():
        if keys[:1] == (name,):
            reason = tr("${{{variable}}} is not set. Set it, and restart Keiho.", variable=variable)
            raise DeliveryError(Verdict.BLOCKED, reason)
    section = settings.section
    if name not in settings.values:
        reason = tr("the config has no {name} under {channel}. Add it, and restart.", name=name, channel=section)
        raise DeliveryError(Verdict.BLOCKED, reason)
    missing = _missing_keys(settings, name)
    if missing:
        reason = tr(
            "{channel}.{name}.{key} is missing. Add it, and restart.", channel=section, name=name, key=missing[0]
        )
        raise DeliveryError(Verdict.BLOCKED, reason)
    return settings.values[name]


def _missing_keys(settings: Settings[dict[str, N]], name: str) -> list[str]:
    """A key whose variable is unset counts as written."""
    named = settings.values[name]
    written = named.model_fields_set | {str(keys[-1]) for keys in settings.unset if keys[:-1] == (name,)}
    return [either(keys) for keys in named.needs(written) if written.isdisjoint(keys)]
