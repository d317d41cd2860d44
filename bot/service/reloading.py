"""Team files and templates are loaded again when they change. A team file that breaks keeps its last good version."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from time import sleep

from bot.documents.problems import Problem, ProblemsError, display_path, errors
from bot.language import current, speaking, tr, tr_count
from bot.messages.rendering import Renderer
from bot.messages.templates import Format, Templates
from bot.model import limits
from bot.model.clock import Clock
from bot.pipeline import inheritance, unread_sites
from bot.pipeline.regrouping import regroup
from bot.pipeline.step import Step
from bot.rules.loading import Loaded, load_team
from bot.rules.matching import Rulebook
from bot.rules.teams import Team, default_team
from bot.service import file_troubles, reach
from bot.service.engine import Engine
from bot.service.file_troubles import Flaw
from bot.service.last_good import LAST_GOOD, Copy, LastGoodTeams, copy_of, stored_copies
from bot.service.rules_folder import RulesFolder
from bot.service.settling import Settling, Trail
from bot.setup import installation
from bot.setup.destinations import address_book

log = logging.getLogger(__name__)

_PAUSES_FOR_A_WRITER, _PAUSE_SECONDS = 20, 0.5


@dataclass
class _Choice:
    """Which version of each team is to run, and what is to be stored and reported with that."""

    teams: dict[str, Team] = field(default_factory=dict)  # The key is the team's name.
    flaws: dict[str, Flaw] = field(default_factory=dict)  # The key is the name of the file.
    sound: list[Loaded] = field(default_factory=list)
    gone: list[Path] = field(default_factory=list)  # These files have a stored copy, and no longer exist.
    # These are the teams of the gone files that were not just moved or renamed.
    deleted: list[Team] = field(default_factory=list)


class Reloader:
    def __init__(self, engine: Engine, machine_clock: Clock, mark: str, *, needs_secrets: bool) -> None:
        self._engine = engine
        self._clock = machine_clock  # The times of files are by this clock.
        self._mark = mark
        self._needs_secrets = needs_secrets
        self._lock = threading.Lock()
        config = engine.config
        self._book = address_book(config)
        self._folder = RulesFolder(config.rules, config.path, self._book) if config.rules else None
        self._last_good = LastGoodTeams(self._book)
        self._templates = Settling(self._load_templates)
        self._template_files: list[Path] = []
        self._renderer = engine.renderer
        self._template_problems: list[Problem] = []
        self._unadopted = False
        self._read_without_waiting = False

    @property
    def problems(self) -> list[Problem]:
        of_the_folder = self._folder.problems if self._folder else []
        return [*of_the_folder, *(problem for file in self._files.values() for problem in file.problems)]

    @property
    def _files(self) -> dict[Path, Loaded]:
        return self._folder.files if self._folder else {}

    def check(self, *, force: bool = False, still_for: timedelta = timedelta(0)) -> None:
        """Adopt what has changed and then held still since an earlier check, or with `force` whatever is there."""
        with self._lock:
            with speaking(self._engine.config.language_of_causes):
                if force:
                    self._read()
                self._unadopted |= force or self._look(still_for)
            if self._templates.settled:
                self._renderer, self._template_problems = self._templates.settled.content
            if self._unadopted and not self._show_while_standing_by():
                self.adopt(self._engine.right_of_way.turn())
            self._unadopted = False

    @contextmanager
    def holding_still(self) -> Iterator[None]:
        """Let an instance that stands by call `adopt` under the database's lock, where it then has nothing to wait for.

        Such an instance cannot read the stored copies, so it waits for every file that was just written.
        """
        with self._lock:
            with speaking(self._engine.config.language_of_causes):
                self._wait_for_writers(is_an_edit=lambda _: True)
            yield

    def _show_while_standing_by(self) -> bool:
        """An instance that stands by still serves the status page. Return False if this one leads."""
        with self._engine.database.lock:  # It must not take the lead in between, and work with only these teams.
            if self._engine.database.leading:
                return False
            teams = (file.team for file in self._files.values() if file.team)
            self._engine.rulebook = Rulebook(teams if self._folder else [default_team()])
            return True

    def _read(self) -> None:
        now = self._clock()
        if self._folder:
            self._folder.read(now)
        self._templates.read_and_settle(now)
        self._read_without_waiting = True

    def _look(self, still_for: timedelta) -> bool:
        now = self._clock()
        teams_changed = self._folder is not None and self._folder.look(now, still_for)
        if self._list_templates() != self._template_files:
            self._templates.read(now)
            return teams_changed
        return self._templates.look(now, still_for) or teams_changed

    def _list_templates(self) -> list[Path]:
        try:
            folder = self._engine.config.templates
            return sorted(path for path in folder.rglob("*") if ".j2" in path.name.lower()) if folder else []
        except OSError:
            return []

    def _load_templates(self, trail: Trail) -> tuple[Renderer, list[Problem]]:
        config = self._engine.config
        self._template_files = self._list_templates()
        for path in self._template_files:
            with suppress(ProblemsError):  # Loading them says what is wrong.
                trail.read(path, limits.TEMPLATE_BYTES)
        templates = Templates(config.templates if self._template_files else None, earlier=self._renderer.templates)
        renderer = Renderer(templates, config.file.operator.name, self._mark)
        for format_ in Format:
            templates.compile(format_)
        problems = installation.template_problems(config, renderer) if self._template_files else []
        return renderer, errors(problems)

    def adopt(self, turn: AbstractContextManager[object]) -> None:
        """Put what was last read to work. `turn` holds the database's lock for the step in which that happens."""
        engine = self._engine
        copies = stored_copies(engine.database)
        with speaking(engine.config.language_of_causes):
            self._look_for_the_usual_folder(copies)
            if self._folder:
                self._folder.expect(copies, self._clock())
            self._wait_for_writers(is_an_edit=lambda file: file.path in copies and copy_of(file) != copies[file.path])
            choice = self._choose(copies)
        self._log_in_its_own_language(choice)
        teams = sorted(choice.teams.values(), key=lambda team: team.path)
        rulebook = Rulebook(teams)
        rulebook.prepare()
        with turn:
            # A step regroups as it begins, so it must begin with these. A team that it missed would seem deleted.
            engine.rulebook, engine.renderer = rulebook, self._renderer
            with engine.step() as (step, _):
                self._take_effect(step, choice, copies)
        for path in choice.gone:
            self._last_good.forget(path)
        rules = tr_count("{count} rule", "{count} rules", sum(len(team.rules) for team in teams))
        log.info(
            tr_count("Loaded {rules} of {count} team.", "Loaded {rules} of {count} teams.", len(teams), rules=rules)
        )

    def _look_for_the_usual_folder(self, copies: Mapping[Path, Copy]) -> None:
        """A config that names no folder means `rules`, if that is there. If it was there before, it is lost."""
        config = self._engine.config
        usual = config.resolve("rules")
        if self._folder is None and config.path and any(path.is_relative_to(usual) for path in copies):
            self._folder = RulesFolder(usual, config.path, self._book)
            self._folder.read(self._clock())

    def _wait_for_writers(self, is_an_edit: Callable[[Loaded], bool]) -> None:
        """A start has no earlier look to go by, so it waits a little for an edit that is only seconds old."""
        folder, clock = self._folder, self._clock
        if folder is None or not self._read_without_waiting:
            return
        self._read_without_waiting = False
        for _ in range(_PAUSES_FOR_A_WRITER):
            if not any(map(is_an_edit, folder.just_written(clock()))):
                return
            sleep(_PAUSE_SECONDS)
            folder.read_what_has_changed(clock())

    def _choose(self, copies: Mapping[Path, Copy]) -> _Choice:
        choice = _Choice()
        if self._template_problems:
            choice.flaws[file_troubles.TEMPLATES] = Flaw(file_troubles.BUILT_IN_USED, self._template_problems)
        files = self._files
        # Files that were running come first, so that a copy of one cannot take its name.
        for path in sorted(files, key=lambda path: (path not in copies, path)):
            self._choose_version(choice, files[path], copies.get(path))
        unlisted = [path for path in copies if path not in files]
        if self._folder and self._folder.is_lost:
            for team in self._teams_in(copies, unlisted):
                choice.teams.setdefault(team.name, team)
            title = file_troubles.FOLDER_KEPT if choice.teams else file_troubles.FOLDER_UNUSED
            choice.flaws[file_troubles.FOLDER] = Flaw(title, self._folder.problems)
            return choice
        if self._folder is None:
            team = default_team()
            choice.teams[team.name] = team
        choice.gone = unlisted
        contents = {file.files.get(path) for path, file in files.items() if path not in copies}
        not_moved = [path for path in unlisted if copies[path].get(str(path)) not in contents]
        choice.deleted = [team for team in self._teams_in(copies, not_moved) if team.name not in choice.teams]
        return choice

    def _choose_version(self, choice: _Choice, file: Loaded, copy: Copy | None) -> None:
        problems = self._errors_of(file)
        last_good = self._last_good.team(file.path, copy) if problems and copy else None
        # With no good version to keep, a file that loads still serves whichever of its destinations exist.
        team = last_good or file.team
        title = file_troubles.KEPT if last_good else file_troubles.PARTLY_USED
        if team is None:
            title = file_troubles.UNUSED
        elif team.name in choice.teams:
            title, other = file_troubles.UNUSED, display_path(choice.teams[team.name].path)
            problems.append(Problem(file.path, 1, tr("the team {team} is also in {path}.", team=team.name, path=other)))
        else:
            choice.teams[team.name] = team
        if problems:
            choice.flaws[display_path(file.path)] = Flaw(title, problems)
        else:
            choice.sound.append(file)

    def _teams_in(self, copies: Mapping[Path, Copy], paths: Iterable[Path]) -> list[Team]:
        teams = (self._last_good.team(path, copies[path]) for path in paths)
        return [team for team in teams if team]

    def _errors_of(self, file: Loaded) -> list[Problem]:
        config, problems = self._engine.config, [*file.problems]
        if file.team:
            problems += installation.team_problems(config, file.team, self._renderer.templates)
        if file.team and self._needs_secrets:
            problems += installation.missing_secrets(config, [file.team])
        return errors(problems)

    def _log_in_its_own_language(self, choice: _Choice) -> None:
        """The problems were worded in the operator's language, which need not be that of the log."""
        if current() == self._engine.config.language_of_causes:
            return
        for path in self._files:
            if display_path(path) in choice.flaws:
                for problem in self._errors_of(load_team(path, book=self._book))[: file_troubles.SHOWN]:
                    log.error("%s", problem)

    def _take_effect(self, step: Step, choice: _Choice, copies: Mapping[Path, Copy]) -> None:
        if inheritance.is_due(step):
            rulebook = step.rulebook
            inheritance.inherit(step, self._teams_in(copies, copies) if self._folder else [default_team()])
            step.pipeline.rulebook = rulebook
            regroup(step)
        for file in choice.sound:
            step.ledger.put(LAST_GOOD, str(file.path), copy_of(file))
            self._last_good.remember(file)
        for path in choice.gone:
            step.ledger.remove(LAST_GOOD, str(path))
        unread_sites.tell(step)
        file_troubles.report_flaws(step, choice.flaws)
        file_troubles.report_deleted(step, choice.deleted)
        file_troubles.watch_templates(step, found=bool(self._template_files))
        reach.watch(step, choice.teams.values())
