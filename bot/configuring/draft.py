"""A config and its secrets as they would be after some edits."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from bot.configuring.writing import Writer
from bot.documents import spelling
from bot.documents.problems import Problem, ProblemsError, errors
from bot.documents.reading import Document, Location, read_regular_file, read_yaml
from bot.documents.rewriting import YamlText
from bot.language import tr
from bot.model import limits
from bot.model.text import one_line
from bot.settings.config import VARIABLE, Config, config_from
from bot.settings.secrets_file import SECRETS_FILE, read_secrets, secrets_text
from bot.setup import installation
from bot.telemetry.secrets import redact

WHOLE_FORM = ""


class FormError(Exception):
    """What is wrong with a form, by field. What is no one field's fault is under WHOLE_FORM."""

    def __init__(self, mistakes: Mapping[str, str]) -> None:
        self.mistakes = {field: redact(message) for field, message in mistakes.items()}
        super().__init__(*self.mistakes.values())


@contextmanager
def reading(field: str) -> Iterator[None]:
    """Make a ValueError this field's mistake."""
    try:
        yield
    except ValueError as error:
        raise FormError({field: str(error)}) from None


def plain(text: str) -> str:
    """Return text that may stand in the config. A ${NAME} in it would bring a secret out, as into a From header."""
    if "${" in text:
        raise ValueError(tr("This cannot have {mark} in it.", mark="${"))
    return _one_value(text)


def _one_value(text: str) -> str:
    if one_line(text) != text or len(text) > limits.VALUE_CHARACTERS:
        raise ValueError(tr("This takes one line, with no hidden characters. Copy it again."))
    return text


def key_to_a_line(mapping: Mapping[str, Any], indent: int = 0) -> Iterator[str]:
    """Write a config's data as lines of YAML, in the style of the manual's examples."""
    for key, value in mapping.items():
        head = f"{' ' * indent}{spelling.inline(key)}:"
        if value and isinstance(value, dict):
            yield f"{head}\n"
            yield from key_to_a_line(value, indent + 2)
        else:
            yield f"{head}{spelling.after_key(value, indent)}\n"


class ConfigDraft:
    """Nothing is written until `save`. Raises ProblemsError if the files cannot be read."""

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        self.path = path.absolute()
        if content is None:
            content = read_regular_file(self.path, limits.YAML_BYTES) if self.path.exists() else b""
        self.yaml = YamlText(self.path, content)
        self.secrets = read_secrets(self.path.parent)
        self.files: dict[str, bytes] = {}  # These go beside the config, which names them.
        self._named_at_first = self._variables()
        self._fields: dict[Location, str] = {}

    def written(self, *at: str | int) -> Any:
        """Return what the file has there, with no ${NAME} filled in, or None."""
        return self.yaml.get(*at)

    def put(self, at: Location, value: object, field: str = WHOLE_FORM) -> None:
        """A mistake in the value will be shown beside `field`."""
        self._fields[at] = field
        self.yaml.put(at, value)

    def put_or_remove(self, at: Location, text: str, field: str) -> None:
        """Write what was typed in a field that holds no secret."""
        if not text:
            self.remove(at)
        elif text != self.written(*at):
            with reading(field):
                self.put(at, plain(text), field)

    def put_secret(self, at: Location, secret: str, variable: str, field: str, within: str = "{}") -> None:
        """The config gets a ${NAME} that begins with `variable`, in place of the braces of `within`."""
        self.put(at, "-", field)  # The name that stood here may be used again.
        taken = self._variables() | set(os.environ) | (set(self.secrets) - self._named_at_first)
        name = next(name for name in _numbered(variable) if name not in taken)
        with reading(field):
            self.secrets[name] = _one_value(secret)
        self.put(at, within.format(f"${{{name}}}"), field)

    def remove(self, at: Location) -> None:
        """A section that this leaves empty goes too."""
        if self.written(*at) is not None:
            is_last = len(at) > 1 and len(self.written(*at[:-1])) == 1
            if is_last:
                self.remove(at[:-1])
            else:
                self.yaml.put(at, None)

    def config(self) -> Config:
        """Raises ProblemsError."""
        return self._config_in(self.yaml.content)

    def checked(self) -> Config:
        """Return the config if a bot could run with it. Raises FormError."""
        problems = self._errors(self.yaml.content)
        if not problems:
            return self.config()
        if not self._fields:
            raise FormError({WHOLE_FORM: " ".join(map(str, problems))})
        # A problem names only its line, so it is looked for again where each key has a line of its own.
        spread_out = "".join(key_to_a_line(self.yaml.data)).encode()
        document = self._document(spread_out)
        field_at = {document.line_of(at): field for at, field in self._fields.items() if field}
        found = reversed(self._errors(spread_out) or problems)
        raise FormError({field_at.get(problem.line or 0, WHOLE_FORM): problem.message for problem in found})

    def _errors(self, content: bytes) -> list[Problem]:
        try:
            config = self._config_in(content)
        except ProblemsError as error:
            return errors(error.problems)
        return errors([*installation.config_problems(config), *installation.missing_secrets(config, [])])

    def save(self, writer: Writer) -> Config:
        """Check it and write it. In this order, a crash never leaves a config that names what is not there."""
        folder = self.path.parent
        for name, content in self.files.items():
            writer.write(folder / name, content)
        config = self.checked()
        dropped = self._named_at_first - self._variables()
        self._save_secrets(writer, self.secrets)
        writer.write(self.path, self.yaml.content)
        self._save_secrets(writer, {name: value for name, value in self.secrets.items() if name not in dropped})
        return config

    def _save_secrets(self, writer: Writer, secrets: Mapping[str, str]) -> None:
        folder = self.path.parent
        if secrets != read_secrets(folder):
            writer.write(folder / SECRETS_FILE, secrets_text(folder, secrets).encode(), private=True)

    def _config_in(self, content: bytes) -> Config:
        return config_from(self._document(content), os.environ, self.secrets)

    def _document(self, content: bytes) -> Document:
        return read_yaml(self.path, lambda _path, _limit: content)

    def _variables(self) -> set[str]:
        return set(re.findall(VARIABLE, str(self.yaml.data)))


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}_{number}" for number in count(2))
