"""The team files as they are on disk, which may be a network share that comes and goes."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path

from bot.documents.problems import Problem, errors
from bot.language import tr
from bot.language.reasons import reason_for
from bot.rules.loading import Loaded, load_team, team_files
from bot.rules.recipients import AddressBook
from bot.service.settling import Settling


class RulesFolder:
    def __init__(self, path: Path, config_path: Path | None, book: AddressBook) -> None:
        self.path = path
        self.problems: list[Problem] = []  # These say why no team file can be found, if that is so.
        self._config_path = config_path
        self._book = book
        self._teams: dict[Path, Settling[Loaded]] = {}
        self._accepted: dict[Path, Settling[Loaded]] = {}  # These are the files of the last listing that settled.
        self._listing: tuple[list[Path], list[Problem]] = [], []
        self._listed_since: datetime | None = None

    @property
    def is_lost(self) -> bool:
        """A folder that is empty or gone is more likely a lost mount than a wish to alert nobody."""
        return bool(self.problems)

    @property
    def files(self) -> dict[Path, Loaded]:
        """The settled version of each team file. While the folder is lost, they stay as they last were."""
        return {path: team.settled.content for path, team in self._accepted.items() if team.settled}

    def just_written(self, machine_time: datetime) -> list[Loaded]:
        versions = (team.settled for team in self._accepted.values() if team.settled)
        return [version.content for version in versions if version.trail.was_just_written(machine_time)]

    def read(self, now: datetime) -> None:
        """Take everything as it is at this moment."""
        paths = self._list(now)
        for path in paths:
            self._team(path).read_and_settle(now)
        self._accept_listing()

    def read_what_has_changed(self, now: datetime) -> None:
        for team in self._accepted.values():
            if team.settled and team.settled.trail.is_outdated():
                team.read_and_settle(now)

    def expect(self, paths: Iterable[Path], now: datetime) -> None:
        """Take up those files of an earlier run that are out of reach, so that they count as broken and not deleted."""
        if self.is_lost:
            return
        unknown = [path for path in paths if path not in self._teams and path.is_relative_to(self.path)]
        for path in _out_of_reach(unknown):
            self._team(path).read_and_settle(now)
            self._accepted = self._accepted | {path: self._team(path)}

    def look(self, now: datetime, still_for: timedelta) -> bool:
        """Return whether any change has settled."""
        earlier = self._listing
        paths = self._list(now)
        settled = [path for path in paths if self._team(path).look(now, still_for)]
        # Some editors save by deleting and then writing, and a renamed file must not seem deleted for a moment.
        is_arriving = any(self._teams[path].settled is None for path in paths)
        has_been_still = self._listing == earlier and abs(now - (self._listed_since or now)) >= still_for
        listing_settled = has_been_still and not is_arriving and self._accept_listing()
        return listing_settled or any(path in self._accepted for path in settled)

    def _team(self, path: Path) -> Settling[Loaded]:
        if path not in self._teams:
            self._teams[path] = Settling(lambda trail: load_team(path, trail.read, self._book))
        return self._teams[path]

    def _list(self, now: datetime) -> list[Path]:
        paths, problems = team_files(self.path, self._config_path)
        if paths == [self.path] and (error := _error_in_finding(self.path)):
            paths = []
            problems = [Problem(self.path, None, tr("cannot be read: {reason}.", reason=reason_for(error)))]
        if paths:
            paths = sorted({*paths, *_out_of_reach(self._teams.keys() - set(paths))})
        listing = paths, errors(problems)
        if listing != self._listing:
            self._listing, self._listed_since = listing, now
        return paths

    def _accept_listing(self) -> bool:
        """Take up new files and forget deleted ones. Return whether the listing differs from the last accepted."""
        paths, problems = self._listing
        is_new = problems != self.problems
        if paths:
            is_new = is_new or set(paths) != self._accepted.keys()
            self._teams = {path: self._teams[path] for path in paths}
            self._accepted = dict(self._teams)
        self.problems = problems
        return is_new


def _out_of_reach(unlisted: Iterable[Path]) -> list[Path]:
    """Return the paths that may still exist. A listing silently skips any folder that it may not enter."""
    absent = FileNotFoundError | NotADirectoryError | None
    return [path for path in unlisted if not isinstance(_error_in_finding(path), absent)]


def _error_in_finding(path: Path) -> OSError | None:
    try:
        path.stat()
    except OSError as error:
        return error
    return None
