"""Hazards by prefecture: the grain at which telegrams are downloaded, and at which we know that we have them all."""

from collections.abc import Iterable, Set

Watch = tuple[str, str | None]  # This is a hazard, with a prefecture's code or None for all Japan.


def includes(watches: Set[Watch], watch: Watch) -> bool:
    return watch in watches or (watch[0], None) in watches


def common(ours: Set[Watch], theirs: Set[Watch]) -> frozenset[Watch]:
    return frozenset(watch for watch in (*ours, *theirs) if includes(ours, watch) and includes(theirs, watch))


def include_all(watches: Set[Watch], wanted: Iterable[Watch]) -> bool:
    return all(includes(watches, watch) for watch in wanted)
