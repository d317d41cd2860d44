"""Where templates are found, and an environment for each format."""

import re
import traceback
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined, TemplateSyntaxError, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.documents.reading import read_text
from bot.language import sentences, tr
from bot.messages import causes, metering, sandbox, slack
from bot.model import limits
from bot.model.clock import JST
from bot.model.text import fold, printable

_PACKAGE = Path(__file__).parent.parent
BUILT_IN = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


class Format(StrEnum):
    TEXT = "txt"
    SLACK = "slack"
    HTML = "html"


class TemplateError(Exception):
    def __init__(self, problem: Problem) -> None:
        super().__init__(str(problem))
        self.problem = problem


class Templates:
    """The built-in templates, overridden by name from `folder`. All are read at once, so an edit waits for a reload."""

    def __init__(self, folder: Path | None = None, earlier: "Templates | None" = None) -> None:
        """What `earlier` had set aside stays so, unless its files have changed."""
        self.problems: list[Problem] = []
        self.paths = _files(BUILT_IN)
        self._sources = {name: path.read_text("utf-8") for name, path in self.paths.items()}
        self.own: set[str] = set()
        for name, path in _files(folder).items() if folder else ():
            try:
                source = read_text(path, limits.TEMPLATE_BYTES)
            except ProblemsError as error:
                self.problems += error.problems
                continue
            if wide := re.search("[{｛][｛％]|｛[{%]", source):
                line = source.count("\n", 0, wide.start()) + 1
                self.problems.append(
                    Problem(path, line, tr("full-width braces go out as they are. Write {{ }} in half width."))
                )
            if source != self._sources.get(name):
                self.paths[name], self._sources[name] = path, source
                self.own.add(name)
        for path in folder.rglob("*") if folder else ():
            if re.search(r"\.j2\.txt$|^default\.j2$", path.name, re.IGNORECASE):
                self.problems.append(Problem(path, None, tr("not used. Name it like default.txt.j2."), Gravity.WARNING))
        self._environments = {format_: self._environment(format_) for format_ in Format}
        self.proofreading = metering.Ration()
        self._set_aside: dict[str, Problem] = {}
        if earlier:
            self._set_aside = {
                name: problem
                for name, problem in earlier._set_aside.copy().items()
                if self._files_of(name, problem) == earlier._files_of(name, problem)
            }

    def _files_of(self, name: str, problem: Problem) -> dict[str, str]:
        """The template's own files, those that any template may include, and the one that failed."""
        others = {f"{other}.{format_}.j2" for other in self.names if other != name for format_ in Format}
        return {
            file: source
            for file, source in self._sources.items()
            if file not in others or self.paths[file] == problem.path
        }

    def _environment(self, format_: Format) -> Environment:
        # Our own templates are as trusted as our code, and twice as fast without the guards.
        environment = (sandbox.Sandbox if self.own else Environment)(
            loader=FunctionLoader(self._load),
            autoescape=format_ is not Format.TEXT,
            finalize=_for_slack if format_ is Format.SLACK else _as_text,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
            cache_size=-1,
        )
        filters: dict[str, Any] = {"jst": _jst, "day": _day, "lines": _lines}
        if isinstance(environment, sandbox.Sandbox):
            environment.add_filters(filters)
        else:
            environment.filters.update(filters)
        environment.globals.update(slack.STARTS if format_ is Format.SLACK else {})
        return environment

    def _load(self, name: str) -> tuple[str, str, None] | None:
        # The name doubles as the file name, by which a traceback shows the line that failed.
        return (self._sources[file], file, None) if (file := fold(name)) in self._sources else None

    @property
    def names(self) -> list[str]:
        endings = tuple(f".{format_}.j2" for format_ in Format)
        return sorted({name.rsplit(".", 2)[0] for name in self.paths if name.endswith(endings) and name[0] != "_"})

    def file_for(self, name: str, format_: Format) -> str:
        """A template that has only its text form gets Slack and HTML made from that text."""
        file, text = f"{name}.{format_}.j2", f"{name}.{Format.TEXT}.j2"
        if format_ is Format.TEXT:
            return file if file in self.paths or name not in self.names else "default.txt.j2"
        if file in self.own or (file in self.paths and text not in self.own):
            return file
        return f"_from_text.{format_}.j2"

    def render(self, name: str, format_: Format, variables: dict[str, Any]) -> str:
        if name in self._set_aside:
            raise TemplateError(self._set_aside[name])
        file = self.file_for(name, format_)
        try:
            with metering.rendering() if self.own else nullcontext():
                return self._environments[format_].get_template(file).render(variables)
        except (metering.LimitError, RecursionError, MemoryError) as error:
            raise TemplateError(self.set_aside(name, self._problem(file, error))) from error
        except Exception as error:  # A template can raise anything; the caller falls back on the built-in one.
            raise TemplateError(self._problem(file, error)) from error

    def family_lines(self, family: str, variables: dict[str, Any]) -> list[str]:
        """The lines that a family writes under the heading of a group, by themselves."""
        return _lines(self._environments[Format.TEXT].get_template(f"families/{family}.j2").render(variables))

    def set_aside(self, name: str, problem: Problem) -> Problem:
        """A template that has hit a limit would cost as much every time."""
        message = sentences(problem.message, tr("The template {name} is set aside until its files change.", name=name))
        return self._set_aside.setdefault(name, replace(problem, message=message))

    def compile(self, format_: Format) -> None:
        """Compile the default template now, which the first warning would otherwise wait for."""
        for file in self.paths.keys() - self.own:
            for_any_format = file.count(".") == 1
            if for_any_format or f".{format_}." in file:
                self._environments[format_].get_template(file)

    def _problem(self, file: str, error: Exception) -> Problem:
        if isinstance(error, TemplateSyntaxError):
            return Problem(
                self.paths.get(error.name or file, Path(file)), error.lineno, causes.of_syntax(error.message or "")
            )
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in self.paths]
        file, line = (frames[-1].filename, frames[-1].lineno) if frames else (file, None)
        return Problem(self.paths.get(file, Path(file)), line, causes.of_rendering(error))


def _files(folder: Path) -> dict[str, Path]:
    found = (path for path in sorted(folder.rglob("*")) if path.suffix.lower() == ".j2" and path.name[0] != ".")
    return {fold(path.relative_to(folder).as_posix()): path for path in found}


def _as_text(value: Any) -> Any:
    return value if isinstance(value, Markup) else "" if value is None else printable(str(value))


def _for_slack(value: Any) -> Any:
    return value if isinstance(value, Markup) else slack.defuse(_as_text(value))


@pass_context
def _jst(context: Context, moment: datetime | None) -> str:
    return str(context["words"].time(moment)) if moment else ""


@pass_context
def _day(context: Context, moment: datetime) -> str:
    return str(context["words"].day(moment.astimezone(JST).date()))


def _lines(text: str) -> list[str]:
    """The lines that are not blank. Markup stays Markup, so that it is not escaped twice."""
    return [line.strip() for line in text.splitlines() if line.strip()]
