"""A channel's view of the config."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from bot.documents.problems import Gravity, Problem
from bot.documents.reading import Location
from bot.language import tr
from bot.network import tls

T = TypeVar("T")


@dataclass(frozen=True)
class Settings(Generic[T]):
    """One section, with what is known of the file around it. Every key that it takes is a key within the section."""

    section: str
    values: T = field(repr=False)
    unset: Mapping[Location, str]  # These keys name a ${VARIABLE} that is not in the environment.
    resolve: Callable[[str], Path]  # This finds a file that the config names.
    locate: Callable[[Location, str, Gravity], Problem]  # This takes a path from the top of the file.

    def is_written(self, value: object, *keys: str) -> bool:
        """A key whose variable is unset has no value, but it is written."""
        return bool(value) or keys in self.unset

    def problem(self, keys: Location, message: str, gravity: Gravity = Gravity.ERROR) -> Problem:
        return self.locate((self.section, *keys), message, gravity)

    def missing(self, *keys: str, at: Location) -> Problem:
        return self.problem(at, tr("{key} is missing.", key=".".join((self.section, *keys))))


def ca_file_flaw(name: str, path: Path) -> str:
    """Say what is wrong with a file of certificate authorities, if anything."""
    if not path.is_file():
        return tr("there is no file {name}.", name=name)
    if not tls.holds_authorities(path):
        return tr("{name} holds no certificate. Export it as PEM (Base-64 encoded X.509).", name=name)
    return ""
