"""Commands in the user's language: their help, click's own words, and lines wrapped for Japanese."""

import copy
import inspect
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import takewhile

import click

from bot import language
from bot.language import later, tr

# Those that Keiho's commands can cause, as each supported version of click spells them.
CLICKS_WORDS = (
    later("Usage:"),
    later("Options"),
    later("Commands"),
    later("Show this message and exit."),
    later("Show the version and exit."),
    later("default: {default}"),
    later("required"),
    later("Aborted!"),
    later("Error: {message}"),
    later("Try '{command} {option}' for help."),
    later("Missing command."),
    later("Missing argument"),
    later("Missing option"),
    later("No such command {name!r}."),
    later("No such option {name!r}."),
    later("No such option: {name}"),
    later("Did you mean {possibility}?"),
    later("(Did you mean one of: {possibilities}?)"),
    later("(Possible options: {possibilities})"),
    later("Got unexpected extra argument ({args})"),
    later("Got unexpected extra arguments ({args})"),
    later("Option {name!r} does not take a value."),
    later("Option {name!r} requires an argument."),
    later("Invalid value: {message}"),
    later("Invalid value for {param_hint}: {message}"),
    later("{value!r} is not one of {choices}."),
    later("{value!r} is not a valid {number_type}."),
    later("{value} is not in the range {range}."),
    later("{name} {filename!r} is not readable."),
)

_LANGUAGE_OPTION = click.Option(
    ["--language"],
    type=click.Choice(language.LANGUAGES),
    expose_value=False,
    help=later("The language of prompts, help and diagnostics. Default: KEIHO_LANGUAGE, then the locale."),
)
# A line may break around any Japanese character, but not after an opening mark nor before a closing one.
_UNBREAKABLE = re.compile(r"[（「]*(?:`[^`]*`|\[[^]]*]|[!-~]+|.)[、。）」：ーァィゥェォッャュョっゃゅょ]* *")


def asked_for(arguments: Sequence[str]) -> str:
    """Read ahead of click, which may show help or an error before it comes to the option."""
    words = " ".join(takewhile(lambda word: word != "--", arguments))
    given: list[str] = re.findall(r"(?<!\S)--language[ =](ja|en)(?!\S)", words)
    return given[-1] if given else language.preferred()


def translate_click() -> None:
    """click asks gettext, which knows only compiled catalogues and the locale. This has it ask us."""
    for module in (click.core, click.decorators, click.exceptions, click.formatting, click.parser, click.types):
        vars(module).update(_=tr, ngettext=lambda one, many, count: tr(one if count == 1 else many))


def localised(original: click.Command) -> click.Command:
    """A copy that takes --language, with its help and that of its subcommands in the current language."""
    command = copy.copy(original)
    command.help = tr(inspect.cleandoc(original.help or ""))
    command.params = [copy.copy(parameter) for parameter in (*original.params, _LANGUAGE_OPTION)]
    for option in command.params:
        if isinstance(option, click.Option) and option.help:
            option.help = tr(option.help)
    if isinstance(command, click.Group):
        command.commands = {name: localised(subcommand) for name, subcommand in command.commands.items()}
    if language.current() == "ja":
        command.short_help = command.help.partition("。")[0]
        command.context_class = _JapaneseContext
    return command


class _JapaneseFormatter(click.HelpFormatter):
    """click breaks lines at spaces, and takes every character to be one column wide."""

    def write_text(self, text: str) -> None:
        super().write_text(_wrapped(text, self.width - self.current_indent))

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        rows = list(rows)
        terms = min(max(len(term) for term, _ in rows), col_max) + col_spacing
        room = self.width - self.current_indent - terms
        super().write_dl([(term, _wrapped(text, room)) for term, text in rows], col_max, col_spacing)


class _JapaneseContext(click.Context):
    formatter_class = _JapaneseFormatter


def _wrapped(text: str, width: int) -> str:
    """Each paragraph starts with the mark by which click leaves its lines as they are."""
    paragraphs = []
    for paragraph in filter(None, text.split("\n\n")):
        lines = [""]
        for piece in _UNBREAKABLE.findall(paragraph):
            if lines[-1] and _columns(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
        paragraphs.append("\n".join(["\b", *map(str.rstrip, lines)]))
    return "\n\n".join(paragraphs)


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
