"""Where foremost news, such as a tsunami warning, can go."""

from functools import lru_cache

from bot.families import FAMILIES
from bot.model.destinations import Destination
from bot.rules.matching import Rulebook

_KINDS = [kind for family in FAMILIES if family.foremost for kind in family.kinds]


@lru_cache(maxsize=1)  # The courier asks at every turn.
def foremost_destinations(rulebook: Rulebook) -> frozenset[Destination]:
    rules = [rule for rule in rulebook.rules if any(map(rule.selection.admits, _KINDS))]
    return frozenset(destination for rule in rules for destination in rule.destinations)
