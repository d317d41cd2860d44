"""Team files and templates, read again when they change. A broken file keeps its last good version."""

import logging
import threading
from collections.abc import Iterable
from pathlib import Path

from bot.documents.problems import Problem, ProblemsError, display_path, errors
from bot.language import current, later, speaking, tr, tr_count
from bot.messages.rendering import Renderer
from bot.messages.templates import Format, Templates
from bot.pipeline import inheritance, troubles, unread_sites
from bot.pipeline.ledger import Shelf
from bot.pipeline.regrouping import regroup
from bot.pipeline.step import Step
from bot.rules.loading import Loaded, load_team, team_files
from bot.rules.matching import Rulebook
from bot.rules.teams import Team, default_team
from bot.service.engine import Engine
from bot.setup import installation

log = logging.getLogger(__name__)

# Each team file as it last loaded, with its lists of sites, so that a restart does not lose it either.
LAST_GOOD: Shelf[dict[str, bytes]] = Shelf("team_files", dict[str, bytes])

_SHOWN = 10  # problems of one file
_FOLDER, _TEMPLATES = "the rules folder", "the templates"  # in the keys of stored troubles
_TITLE = later("Errors in {file}; what last loaded stays in use.")
_TITLES = {
    _FOLDER: later("Errors in the rules folder; what last loaded stays in use."),
    _TEMPLATES: later("Errors in the templates; what last loaded stays in use."),
}

Signature = dict[Path, tuple[int, int] | None]


