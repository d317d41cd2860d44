"""Volcanoes by name."""

import re
from dataclasses import dataclass
from functools import cache

from bot.documents.problems import did_you_mean
from bot.jma import tables
from bot.language import tr
from bot.model.text import fold


@dataclass(frozen=True, slots=True)
class Volcano:
    code: str
    name: str
    kana: str

    @property
    def parts(self) -> list[str]:
        """霧島山（新燃岳） is the crater 新燃岳 of 霧島山."""
        return [part for part in re.split("[（）]", self.name) if part]

    @property
    def codes(self) -> frozenset[str]:
        """Under which JMA can speak of it: a range by any of its craters, and a crater by its range."""
        return frozenset(
            other.code
            for other in volcanoes().values()
            if other == self or other.parts[0] == self.name or other.name == self.parts[0]
        )


@cache
def volcanoes() -> dict[str, Volcano]:
    return {row[0]: Volcano(*row) for row in tables.rows("volcanoes", __package__)}


@cache
def _by_word() -> dict[str, Volcano]:
    known = volcanoes().values()
    craters = {fold(volcano.parts[1]): volcano for volcano in known if len(volcano.parts) > 1}
    return craters | {fold(word): volcano for volcano in known for word in (volcano.code, volcano.name, volcano.kana)}


def is_volcano(word: str) -> bool:
    return word in _by_word()


def parse(text: str) -> Volcano:
    if volcano := _by_word().get(fold(text)):
        return volcano
    names = [volcano.name for volcano in volcanoes().values()]
    hint = did_you_mean(text, names, tr("Write its name as JMA does, like 桜島, or its three-digit code."))
    raise ValueError(tr("{text} is not in JMA's list of active volcanoes. {hint}", text=text, hint=hint))
