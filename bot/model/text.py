"""Text as people save and type it."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LOOKALIKES = str.maketrans("ヶヵ〜", "ケカ~")
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class EncodingError(ValueError):
    """The bytes are not text in any encoding that `decode` reads."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


def decode(data: bytes, fallback: str = "cp932") -> str:
    """Read UTF-8, UTF-16 or else `fallback`, without the byte-order mark and with plain newlines."""
    encoding = _marked_encoding(data) or ("utf-8" if _mostly_utf8(data) else fallback)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise EncodingError(data.count(b"\n", 0, error.start) + 1) from None
    return re.sub("(?<!\r)\r++\n", "\n", text.lstrip("\ufeff")).replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return encoding
    # Line ends and punctuation put a zero byte in UTF-16; the other encodings have none.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if even + odd > min(len(data), 2000) // 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _mostly_utf8(data: bytes) -> bool:
    # UTF-8 with one damaged byte must be refused, not read as Shift_JIS nonsense.
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return not damaged or damaged < len(re.findall("[\u3000-\u9fff]", text)) / 2


def fold(word: str) -> str:
    """The form in which names are compared: width, case, spaces and ケ for ヶ make no difference."""
    visible = "".join(c for c in unicodedata.normalize("NFKC", word) if unicodedata.category(c) != "Cf")
    return "".join(visible.split()).casefold().translate(_LOOKALIKES)


def printable(text: str) -> str:
    """Drop what a terminal or a mail header would obey instead of show. Newlines and tabs stay."""
    return _CONTROLS.sub("", text)


def one_line(text: str) -> str:
    return " ".join(filter(None, map(str.strip, re.split("[\n\t]", printable(text)))))


def pieces(text: str, limit: int) -> Iterator[str]:
    """Split at a line's end if possible, else after a comma, so that no name is cut in two. Nor is an &amp;."""
    while len(text) > limit:
        ends = (text.rfind(mark, limit // 2, limit) + 1 for mark in ("\n", "、", ",", " "))
        head = re.sub(r"&\w{0,3}$", "", text[: next(filter(None, ends), limit)])
        if head.strip():
            yield head.strip()
        text = text[len(head) :]
    if text.strip():
        yield text.strip()
