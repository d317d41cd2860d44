"""A config without its secrets, for an archive."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml
from pydantic import BaseModel

from bot.documents.reading import Document, Location
from bot.settings.config import Config

_VARIABLES_ALONE = re.compile(r"(?:\$\{\w+\})+")
_PASSWORD_IN_URL = re.compile(r"://[^/\s:@]*:(?!\$\{\w+\}@)\S+@|[?&]password=(?!\$\{)")
_LOOKS_SECRET = re.compile(
    r"(?:xox[a-z]|xapp)-\w{3}|://hooks\.[\w.]+/\w+/\w|[?&](?:sig|token|key)=\w"
    r"|(?:password|secret|token|_key): *[\"']?(?!xox|xapp)\w{4}"
)


@dataclass(frozen=True, slots=True)
class Redacted:
    content: bytes
    variables: tuple[str, ...]  # the names that stand where secrets were written


def without_secrets(config: Config, document: Document, content: bytes) -> Redacted:
    """Each secret becomes a ${NAME}. A file that holds none is left exactly as it is.

    Any other is written anew and loses its comments, which is where an old token is apt to be.
    """
    hidden = set(_hidden_keys(config.file))
    variables: list[str] = []

    def redact(value: Any, at: Location) -> Any:
        if isinstance(value, dict):
            return {key: redact(item, (*at, key)) for key, item in value.items()}
        if isinstance(value, list):
            return [redact(item, (*at, index)) for index, item in enumerate(value)]
        if not (value and _is_secret(str(value), at, hidden)):
            return value
        name = re.sub(r"\W", "_", "_".join(map(str, ("keiho", *at)))).upper()
        while name in variables:
            name += "_"
        variables.append(name)
        return f"${{{name}}}"

    data = redact(document.data, ())
    comments = "\n".join(line.partition("#")[2] for line in document.lines)
    if not (variables or _LOOKS_SECRET.search(comments)):
        return Redacted(content, ())
    return Redacted(yaml.safe_dump(data or {}, allow_unicode=True, sort_keys=False).encode(), tuple(variables))


def _is_secret(text: str, at: Location, hidden: set[Location]) -> bool:
    if _VARIABLES_ALONE.fullmatch(text):
        return False
    if _PASSWORD_IN_URL.search(text):
        return True
    if at == ("database",):
        return False
    # A destination may be written as its bare URL, which the model then holds one level down.
    return (*at, "url") in hidden or any(at[:length] in hidden for length in range(len(at) + 1))


def _hidden_keys(value: object, at: Location = ()) -> Iterator[Location]:
    """The settings mark each secret by leaving it out of their `repr`."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _hidden_keys(item, (*at, key))
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            key, item = (*at, field.alias or name), getattr(value, name)
            if field.repr or _holds_sections(item):
                yield from _hidden_keys(item, key)
            else:
                yield key


def _holds_sections(value: object) -> bool:
    """A section marks its own secrets, and its other keys are worth keeping."""
    return isinstance(value, BaseModel) or (isinstance(value, dict) and any(map(_holds_sections, value.values())))
