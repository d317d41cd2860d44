"""An editor may use what their team already has, and what they upload. Only an admin gives a team anything more.

Every refusal reads the same whether or not the thing exists, so that trying names shows nothing of other teams.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bot.documents.problems import Problem, ProblemsError
from bot.documents.reading import Document, Location, Reader, read_yaml
from bot.editing.files import uploads_of
from bot.language import tr
from bot.model.destinations import Destination
from bot.rules.loading import load_team
from bot.rules.schema import SitesSection
from bot.rules.teams import DEFAULT_TEMPLATE, Team

_PLAIN_NAME = re.compile(r"[\w・-]+\.(csv|xlsx)")


@dataclass
class Grants:
    """What a team's file has named, in the versions that an editor may go back to."""

    destinations: set[Destination] = field(default_factory=set)
    templates: set[str] = field(default_factory=lambda: {DEFAULT_TEMPLATE})
    lists: list[SitesSection] = field(default_factory=list)
    telegrams: list[Any] = field(default_factory=list)

    def add(self, path: Path, text: str, read: Reader) -> None:
        def read_this_version(file: Path, limit: int) -> bytes:
            return text.encode() if file == path else read(file, limit)

        with suppress(ProblemsError):
            data = read_yaml(path, read_this_version).data
            self.lists += (section for _, section in lists_named(data))
            self.telegrams += (value for _, value in values_of("telegrams", data))
        team = load_team(path, read_this_version).draft
        if team:
            self.destinations |= destinations_of(team).keys()
            self.templates |= {rule.template for rule in team.rules}

    def has_rows_of(self, wanted: SitesSection) -> bool:
        """A list that the team has only some rows of may have other teams' too, so its `where` cannot be changed."""
        return any(
            own.file == wanted.file and own.sheet in (None, wanted.sheet) and own.where in ({}, wanted.where)
            for own in self.lists
        )


def refused_files(document: Document, grants: Grants) -> Iterator[Problem]:
    """This goes by the names alone, and comes before anything that the draft names is opened."""
    own_folder = f"{uploads_of(document.path)}/"
    for location, section in lists_named(document.data):
        is_own = section.file.startswith(own_folder) and _PLAIN_NAME.fullmatch(section.file.removeprefix(own_folder))
        if not (is_own or grants.has_rows_of(section)):
            message = tr("Only an admin can give this team another file, or other rows of this one. Upload a list.")
            yield document.problem(location, message)
    for location, value in values_of("telegrams", document.data):
        if value not in grants.telegrams:
            yield document.problem(location, tr("Only an admin can name files of telegrams."))


def refused_names(team: Team, grants: Grants, of_others: Collection[Destination]) -> Iterator[Problem]:
    """`team` is loaded with no config, so that its cells count whatever they name."""
    for destination, line in destinations_of(team).items():
        description = destination.channel.description
        is_anothers = bool(destination.address) and not description.personal and destination in of_others
        if destination in grants.destinations or not (description.named or is_anothers):
            continue
        if destination in team.written_destinations:
            message = tr("This destination is not one of this team's. Only an admin can add it.")
        else:
            message = tr("A cell of the list names a destination that is not this team's. Only an admin can add it.")
        yield Problem(team.path, line, message)
    for rule in team.rules:
        if rule.template not in grants.templates:
            yield Problem(team.path, rule.line, tr("Only an admin can give this team another template."))


def destinations_of(team: Team) -> dict[Destination, int | None]:
    """Return each with a line that names it. Rows that are not read count too, since a later table may place them."""
    return dict.fromkeys(team.readers) | {target.destination: target.line for target in team.targets()}


def lists_named(data: Any) -> Iterator[tuple[Location, SitesSection]]:
    for location, value in values_of("areas_from", data):
        with suppress(ValidationError):  # What is not valid is never opened.
            yield location, SitesSection.model_validate(value)


def own_list(data: Any) -> SitesSection | None:
    """Return the `areas_from` of the team itself, as against those of its rules."""
    return dict(lists_named(data)).get(("areas_from",))


def values_of(key: str, data: Any, at: Location = ()) -> Iterator[tuple[Location, Any]]:
    """Find a key at any depth, so that no new part of the file is overlooked."""
    entries: Iterable[tuple[str | int, Any]] = ()
    if isinstance(data, dict | list):
        entries = data.items() if isinstance(data, dict) else enumerate(data)
    for part, value in entries:
        if part == key:
            yield (*at, part), value
        yield from values_of(key, value, (*at, part))
