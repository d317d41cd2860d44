"""What PyYAML and pydantic say is wrong, for the catalogues to put in Japanese."""

from collections.abc import Mapping
from typing import Any

from bot.language import later
from bot.language.reasons import library_says

# How libyaml's messages begin.
_YAML = (
    later("mapping values are not allowed"),
    later("block sequence entries are not allowed"),
    later("did not find expected key"),
    later("did not find expected '-' indicator"),
    later("did not find expected ',' or"),
    later("did not find expected node content"),
    later("did not find expected hexdecimal number"),
    later("could not find expected ':'"),
    later("found character"),
    later("found a tab character"),
    later("found unexpected end of stream"),
    later("found unknown escape character"),
    later("found undefined alias"),
    later("but found another document"),
)
_PYDANTIC = {
    "string_type": later("Input should be a valid string"),
    "list_type": later("Input should be a valid list"),
    "tuple_type": later("Input should be a valid list"),
}


def of_yaml(problem: str) -> str:
    known = next(filter(problem.startswith, _YAML), later("something is out of place"))
    return library_says(problem, instead=known)


def of_pydantic(error: Mapping[str, Any]) -> str:
    return library_says(error["msg"], instead=_PYDANTIC.get(error["type"], later("Input is not valid")))
