"""The families of hazards. Each folder holds all that is true of one alone, and this list registers them."""

from bot.families.bulletins import Bulletins
from bot.families.combinations import Combinations
from bot.families.earthquakes import Earthquakes
from bot.families.heat import Heat
from bot.families.megaquakes import Megaquakes
from bot.families.outlooks import Outlooks
from bot.families.rivers import Rivers
from bot.families.tornadoes import Tornadoes
from bot.families.tsunami import Tsunami
from bot.families.typhoons import Typhoons
from bot.families.volcanoes import Volcanoes
from bot.families.warnings import Timelines, Warnings
from bot.model.family import Family
from bot.model.kinds import Kind


def family_of(kind: Kind) -> Family:
    return _BY_NAME[kind.family]


# In the order in which a message lists things that are equally bad.
FAMILIES: tuple[Family, ...] = (
    Tsunami(),
    Earthquakes(),
    Warnings(),
    Rivers(),
    Tornadoes(),
    Bulletins(),
    Typhoons(),
    Volcanoes(),
    Megaquakes(),
    Heat(),
    Timelines(),
    Outlooks(),
    Combinations(family_of),
)

HAZARDS = {hazard.name: hazard for family in FAMILIES for hazard in family.hazards}
KINDS = tuple(kind for family in FAMILIES for kind in family.kinds)
TYPES = {type_.code: type_ for family in FAMILIES for type_ in family.telegram_types}
USUAL_MATCHES = {name: match for family in FAMILIES for name, match in family.by_default.items()}

_BY_NAME = {family.name: family for family in FAMILIES}


def family_named(name: str | None) -> Family | None:
    return _BY_NAME.get(name or "")


def english_name(kind: Kind) -> str:
    return family_of(kind).english(kind)
