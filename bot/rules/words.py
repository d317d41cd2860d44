"""The words that a team file may use for kinds, hazards, severities and statuses."""

import re
from typing import Annotated

from bot.documents.problems import did_you_mean
from bot.documents.values import Parsed, choice
from bot.families import FAMILIES, HAZARDS, english_name
from bot.language import later, tr
from bot.model.changes import ChangeType
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.reports import CONTINUED, DOWNGRADES, ISSUED, LIFTED
from bot.model.text import fold

CONDITIONS = tuple(word for family in FAMILIES for word in family.conditions)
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
HAZARD_WORDS = {name: name for name in HAZARDS} | {word: name for name in HAZARDS for word in HAZARDS[name].japanese}
_CHANGES = (type_.value for type_ in ChangeType if type_ is not ChangeType.UNWATCHED)
STATUSES = (ISSUED, CONTINUED, LIFTED, *DOWNGRADES, *_CHANGES)

# A forecast is chosen by its hazard, and narrowed by its family's keys.
NAMED_KINDS = tuple(kind for family in FAMILIES for kind in family.kinds if kind.lasts is not Lasts.AS_A_FORECAST)
OTHER_NAMES = {key: names for family in FAMILIES for key, names in family.other_names.items()}
KIND_NAMES = {
    name: kind
    for kind in NAMED_KINDS
    for name in (kind.name, re.sub("^レベル.", "", kind.name), *OTHER_NAMES.get(kind.key, ()))
}
_BY_CODE = {kind.key: kind for kind in NAMED_KINDS if kind.key.isdecimal()}
_FOLDED_KINDS = {fold(english_name(kind)): kind for kind in NAMED_KINDS} | {fold(n): k for n, k in KIND_NAMES.items()}


def kind_named(word: str) -> Kind | None:
    return _FOLDED_KINDS.get(word)


def parse_kind(text: str) -> Kind:
    word = fold(text)
    if kind := _BY_CODE.get(word.zfill(2)) or kind_named(word):
        return kind
    if word.isdecimal():
        hint = tr("Other kinds go by name or under hazards. `keiho kinds` lists them all.")
        raise ValueError(tr("{text} is not a code in JMA's weather warning table. {hint}", text=text, hint=hint))
    hint = did_you_mean(text, list(KIND_NAMES), tr("`keiho kinds` lists them."))
    raise ValueError(tr("{text} is not a kind. {hint}", text=text, hint=hint))


KindWord = Annotated[Kind, Parsed(parse_kind, tuple(KIND_NAMES))]
HazardWord = Annotated[str, choice(later("a hazard"), HAZARD_WORDS)]
SeverityWord = Annotated[Severity, choice(later("a severity"), SEVERITIES, also=SEVERITY_PHRASES)]
_LEVELS = {word: int(severity) for word, severity in SEVERITY_PHRASES.items() if re.search(r"\d", word)}
LevelWord = Annotated[int, choice(later("an alert level"), {str(int(s)): int(s) for s in Severity}, also=_LEVELS)]
StatusWord = Annotated[str, choice(later("a status"), {word: word for word in STATUSES})]
ConditionWord = Annotated[str, Parsed(fold, CONDITIONS)]
