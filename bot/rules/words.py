"""The words that a team file may use for kinds, hazards, severities, statuses and rivers."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from bot.documents.problems import did_you_mean, either
from bot.documents.values import FLAGS, Parsed, choice
from bot.jma import areas, kinds, outlooks
from bot.jma.kinds import Hazard, Kind, Severity
from bot.jma.report import CONTINUED, DOWNGRADES, ISSUED, LIFTED
from bot.jma.sections import sections
from bot.model.text import fold
from bot.rules.selection import Sighted
from bot.state.changes import ChangeType

CONDITIONS = (
    *("土砂災害", "浸水害", "氾濫発生", "うねり", "竜巻", "突風", "ひょう", "氾濫", "はん濫", "副振動", "潮位変動大"),
    *("水道凍結", "路面凍結", "降雪による交通障害", "土砂災害警戒", "土砂災害注意", "浸水警戒", "浸水注意"),
)
SEVERITIES = {
    word: severity
    for severity in Severity
    for word in (severity.word, severity.japanese, str(severity.value), f"レベル{severity.value}")
}
# A severity always means "this and worse", which policies spell out.
SEVERITY_PHRASES = {
    f"{prefix}{word}{ending}": severity
    for word, severity in SEVERITIES.items()
    for prefix in (("", "警戒") if word.startswith("レベル") else ("",))
    for ending in ("", "以上", "相当以上", " or above", " and above", " or worse")
}
_HAZARDS = {hazard.value: hazard for hazard in Hazard} | kinds.HAZARD_WORDS
_OUTLOOK_HAZARDS = {word: hazard for word, hazard in _HAZARDS.items() if hazard in outlooks.HAZARDS}
_OUTLOOK_HAZARDS |= dict.fromkeys((Hazard.SNOWSTORM.value, *Hazard.SNOWSTORM.japanese), Hazard.WIND)
_STATUSES = (
    ISSUED,
    CONTINUED,
    LIFTED,
    *DOWNGRADES,
    *(type_.value for type_ in ChangeType if type_ is not ChangeType.UNWATCHED),
)
_SIGHTED = {word: Sighted.YES if flag else Sighted.NO for word, flag in FLAGS.items()}
_SIGHTED |= {"here": Sighted.HERE, "目撃情報あり": Sighted.YES}


def _kind_names() -> dict[str, Kind]:
    names = {}
    for kind in (kind for kind in kinds.ALL if kind.hazard is not Hazard.OUTLOOK):
        for name in (kind.name, re.sub("^レベル.", "", kind.name), *kinds.OTHER_NAMES.get(kind.key, ())):
            names[name] = kind
    return names


KIND_NAMES = _kind_names()
_FOLDED_KINDS = {fold(kind.english): kind for kind in KIND_NAMES.values()} | {fold(n): k for n, k in KIND_NAMES.items()}


def parse_kind(text: str) -> Kind:
    word = fold(text)
    if kind := kinds.WEATHER.get(word.zfill(2)) or _FOLDED_KINDS.get(word):
        return kind
    if word.isdecimal():
        hint = "Rivers and tornadoes go by name or under hazards. `keiho kinds` lists them all."
        raise ValueError(f"{text} is not a code in JMA's weather warning table. {hint}")
    for key, words in (("min_severity", SEVERITY_PHRASES), ("hazards", _HAZARDS)):
        if word in words:
            raise ValueError(f"{text} is not one kind. Did you mean `{key}: {text}`?")
    raise ValueError(f"{text} is not a kind. " + did_you_mean(text, list(KIND_NAMES), "`keiho kinds` lists them."))


@dataclass(frozen=True, slots=True)
class RiverName:
    """What was written under `rivers`, and the sections of each river that goes by that name."""

    text: str
    candidates: tuple[frozenset[str], ...]

    def sections_in(self, towns: frozenset[str] | None) -> frozenset[str]:
        """Several rivers are called 荒川; the rule's areas may show which is meant."""
        near = [codes for codes in self.candidates if towns and not towns.isdisjoint(towns_along(codes))]
        if len(self.candidates) > 1 and not near:
            options = either(map(_describe, self.candidates))
            raise ValueError(f"{self.text} could be {options}. Write one of those codes.")
        return frozenset().union(*(near or self.candidates))


def towns_along(codes: frozenset[str]) -> frozenset[str]:
    known = (sections()[code] for code in codes if code in sections())
    return frozenset().union(*(areas.reach(city) for section in known for city in section.cities))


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


def parse_river(text: str) -> RiverName:
    word = fold(text)
    if word in _rivers():
        return RiverName(text, tuple(dict.fromkeys(map(frozenset, _rivers()[word].values()))))
    if re.fullmatch(r"\d{12}", word):
        return RiverName(text, (frozenset({word}),))  # perhaps newer than our table; `check` warns
    names = [name for name in _rivers() if not name.isdecimal()]
    hint = did_you_mean(text, names, "Small rivers have none, and come under `hazards: rain`.")
    raise ValueError(f"{text} is not a river with a flood forecast. {hint}")


KindWord = Annotated[Kind, Parsed(parse_kind, tuple(KIND_NAMES))]
HazardWord = Annotated[Hazard, choice("a hazard", _HAZARDS)]
OutlookWord = Annotated[Hazard, choice("a hazard that has an outlook", _OUTLOOK_HAZARDS)]
SeverityWord = Annotated[Severity, choice("a severity", SEVERITIES, also=SEVERITY_PHRASES)]
StatusWord = Annotated[str, choice("a status", {word: word for word in _STATUSES})]
SightedWord = Annotated[Sighted, choice("true, here or false", _SIGHTED)]
ConditionWord = Annotated[str, Parsed(fold, CONDITIONS)]
PossibilityWord = Annotated[bool, choice("a possibility", {"高": True, "中": False, "high": True, "medium": False})]
RiverWord = Annotated[RiverName, Parsed(parse_river)]
