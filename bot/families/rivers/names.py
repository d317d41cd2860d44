"""From what a person writes under `rivers` to JMA's sections."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from bot.documents.problems import did_you_mean, either
from bot.documents.values import Parsed
from bot.families.rivers.sections import sections, towns_along
from bot.jma import areas
from bot.language import sentences, tr
from bot.model.text import fold


@dataclass(frozen=True, slots=True)
class RiverName:
    """What was written under `rivers`, and the sections of each river that goes by that name."""

    text: str
    candidates: tuple[frozenset[str], ...]

    @property
    def river_codes(self) -> frozenset[str]:
        """The codes of the rivers of that name. A section's name or code stands for none of them in particular."""
        return frozenset(_rivers().get(fold(self.text), ())) - sections().keys()

    def sections_in(self, towns: frozenset[str] | None) -> frozenset[str]:
        """Several rivers are called 荒川; the rule's areas may show which is meant."""
        near = [codes for codes in self.candidates if towns and not towns.isdisjoint(towns_along(codes))]
        if len(self.candidates) > 1 and not near:
            options = either(map(_describe, self.candidates))
            raise ValueError(
                tr("{text} could be {options}. Write one of those codes.", text=self.text, options=options)
            )
        return frozenset().union(*(near or self.candidates))


def _describe(codes: frozenset[str]) -> str:
    prefectures = sorted({town[:2] for town in towns_along(codes)})
    return f"{'/'.join(sorted(codes))} ({'・'.join(areas.places()[code].name for code in prefectures)})"


@cache
def _rivers() -> dict[str, dict[str, set[str]]]:
    """By name or code, then by the river that bears it: its sections."""
    index: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for section in sections().values():
        for code, name in section.rivers.items():
            index[code][code].add(section.code)
            index[fold(name)][code].add(section.code)
    for section in sections().values():
        index[section.code][section.code].add(section.code)
        if not any(section.code in codes for codes in index[fold(section.name)].values()):
            index[fold(section.name)][section.code].add(section.code)
    return dict(index)


def is_river(word: str) -> bool:
    return word in _rivers()


def parse_river(text: str) -> RiverName:
    word = fold(text)
    if word in _rivers():
        return RiverName(text, tuple(dict.fromkeys(map(frozenset, _rivers()[word].values()))))
    if re.fullmatch(r"\d{12}", word):
        return RiverName(text, (frozenset({word}),))  # perhaps newer than our table; `check` warns
    names = [name for name in _rivers() if not name.isdecimal()]
    # Said even beside a near name, since many a real stream is one character from a large river.
    small = tr("Small rivers have none, and come under `hazards: rain`.")
    hint = sentences(small, did_you_mean(text, names))
    raise ValueError(tr("{text} is not a river with a flood forecast. {hint}", text=text, hint=hint))


RiverWord = Annotated[RiverName, Parsed(parse_river)]