class Reloader:
    def __init__(self, engine: Engine, mark: str, *, needs_secrets: bool) -> None:
        self._engine = engine
        self._mark = mark
        self._needs_secrets = needs_secrets
        self._lock = threading.Lock()
        self._files: dict[Path, tuple[Signature, Loaded]] = {}
        self._good: dict[Path, Loaded] = {}  # LAST_GOOD, loaded: reading a large team again would hold the lock
        self._folder_problems: list[Problem] = []
        self._template_problems: list[Problem] = []
        self._template_signature: Signature | None = None
        self._renderer = engine.renderer
        self._loaded: Signature = {}
        self._glimpsed: Signature = {}
        self._unadopted = False

    @property
    def problems(self) -> list[Problem]:
        return [*self._folder_problems, *(problem for _, file in self._files.values() for problem in file.problems)]

    def check(self, *, force: bool = False) -> None:
        with self._lock:
            glimpse, earlier = self._signature(), self._glimpsed
            self._glimpsed = glimpse
            # A change must hold still between two looks: half a saved file can be valid, and lack half its rules.
            if force or (glimpse != self._loaded and glimpse == earlier):
                with speaking(self._engine.config.language_of_causes):
                    self._read(everything=force)
                self._loaded = {path: stamp for own, _ in self._files.values() for path, stamp in own.items()}
                self._loaded |= self._template_signature or {}
                self._loaded = glimpse if self._folder_problems else self._loaded
                self._unadopted = True
            if self._unadopted and self._engine.database.leading:
                self.adopt()
            elif self._unadopted:  # An instance that stands by still serves the status page.
                teams = (file.team for _, file in self._files.values() if file.team)
                self._engine.rulebook = Rulebook(teams if self._engine.config.rules else [default_team()])
                self._unadopted = False

    def _team_paths(self) -> tuple[list[Path], list[Problem]]:
        config = self._engine.config
        return team_files(config.rules, config.path) if config.rules else ([], [])

    def _template_paths(self) -> Iterable[Path]:
        return self._engine.config.templates.rglob("*") if self._engine.config.templates else ()

    def _signature(self) -> Signature:
        paths = self._team_paths()[0]
        read_before = (path for file in paths if file in self._files for path in self._files[file][0])
        return self._signature_of([*paths, *read_before, *self._template_paths()])

    @staticmethod
    def _signature_of(paths: Iterable[Path]) -> Signature:
        signature: Signature = {}
        for path in dict.fromkeys(paths):
            try:
                signature[path] = (stat := path.stat()).st_mtime_ns, stat.st_size
            except (OSError, ValueError):
                signature[path] = None
        return signature

    def _read(self, *, everything: bool) -> None:
        paths, self._folder_problems = self._team_paths()
        # A folder that is empty or gone is more likely a lost mount than a wish to alert nobody.
        if paths and (not self._files or any(path.exists() for path in paths)):
            self._files = {path: self._read_team(path, everything) for path in paths}
        elif paths:
            self._folder_problems.append(Problem(paths[0], None, tr("it is gone.")))
        if (signature := self._signature_of(self._template_paths())) != self._template_signature or everything:
            config = self._engine.config
            templates = Templates(config.templates, earlier=self._renderer.templates)
            self._renderer = Renderer(templates, config.file.operator.name, self._mark)
            for format_ in Format:
                self._renderer.templates.compile(format_)
            self._template_problems = errors(installation.template_problems(config, self._renderer))
            self._template_signature = signature

    def _read_team(self, path: Path, everything: bool) -> tuple[Signature, Loaded]:
        known = self._files.get(path)
        if known and not everything and known[0] == self._signature_of(known[0]):
            return known
        before = self._signature_of([path])
        loaded = load_team(path)
        return self._signature_of(loaded.files) | before, loaded

    def adopt(self) -> None:
        """Put what was last read to work."""
        engine = self._engine
        with speaking(engine.config.language_of_causes):
            found = {path: self._errors_of(file) for path, (_, file) in self._files.items()}  # not under the lock
        self._log_in_its_own_language(path for path, problems in found.items() if problems)
        with engine.step() as (step, _):
            if inheritance.is_due(step):
                were = (self._last_good(step, Path(path)) for path in step.ledger.keys(LAST_GOOD))
                inheritance.inherit(step, filter(None, were) if engine.config.rules else [default_team()])
            flaws = {_FOLDER: errors(self._folder_problems), _TEMPLATES: self._template_problems}
            teams = self._teams(step, found, flaws) if engine.config.rules else [default_team()]
            engine.rulebook = step.pipeline.rulebook = Rulebook(teams)
            engine.renderer = step.pipeline.renderer = self._renderer
            regroup(step)
            unread_sites.tell(step)
            _report(step, flaws)
        self._unadopted = False
        rules = tr_count("{count} rule", "{count} rules", len(engine.rulebook.rules))
        log.info(
            tr_count("Loaded {rules} of {count} team.", "Loaded {rules} of {count} teams.", len(teams), rules=rules)
        )

    def _log_in_its_own_language(self, broken: Iterable[Path]) -> None:
        """What was found is in the operator's."""
        for path in broken if current() != self._engine.config.language_of_causes else ():
            for problem in self._errors_of(load_team(path))[:_SHOWN]:
                log.error("%s", problem)

    def _teams(self, step: Step, found: dict[Path, list[Problem]], flaws: dict[str, list[Problem]]) -> list[Team]:
        teams: dict[str, Team] = {}
        # Files that were running come first, so that a copy of one cannot take its name.
        running = set(step.ledger.keys(LAST_GOOD))
        for path in sorted(self._files, key=lambda path: (str(path) not in running, path)):
            file = self._files[path][1]
            problems = flaws[display_path(path)] = found[path]
            # With no good version to keep, a file that loads still serves whichever of its destinations exist.
            team = (self._last_good(step, path) or file.team) if problems else file.team
            if team and teams.setdefault(team.name, team) is not team:
                other = display_path(teams[team.name].path)
                with speaking(self._engine.config.language_of_causes):
                    message = tr("the team {team} is also in {path}.", team=team.name, path=other)
                problems.append(Problem(path, 1, message))
            elif team and not problems:
                self._keep(step, file)
        for key in running - set(map(str, self._files)):
            step.ledger.remove(LAST_GOOD, key)
        return sorted(teams.values(), key=lambda team: team.path)

    def _errors_of(self, file: Loaded) -> list[Problem]:
        config, problems = self._engine.config, [*file.problems]
        if file.team:
            problems += installation.team_problems(config, file.team, self._renderer.templates)
            problems += installation.missing_secrets(config, [file.team]) if self._needs_secrets else ()
        return errors(problems)

    def _keep(self, step: Step, file: Loaded) -> None:
        step.ledger.put(LAST_GOOD, str(file.path), _stored(file))
        self._good[file.path] = file

    def _last_good(self, step: Step, path: Path) -> Team | None:
        files = step.ledger.get(LAST_GOOD, str(path)) or {}

        def read(file: Path, limit: int) -> bytes:
            if str(file) not in files:
                raise ProblemsError
            return files[str(file)]

        if not files:
            return None
        if path not in self._good or _stored(self._good[path]) != files:
            self._good[path] = load_team(path, read)
        return self._good[path].team


def _stored(file: Loaded) -> dict[str, bytes]:
    return {str(name): data for name, data in file.files.items()}


def _report(step: Step, flaws: dict[str, list[Problem]]) -> None:
    broken = {f"reload {name}": (name, problems) for name, problems in flaws.items() if problems}
    for key, (name, problems) in broken.items():
        detail = "\n".join(map(str, problems[:_SHOWN]))
        if step.ledger.get(troubles.TROUBLES, key):
            log.error("%s", detail)
        troubles.report(step, key, _TITLES.get(name, _TITLE), cause=detail, file=name)
    for key in step.ledger.keys(troubles.TROUBLES):
        if key.startswith("reload ") and key not in broken:
            troubles.resolve(step, key)
