"""The team that a request is about, as its file now is."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path

from flask import abort, request

from bot.documents.problems import Problem, ProblemsError, errors
from bot.documents.reading import Document, as_text, read_regular_file, read_yaml
from bot.editing.checking import Draft
from bot.editing.confinement import destinations_of, own_list
from bot.editing.files import TeamPath, on_disk, version_of
from bot.editing.history import Author, History, removed_teams
from bot.language import current, tr
from bot.model.clock import JST
from bot.model.destinations import Channel, Destination
from bot.rules.loading import load_team
from bot.rules.sites import SiteList
from bot.rules.teams import Team
from bot.setup import destinations, installation
from bot.web.access import viewer
from bot.web.crowd import in_turn
from bot.web.instance import running
from bot.web.teams.notify import Offer


@dataclass(frozen=True)
class Opened:
    place: TeamPath
    content: bytes  # It is empty for a team that is new or was removed.

    @property
    def name(self) -> str:
        return self.place.name

    @property
    def version(self) -> str:
        return version_of(self.content)

    @property
    def text(self) -> str:
        return as_text(self.place.path, self.content)

    @property
    def history(self) -> History:
        return History(running().config.resolve(""), self.place)

    @cached_property
    def document(self) -> Document:
        return document_of(self.place.path, self.content)

    @cached_property
    def loaded(self) -> tuple[Team | None, list[Problem]]:
        if not self.content:
            return None, []
        with in_turn():
            return _load(self.place.path, self.content, running().rulebook.teams.get(self.name), current(), today())

    @property
    def is_broken(self) -> bool:
        return any(problem.path == self.place.path for problem in errors(self.loaded[1]))

    @property
    def listed(self) -> SiteList | None:
        """These are the rows of the team's own `areas_from`, and never others of the same file."""
        team, section = self.loaded[0], own_list(self.document.data)
        if not (team and section):
            return None
        path = self.place.path.parent / section.file.replace("\\", "/")
        return next((listed for listed in team.site_lists if listed.path == path), None)

    def offer(self, uploaded: SiteList | None = None) -> Offer:
        config, team = running().config, self.loaded[0]
        names = destinations.address_book(config).names
        named = [Destination(channel, name) for channel in names for name in sorted(names[channel])]
        if not viewer().is_admin:
            own = destinations_of(team) if team else {}
            named = [destination for destination in named if destination in own]
        open_ended = (channel for channel in Channel if channel not in names and channel is not Channel.CONSOLE)
        ready = [channel for channel in open_ended if not destinations.flaw(config, Destination(channel))]
        lists = [uploaded] if uploaded else team.site_lists if team else ()
        headings = dict.fromkeys(heading for listed in lists for heading in listed.headings)
        return Offer((*named, Destination(Channel.CONSOLE)), tuple(ready), tuple(headings))

    def draft(self, after: bytes, lists: dict[str, bytes] | None = None) -> Draft:
        return Draft(self.place, Author(viewer().name, viewer().is_admin), self.content, after, lists or {})


def editable() -> dict[str, TeamPath]:
    teams = on_disk(running().config, running().rulebook.teams.values())
    return {name: place for name, place in sorted(teams.items()) if viewer().edits(name)}


def removed() -> dict[str, TeamPath]:
    teams = removed_teams(running().config.resolve("")) if viewer().is_admin else []
    return {place.name: place for place in teams}


def opened(*, even_removed: bool = False) -> Opened:
    teams = (removed() if even_removed else {}) | editable()
    place = teams.get(request.args.get("team", "")) or abort(404)
    try:
        content = place.content()
        as_text(place.path, content)
    except ProblemsError as error:
        abort(409, tr("{label}: {value}", label=place.path.name, value=error.problems[0].message))
    return Opened(place, content)


def document_of(path: Path, content: bytes) -> Document:
    """It has no data if it is not YAML."""
    try:
        return read_yaml(path, lambda *_: content)
    except ProblemsError as error:
        return Document(path, as_text(path, content).split("\n"), problems=list(error.problems))


def today() -> date:
    return running().clock().astimezone(JST).date()


@lru_cache(maxsize=4)
def _load(
    path: Path, content: bytes, _running: Team | None, _language: str, day: date
) -> tuple[Team | None, list[Problem]]:
    """The running team is another object once its lists have changed, which is what ends this answer's life."""
    config = running().config
    book = destinations.address_book(config)
    loaded = load_team(path, lambda file, limit: content if file == path else read_regular_file(file, limit), book)
    remarks = installation.remarks_on(loaded.draft, config.file.feed.legacy, day) if loaded.draft else []
    return loaded.draft, list(dict.fromkeys([*loaded.problems, *remarks]))
