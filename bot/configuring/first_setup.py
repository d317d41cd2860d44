"""A set-up that is under way. It is kept in a private folder, so it outlasts a restart, and nothing runs from it."""

import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bot.accounts.files import write_whole
from bot.channels import Channel
from bot.configuring.connections import Connection
from bot.configuring.draft import WHOLE_FORM, ConfigDraft, FormError, key_to_a_line
from bot.configuring.writing import all_or_nothing
from bot.documents.privacy import keep_private
from bot.documents.problems import errors
from bot.documents.reading import read_regular_file
from bot.documents.rewriting import YamlText
from bot.jma.areas import Place
from bot.language import current, tr
from bot.model.destinations import Destination
from bot.rules import places
from bot.rules.loading import Loaded, load_team, team_files
from bot.rules.sites import SiteList, read_list
from bot.settings.config import DEFAULT_FILE, Config, config_in
from bot.setup import scaffold
from bot.setup.destinations import address_book

FOLDER = ".keiho-setup"


@dataclass(frozen=True)
class Route:
    """Who is told through one connection."""

    channel: Channel
    name: str
    addresses: tuple[str, ...]  # These hear of every place.
    column: str  # The cells under this heading name those who hear of their own rows.

    @property
    def connection(self) -> Connection:
        return Connection(self.channel, self.name)


@dataclass
class Choices:
    """What the team's file will be made of."""

    places: list[str] = field(default_factory=list)
    list_name: str = ""
    team: str = ""
    policy: str = ""
    routes: list[Route] = field(default_factory=list)

    @property
    def destinations(self) -> list[Destination]:
        return [Destination(route.channel, address) for route in self.routes for address in route.addresses]

    def route_of(self, connection: Connection) -> Route | None:
        return next((route for route in self.routes if route.connection == connection), None)

    def drop_route(self, connection: Connection) -> None:
        self.routes = [route for route in self.routes if route.connection != connection]


_CHOICES = TypeAdapter(Choices)


def file_stem(team: str) -> str:
    """Raises ValueError if a file cannot be named after the team."""
    return scaffold.parse_team_name(re.sub("[ ・]", "_", team))


class FirstSetup:
    def __init__(self, home: Path) -> None:
        self._home = home.absolute()
        self._folder = self._home / FOLDER
        self._choices_path = self._folder / "choices.json"
        self._list_path = self._folder / "list"
        self.choices = Choices()
        with suppress(FileNotFoundError, ValidationError):
            self.choices = _CHOICES.validate_json(self._choices_path.read_bytes())

    def draft(self) -> ConfigDraft:
        return ConfigDraft(self._folder / DEFAULT_FILE)

    def save(self) -> None:
        self._folder.mkdir(exist_ok=True)
        keep_private(self._folder)
        write_whole(self._choices_path, _CHOICES.dump_json(self.choices))

    def keep_list(self, name: str, content: bytes) -> list[str]:
        """With no name there is no list. Return the columns that were routed by and are now gone."""
        self.save()
        write_whole(self._list_path, content)
        self.choices.list_name = name
        listed, routes = self.sites(), self.choices.routes
        kept = {"", *(listed.headings if listed else ())}
        cut = (route if route.column in kept else replace(route, column="") for route in routes)
        self.choices.routes = [route for route in cut if route.addresses or route.column]
        return list(dict.fromkeys(route.column for route in routes if route.column not in kept))

    def places(self) -> list[Place]:
        return [place for place in map(places.resolve, self.choices.places) if place]

    def sites(self) -> SiteList | None:
        if not self.choices.list_name:
            return None
        return read_list(self._rules_folder() / self.choices.list_name, self._read_list)

    def team(self) -> Loaded:
        """Load the team as it would be written, in the current language."""
        rules = self._rules_folder()
        path = rules / f"{file_stem(self.choices.team)}.yaml"
        text = YamlText(path, scaffold.team_text(self._answers(), rules).encode())
        text.put(("language",), current())

        def read(file: Path, limit: int) -> bytes:
            return text.content if file == path else self._read_list(file, limit)

        return load_team(path, read, address_book(self.draft().config()))

    def obstacles(self, loaded: Loaded) -> Iterator[str]:
        """Say what keeps it from starting."""
        if config_in(self._home):
            yield tr("A config has been put in Keiho's folder meanwhile. Restart Keiho to use it, or remove it.")
        yield from dict.fromkeys(problem.message for problem in errors(loaded.problems))
        if self.choices.places and not self.choices.destinations:
            yield tr("The places chosen by name are in no row of the list. Add someone who hears of every place.")

    def finish(self, put_to_work: Callable[[Config], None]) -> None:
        """Write the real files, and take them back if `put_to_work` raises. Raises FormError."""
        loaded, draft = self.team(), self.draft()
        for obstacle in self.obstacles(loaded):
            raise FormError({WHOLE_FORM: obstacle})
        comment = tr("Keiho's page changes this file and keeps its comments. After an edit by hand, restart Keiho.")
        text = f"# {comment}\nrules: {loaded.path.parent.name}\n" + "".join(key_to_a_line(draft.yaml.data))
        final = ConfigDraft(self._home / DEFAULT_FILE, text.encode())
        final.secrets |= draft.secrets
        final.files = {name: (self._folder / name).read_bytes() for name in filter(None, [draft.written("ca_file")])}
        with all_or_nothing() as writer:
            for path, content in loaded.files.items():
                writer.write(path, content)
            put_to_work(final.save(writer))
        shutil.rmtree(self._folder, ignore_errors=True)

    def _answers(self) -> scaffold.Answers:
        choices = self.choices
        columns = dict.fromkeys((route.channel, route.column) for route in choices.routes if route.column)
        policy = scaffold.parse_policy(choices.policy)
        return scaffold.Answers(
            choices.team, self.places(), policy, choices.destinations, [], self.sites(), tuple(columns)
        )

    def _read_list(self, _path: Path, limit: int) -> bytes:
        return read_regular_file(self._list_path, limit)

    def _rules_folder(self) -> Path:
        """Files that are there already are neither run nor replaced. In a checkout, `rules` holds examples."""
        names = ({1: "rules", 2: "teams"}.get(number, f"teams-{number - 1}") for number in count(1))
        return next(folder for folder in map(self._home.joinpath, names) if self._is_free(folder))

    def _is_free(self, folder: Path) -> bool:
        has_the_lists_name = bool(self.choices.list_name) and (folder / self.choices.list_name).exists()
        return not folder.exists() or not (team_files(folder)[0] or has_the_lists_name)
