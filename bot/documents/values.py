"""Types for the values in config and team files. Each is read from the text as typed."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Any, TypeVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from bot.documents.problems import did_you_mean, either
from bot.documents.reading import SEPARATORS, Document
from bot.language import later, tr
from bot.model import limits
from bot.model.text import fold, one_line

T = TypeVar("T")

_UNITS = {
    **dict.fromkeys(("s", "sec", "秒"), 1),
    **dict.fromkeys(("m", "min", "分"), 60),
    **dict.fromkeys(("h", "時間"), 3600),
    **dict.fromkeys(("d", "日"), 86400),
}
_AMOUNT = re.compile(r"(\d{1,6}(?:\.\d+)?)(sec|min|時間|[smhd秒分日])")


class UncheckedError(ValueError):
    """A value was not looked at, because its file already has too many mistakes."""


@dataclass(frozen=True)
class Parsed:
    """Marks a field that `parse` makes from one piece of text, raising ValueError with the whole message."""

    parse: Callable[[str], Any]
    examples: tuple[str, ...] = ()

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        # Editors read YAML the usual way, so to them 03 is a number and true a boolean.
        return {"type": ["string", "number", "boolean"]} | ({"examples": list(self.examples)} if self.examples else {})

    def _validate(self, value: Any, info: core_schema.ValidationInfo) -> Any:
        document = info.context
        if not isinstance(document, Document):
            return self._parse(value)
        if document.hopeless:
            raise UncheckedError
        try:
            return self._parse(value)
        except ValueError:
            document.refused_values += 1
            raise

    def _parse(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValueError(tr("{key} takes plain values here, not a nested list or mapping.", key="{key}"))
        if not (text := value.strip().strip("“”‘’＂")):
            raise ValueError(tr("{key} is empty. Give it a value, or remove the line.", key="{key}"))
        if len(text) > limits.VALUE_CHARACTERS:
            raise ValueError(
                tr(
                    "{{key}} has a value longer than the limit of {limit} characters.",
                    limit=f"{limits.VALUE_CHARACTERS:,}",
                )
            )
        return self.parse(text)


@dataclass(frozen=True)
class OneOrMore:
    """Marks a list whose one value may stand without brackets, and whose values may be joined with 、."""

    separators: str = SEPARATORS

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._split, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        several = handler(schema)
        return {"anyOf": [several["items"], several]}

    def _split(self, value: Any) -> list[Any]:
        items: list[Any] = []
        for item in value if isinstance(value, list | tuple) else [value]:
            parts = re.split(f"[{self.separators}]", item) if isinstance(item, str) else [item]
            items += [part for part in parts if not isinstance(part, str) or part.strip()] or [""]
        return items


def choice(what: str, words: Mapping[str, T], also: Mapping[str, T] | None = None) -> Parsed:
    """One of a closed set of words, in any letter case or width. Those in `also` are taken, but never suggested.

    `what` completes "x is not ...", and is marked with `later`.
    """
    folded = {fold(word): value for word, value in {**(also or {}), **words}.items()}

    def parse(text: str) -> T:
        if fold(text) in folded:
            return folded[fold(text)]
        hint = did_you_mean(text, list(words), tr("Write {choices}.", choices=either(words)))
        raise ValueError(tr("{text} is not {what}. {hint}", text=text, what=tr(what), hint=hint))

    return Parsed(parse, tuple(words))


def parse_duration(text: str) -> timedelta:
    compact = fold(text)
    seconds = sum(float(amount) * _UNITS[unit] for amount, unit in _AMOUNT.findall(compact))
    if _AMOUNT.sub("", compact) or not 0 < seconds <= 3660 * 86400:
        raise ValueError(tr("{text} is not a length of time. Write it with a unit, like 10m, 3h or 2d.", text=text))
    return timedelta(seconds=seconds)


def number(low: float, high: float, convert: Callable[[str], float] = float) -> Parsed:
    def parse(text: str) -> float:
        try:
            value = convert(fold(text))
        except ValueError:
            value = low - 1
        if not low <= value <= high:
            raise ValueError(
                tr(
                    "{{key}} takes a number from {low} to {high}, not {text}.",
                    low=f"{low:g}",
                    high=f"{high:g}",
                    text=text,
                )
            )
        return value

    return Parsed(parse)


def half_width(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


FLAGS = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}

Many = Annotated[tuple[T, ...], OneOrMore()]
Text = Annotated[str, Parsed(one_line)]
Name = Annotated[str, Parsed(fold)]
Flag = Annotated[bool, choice(later("true or false"), FLAGS)]
Duration = Annotated[timedelta, Parsed(parse_duration, ("10m", "3h", "2d"))]
Language = Annotated[
    str, choice(later("a language"), {"ja": "ja", "en": "en", "日本語": "ja", "japanese": "ja", "english": "en"})
]
