"""How values are stored: as JSON, by field name. Add fields with defaults, and migrate to change or remove one."""

from functools import cache
from typing import Annotated, Any, ClassVar

from pydantic import GetCoreSchemaHandler, PlainSerializer, PlainValidator, TypeAdapter
from pydantic_core import CoreSchema, core_schema


class Facts:
    """What an alert holds that is true of its family alone. A subclass is a frozen dataclass with a `tag`."""

    tag: ClassVar[str]  # The facts are stored under this name.


@cache
def _adapter(tag: str) -> TypeAdapter[Facts]:
    return TypeAdapter(next(type_ for type_ in Facts.__subclasses__() if type_.tag == tag))


def _dump(facts: Facts | None) -> dict[str, Any] | None:
    if facts is None:
        return None
    return {facts.tag: _adapter(facts.tag).dump_python(facts, mode="json", exclude_defaults=True)}


def _load(stored: dict[str, Any] | None) -> Facts | None:
    if stored is None:
        return None
    [(tag, fields)] = stored.items()
    return _adapter(tag).validate_python(fields)


AnyFacts = Annotated[Facts | None, PlainValidator(_load), PlainSerializer(_dump)]


def by_name(named_tuple: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
    """A schema for a NamedTuple of plain values, which pydantic would store by position. It reads both forms."""
    as_mapping = core_schema.plain_serializer_function_ser_schema(named_tuple._asdict)
    return core_schema.no_info_after_validator_function(
        lambda value: value, handler(named_tuple), serialization=as_mapping
    )
