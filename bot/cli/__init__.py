"""The `keiho` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import io
import sys
from collections.abc import Sequence
from typing import Any

import click

from bot import language
from bot.cli import (
    archiving,
    authoring,
    drilling,
    exporting,
    inspecting,
    operating,
    running,
    sites,
    telegrams,
    users,
    vocabulary,
)
from bot.cli.localised import asked_for, localised, translate_click
from bot.language.reasons import reason_for


class _Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *more: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # Windows would pipe in cp932, which lacks our marks.
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
        before = language.current()
        language.choose(asked_for(sys.argv[1:] if args is None else args))
        translate_click()
        try:
            return click.Command.main(localised(self), args, *more, **options)
        finally:
            language.choose(before)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            from bot.cli.shared import complain
            from bot.documents.problems import ProblemsError
            from bot.store.errors import StoreError

            if not isinstance(error, ProblemsError | StoreError | OSError):
                raise
            if isinstance(error, OSError) and error.filename:
                complain(f"keiho: {error.filename}: {reason_for(error)}")
            else:
                complain(str(error) if isinstance(error, ProblemsError) else f"keiho: {reason_for(error)}")
            ctx.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="keiho-bot", prog_name="keiho")
def main() -> None:
    """Tells each team about JMA's warnings and quakes that concern it. Start with `keiho demo` or `keiho start`."""


for _module in (
    running,
    telegrams,
    authoring,
    vocabulary,
    sites,
    inspecting,
    operating,
    drilling,
    users,
    exporting,
    archiving,
):
    for _command in _module.COMMANDS:
        main.add_command(_command)
