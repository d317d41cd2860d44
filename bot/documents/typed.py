"""YAML as a Japanese keyboard types it, and hints for the usual slips.

Every pattern here runs on lines of any length, so none may try a run of characters again from each of its positions.
"""

import re

from bot.language import later, tr

_INDENT = re.compile(r"^(?:[ \u3000\xa0]|[-－](?=[ \u3000\xa0]))*+")
_KEY = re.compile(
    r"(?:^(?: |- )*+|[{,] *+)[\w-]++(?P<colon>[ \u3000]*：[ \u3000]*|[ \u3000]*:[\u3000\xa0][ \u3000]*|\u3000+: *)"
)
_TIGHT_KEY = re.compile(r"^((?: |- )*+[A-Za-z_]++):(?=[^\s/\\])")
_BEFORE_COMMENT = re.compile(r"(?<!\u3000)\u3000++(?=#)")
_WIDE_LIST = re.compile(r"^((?>.*?: +(?=［)))［(.*)］(?=\s*+(?:#|$))")
_HINTS = (
    (re.compile(r"^ *\t"), later("Indent with spaces, not tabs.")),
    (re.compile(r"[:\[,-] +@"), later('Put quotes around a value that starts with @, as in "@channel".')),
    (re.compile(r"^[^\[{]*+[\[{].*\$\{"), later('Inside brackets, put quotes around "${NAME}".')),
    (
        re.compile(r"[\[{][^\[\]{}#]*+#"),
        later('YAML reads # as a comment. Put quotes around a channel, as in "#bosai".'),
    ),
    (re.compile(r'" *[、,，] *"'), later('Put brackets and plain commas around several, as in ["#one", "#two"].')),
    (re.compile("^```"), later("Remove the ``` lines, which came along with the copied text.")),
    (re.compile(r'"[A-Za-z]:\\'), later("Write a Windows path in single quotes, or with forward slashes.")),
)


def half_width(line: str, space_width: int) -> str:
    """Turn the punctuation of a Japanese keyboard into YAML's, and leave the values alone."""
    if not line.isascii():
        spaces = str.maketrans({"\u3000": " " * space_width, "\xa0": " ", "－": "-"})
        line = _INDENT.sub(lambda indent: indent[0].translate(spaces), line.rstrip())
        line = _KEY.sub(lambda key: key.string[key.start() : key.start("colon")] + ": ", line)
        line = _BEFORE_COMMENT.sub(" ", re.sub(r"^( *)＃", r"\1#", line))
        line = _WIDE_LIST.sub(r"\1[\2]", line)
    return _TIGHT_KEY.sub(r"\1: ", line.rstrip())


def hint_for(line: str) -> str | None:
    return next((tr(hint) for pattern, hint in _HINTS if pattern.search(line)), None)
