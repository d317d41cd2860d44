"""For families whose kinds are the steps of a ladder."""

from collections.abc import Iterator, Sequence

from bot import language
from bot.language import tr
from bot.model.asking import Heard, Match
from bot.model.kinds import Kind


def listing(listed: Sequence[Kind]) -> str:
    return language.listing(f"{kind.code} ({kind.name})" if kind.key == kind.code else kind.name for kind in listed)


def missing_steps(match: Match, heard: Heard, ladder: Sequence[Kind]) -> Iterator[str]:
    lowest = next((kind for kind in ladder if kind.key in match.kinds), None)
    if lowest is None:
        return
    worse = (kind for kind in ladder if kind.severity > lowest.severity)
    if higher := [kind for kind in worse if kind.key not in match.kinds and not heard(kind)]:
        yield (
            tr(
                "it has {kind} but not {higher}, and JMA can go straight to those. Add them, or use hazards with "
                "min_severity.",
                kind=listing([lowest]),
                higher=listing(higher),
            )
        )
