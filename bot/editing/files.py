"""The team files as they are on disk now, which the running bot may not have taken up yet."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from pathlib import Path, PurePosixPath

from bot.documents.problems import ProblemsError
from bot.documents.reading import read_regular_file, read_yaml
from bot.documents.rewriting import value_at
from bot.model import limits
from bot.model.text import one_line
from bot.rules.loading import team_files
from bot.rules.teams import Team
from bot.settings.config import Config

_UPLOADS = "uploads"


@dataclass(frozen=True, slots=True)
class TeamPath:
    name: str
    path: Path

    def content(self) -> bytes:
        """It is empty if there is no such file. Raises ProblemsError."""
        return read_regular_file(self.path, limits.YAML_BYTES) if self.path.exists() else b""


def version_of(content: bytes) -> str:
    return sha256(content).hexdigest()


def on_disk(config: Config, running: Iterable[Team]) -> dict[str, TeamPath]:
    """A broken file keeps the name that it runs under. Of two files with one name, the running one has it."""
    if config.rules is None:
        return {}
    running_as = {team.path: team.name for team in running}
    paths = [path for path in team_files(config.rules, config.path)[0] if path.is_file()]
    names = {path: _name_in(path) or running_as.get(path, path.stem) for path in paths}
    found: dict[str, TeamPath] = {}
    for path in sorted(paths, key=lambda path: running_as.get(path) != names[path]):
        name = names[path]
        while name in found:
            name += f" ({path.name})"
        found[name] = TeamPath(name, path)
    return found


def _name_in(path: Path) -> str | None:
    with suppress(OSError, ProblemsError):
        status = path.stat()
        return _read_name(path, status.st_mtime_ns, status.st_size, status.st_ino)
    return None


@lru_cache(maxsize=4096)
def _read_name(path: Path, *_stamp: int) -> str:
    name = value_at(read_yaml(path, read_regular_file).data, ("team",))
    return one_line(name) if isinstance(name, str) and name.strip() else path.stem


def uploads_of(team_file: Path) -> PurePosixPath:
    """Return the folder of the lists that were uploaded for this team, as its file names it."""
    return PurePosixPath(_UPLOADS, team_file.name.removesuffix(".yaml"))


def place_for_upload(team_file: Path, name: str, content: bytes) -> str:
    """Each list gets a name of its own, so that one change of the team's file switches to it, and another back."""
    sent = PurePosixPath(name)
    return str(uploads_of(team_file) / f"{sent.stem}-{sha256(content).hexdigest()[:8]}{sent.suffix}")
