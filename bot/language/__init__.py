"""The language of prompts, help and diagnostics. What a team is sent is in the team's own, and is worded elsewhere.

The English stands in the code, and the Japanese in the gettext catalogues in `ja`.
"""

import locale
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = ("ja", "en")
CATALOGUES = Path(__file__).parent / "ja"

_for_now: ContextVar[str | None] = ContextVar("language", default=None)
_for_process = "en"


def preferred(environment: Mapping[str, str] = os.environ) -> str:
    """KEIHO_LANGUAGE if it names one of ours, or else the locale's language, looked for in gettext's order."""
    own = environment.get("KEIHO_LANGUAGE", "").strip().lower()[:2]
    if own in LANGUAGES:
        return own
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    setting = next((environment[name] for name in names if environment.get(name)), "")
    if not setting and sys.platform == "win32":
        setting = locale.getlocale()[0] or ""  # such as Japanese_Japan
    return "ja" if setting.strip().lower().startswith("ja") else "en"


def choose(language: str) -> None:
    """Set the language of every thread of this process."""
    global _for_process  # noqa: PLW0603
    _for_process = language


def current() -> str:
    return _for_now.get() or _for_process


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use another language within this block, in this thread: a team's, the operator's or a browser's."""
    token = _for_now.set(language)
    try:
        yield
    finally:
        _for_now.reset(token)


def tr(english: str, /, **values: object) -> str:
    """A sentence in the current language, with its {names} filled in. Without values, braces are only braces."""
    text = _japanese().get(english, english) if current() == "ja" else english
    return text.format(**values) if values else text


def tr_count(one: str, many: str, count: int, /, **values: object) -> str:
    """The same for a sentence that depends on {count}. Japanese has a single form."""
    return tr(one if count == 1 or current() == "ja" else many, count=count, **values)


def listing(items: Iterable[object]) -> str:
    return ("、" if current() == "ja" else ", ").join(map(str, items))


def sentences(*parts: object) -> str:
    """Join sentences, leaving out empty ones. No space follows a Japanese full stop."""
    texts = [text for text in map(str, parts) if text]
    return "".join(text if text.endswith(("。", "？", "！")) else f"{text} " for text in texts).rstrip()


def later(english: str, /) -> str:
    """Mark a constant for the catalogues. It goes through `tr` where it is shown, when the language is known."""
    return english


@cache
def _japanese() -> dict[str, str]:
    import polib  # noqa: PLC0415  # English never needs it

    entries = (entry for path in sorted(CATALOGUES.glob("*.po")) for entry in polib.pofile(str(path)))
    return {entry.msgid: entry.msgstr or entry.msgstr_plural[0] for entry in entries if entry.translated()}
