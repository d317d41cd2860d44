"""Plain data as YAML that a person might have typed, and that Keiho reads back as the same text."""

import json
import re
from typing import Any

from bot.documents import typed

_BARE = re.compile(r"\w(?:[\w./@+、。・（）〜ー -]*[\w。）])?")
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_WIDEST_LINE = 100


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(key)}: {inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if value is None:
        return "null"
    if _BARE.fullmatch(value) and value != "null":
        return str(value)
    quoted = json.dumps(value, ensure_ascii=False)
    # The reader turns a Japanese keyboard's punctuation into YAML's, so what looks like that is escaped.
    for character in {*_UNPRINTABLE.findall(quoted), *("：［＃\u3000\xa0" if _would_be_corrected(quoted) else "")}:
        quoted = quoted.replace(character, f"\\u{ord(character):04x}")
    return quoted


def _would_be_corrected(quoted: str) -> bool:
    return typed.half_width(f"key: {quoted}", 2) != f"key: {quoted}"


def after_key(value: Any, column: int) -> str:
    """Return what follows the colon of a key that stands in this column."""
    if _suits_one_line(value):
        return f" {inline(value)}"
    return f"\n{' ' * (column + 2)}{block(value, column + 2)}"


def after_dash(value: Any, column: int) -> str:
    return f" {block(value, column + 2) if value and isinstance(value, dict) else inline(value)}"


def block(value: dict[str, Any] | list[Any], column: int) -> str:
    """Write one entry to a line. The first line is not indented."""
    if isinstance(value, dict):
        lines = [f"{inline(key)}:{after_key(item, column)}" for key, item in value.items()]
    else:
        lines = [f"-{after_dash(item, column)}" for item in value]
    return f"\n{' ' * column}".join(lines)


def _suits_one_line(value: Any) -> bool:
    if not isinstance(value, dict | list):
        return True
    items = value.values() if isinstance(value, dict) else value
    return not any(isinstance(item, dict) for item in items) and len(inline(value)) <= _WIDEST_LINE
