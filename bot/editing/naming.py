"""How an edit's review names things."""

from collections.abc import Iterable

from bot.language import listing, tr
from bot.model.destinations import Channel, Destination

# This takes the place of the operator's own destinations, which an editor is not shown.
OPERATOR = Destination(Channel.CONSOLE, "operator")

_NAMED = 8


def label_of(destination: Destination) -> str:
    if destination == OPERATOR:
        return tr("Whoever is told of Keiho's troubles")
    if destination.channel is Channel.CONSOLE:
        return tr("Keiho's own console")
    return f"{tr(destination.channel.description.title)}: {destination.address}"


def some_of(names: Iterable[str]) -> str:
    """Name the first few, and count the rest."""
    distinct = list(dict.fromkeys(names))
    named = listing(distinct[:_NAMED])
    return tr("{first} and {count} more", first=named, count=len(distinct) - _NAMED) if distinct[_NAMED:] else named
