"""Each team's files as they last loaded, kept in the database so that a restart does not lose them either."""

from pathlib import Path

from bot.documents.problems import ProblemsError
from bot.pipeline.ledger import Owner, Shelf
from bot.rules.loading import Loaded, load_team
from bot.rules.recipients import AddressBook
from bot.rules.teams import Team
from bot.store import memory
from bot.store.database import Database

Copy = dict[str, bytes]  # This holds a team file and its lists of sites, by path.

LAST_GOOD: Shelf[Copy] = Shelf("team_files", Copy, Owner.KEIHO)  # The key is the path of the team's file.


def copy_of(file: Loaded) -> Copy:
    return {str(path): data for path, data in file.files.items()}


def stored_copies(database: Database) -> dict[Path, Copy]:
    with database.transaction() as connection:
        ledger = memory.load_ledger(connection, [LAST_GOOD])
    return {Path(path): copy for path, copy in ledger.items(LAST_GOOD)}


class LastGoodTeams:
    """The teams that the copies load as. A large team takes seconds to load, so each is loaded only once."""

    def __init__(self, book: AddressBook) -> None:
        self._book = book
        self._loaded: dict[Path, Loaded] = {}

    def remember(self, file: Loaded) -> None:
        self._loaded[file.path] = file

    def forget(self, path: Path) -> None:
        self._loaded.pop(path, None)

    def team(self, path: Path, copy: Copy) -> Team | None:
        def read(file: Path, limit: int) -> bytes:
            if str(file) not in copy:
                raise ProblemsError
            return copy[str(file)]

        if path not in self._loaded or copy_of(self._loaded[path]) != copy:
            self._loaded[path] = load_team(path, read, self._book)
        return self._loaded[path].team
