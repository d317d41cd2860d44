"""Check a Document against a pydantic model, and word pydantic's errors for people."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from bot.documents import causes
from bot.documents.problems import did_you_mean
from bot.documents.reading import Document, Location
from bot.documents.values import UncheckedError
from bot.language import listing, tr
from bot.model import limits


class Section(BaseModel):
    """A mapping in a file. A key that is unknown or left empty is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _not_empty(cls, value: Any) -> Any:
        if value is None or value == []:
            raise ValueError("")
        return value


S = TypeVar("S", bound=Section)


def validate(
    document: Document,
    model: type[S],
    data: Any,
    at: Location = (),
    recognise: Callable[[Location, str], str | None] | None = None,
) -> S | None:
    """The model, or None after adding every problem to the document.

    `recognise` may know better than its key what a refused word is.
    """
    try:
        return model.model_validate(data, context=document)
    except ValidationError as failure:
        found = failure.errors(include_url=False)
        checked = [error for error in found if not isinstance(error.get("ctx", {}).get("error"), UncheckedError)]
        for error in checked[: limits.MISTAKES]:
            location = (*at, *error["loc"])
            is_a_word = error["type"] == "value_error" and isinstance(error["input"], str)
            known = recognise(location, error["input"].strip()) if recognise and is_a_word else None
            document.report(location, known or _explain(document, model, location, error))
        document.refused_values = max(document.refused_values, len(found))
        if document.hopeless:
            document.report(
                at, tr("it has more than {limit} mistakes. Mend these, and check it again.", limit=limits.MISTAKES)
            )
        return None


def check_keys(document: Document, model: type[Section], locations: Collection[Location]) -> None:
    """Report those of the keys that the model does not have, for keys whose values cannot be validated yet."""
    skeleton: dict[str | int, Any] = {}
    for *parents, key in locations:
        section = skeleton
        for parent in parents:
            section = section.setdefault(parent, {})
        section[key] = None
    try:
        model.model_validate(skeleton, context=document)
    except ValidationError as failure:
        for error in failure.errors():
            if error["type"] == "extra_forbidden" and error["loc"] in locations:
                document.report(error["loc"], _unknown_key(model, error["loc"]))


def _explain(document: Document, model: type[BaseModel], location: Location, error: Mapping[str, Any]) -> str:
    key = next((part for part in reversed(location) if isinstance(part, str)), tr("the file"))
    if error["type"] == "extra_forbidden":
        return _unknown_key(model, error["loc"])
    if error["type"] == "missing":
        return tr("{key} is missing.", key=key)
    if error["input"] is None or error["input"] == []:
        return _empty(key, document.lines[document.line_of(location) - 1])
    if error["type"] == "value_error":
        return str(error["ctx"]["error"]).replace("{key}", key)
    if error["type"] in ("model_type", "dict_type"):
        return tr("{key} takes indented `key: value` lines.", key=key)
    return tr("{key}: {cause}.", key=key, cause=causes.of_pydantic(error))


def _empty(key: str, line: str) -> str:
    if comment := re.search(r"[:-]\s+(#\S+)", line):
        return tr(
            '{key} is empty, because YAML reads {comment} as a comment. Write "{comment}" with quotes.',
            key=key,
            comment=comment[1],
        )
    return tr("{key} is empty. Give it a value, or remove the line.", key=key)


def _unknown_key(model: type[BaseModel], location: Location) -> str:
    *path, key = location
    for part in path:
        if part in _keys(model):
            model = next(_models_in(_keys(model)[str(part)]), model)
    for name, annotation in _keys(model).items():
        if name == "match" and any(key in _keys(inner) for inner in _models_in(annotation)):
            return tr("{key} belongs under {parent}. Indent it there.", key=key, parent=name)
    known = list(_keys(model))
    hint = did_you_mean(str(key), known, tr("The keys here are {keys}.", keys=listing(known)))
    return tr("unknown key {key}. {hint}", key=key, hint=hint)


def _keys(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
