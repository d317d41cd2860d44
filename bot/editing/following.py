"""A form changes one thing. Whatever else in the file merely repeated the old value is brought along."""

from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from bot.documents.reading import Location
from bot.documents.rewriting import YamlText, value_at
from bot.editing.confinement import lists_named, own_list, values_of
from bot.rules.schema import AreasSection


def follow_destinations(file: YamlText, before: Any) -> None:
    """A test that expected the team's destinations goes on expecting them."""
    old, new = value_at(before, ("notify",)), file.get("notify")
    for location, expected in list(values_of("expect", file.get("tests"), ("tests",))):
        if new and _as_list(expected) == _as_list(old):
            file.put(location, new)


def follow_list(file: YamlText, before: Any) -> None:
    """A rule that takes some rows of the team's list takes them from the one that has replaced it."""
    old, new = own_list(before), own_list(file.data)
    for location, section in list(lists_named(file.data)):
        if old and new and section.file == old.file:
            file.put(location if isinstance(file.get(*location), str) else (*location, "file"), new.file)


def follow_places(file: YamlText, dropped: frozenset[str], instead: str) -> None:
    """A test that played in towns that the team has dropped plays in one that it still watches."""
    for location in _places_of_tests(file):
        towns = towns_named(file.get(*location))
        if towns and towns <= dropped:
            file.put(location, instead)


def towns_named(areas: Any) -> frozenset[str]:
    with suppress(ValidationError):
        named = AreasSection.model_validate({"areas": areas}).areas
        return frozenset(town for place in named if place for town in place.towns)
    return frozenset()


def _places_of_tests(file: YamlText) -> list[Location]:
    return [location for location, _ in values_of("areas", file.get("tests"), ("tests",))]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
