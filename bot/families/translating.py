"""Our English for JMA's advice. JMA varies its fixed sentences a little, so each is known by a pattern."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping

from bot.model.words import Words

English = str | Callable[[re.Match[str]], str]  # Text may refer to the pattern's groups. Nothing means "not known".

_UNTRANSLATED = "[…]"


def sentences(text: str) -> list[str]:
    return [sentence.strip() for sentence in re.findall(r"[^。\n]+。?）?", text) if sentence.strip()]


class Phrasebook:
    """A pattern must match a whole sentence, so that no condition or negation is lost."""

    def __init__(self, entries: Mapping[str, English]) -> None:
        self._entries = [(re.compile(pattern), english) for pattern, english in entries.items()]

    def sentence(self, japanese: str) -> str:
        plain = "".join(unicodedata.normalize("NFKC", japanese).split()).strip("()。").replace("下さい", "ください")
        for pattern, english in self._entries:
            found = pattern.fullmatch(plain)
            if found:
                return found.expand(english) if isinstance(english, str) else english(found)
        return ""

    def translate(self, text: str) -> str:
        """Mark what is left out. Return nothing if no sentence is known."""
        parts: list[str] = []
        for sentence in sentences(text):
            english = self.sentence(sentence) or _UNTRANSLATED
            if parts[-1:] != [english]:
                parts.append(english)
        return "" if parts == [_UNTRANSLATED] else " ".join(parts)

    def beside(self, text: str, words: Words) -> str:
        """For an English team, put our translation on a line before JMA's words."""
        english = self.translate(text) if words.english else ""
        return f"{words.say('translated', text=english)}\n{text}" if english else text


def listing(words: Iterable[str], english: Mapping[str, str]) -> str:
    """Join the English for these words, or return nothing unless all are known."""
    translated = [english.get(word, "") for word in words]
    if not all(translated):
        return ""
    return " and ".join(filter(None, (", ".join(translated[:-1]), translated[-1])))
