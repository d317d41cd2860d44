"""Jinja's sandbox keeps a template from Python, but limits neither its time nor its memory. This one does."""

import threading
import time
from collections.abc import Iterable, Iterator, Sized
from typing import Any, TypeVar

from jinja2 import TemplateRuntimeError, nodes
from jinja2.filters import FILTERS
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.visitor import NodeTransformer

from bot.model import limits

T = TypeVar("T")

# Left out are those that can make gigabytes in one call (center, format, indent, wordwrap, batch, slice), and
# `safe`, which would let a telegram's text become markup.
_FILTERS = (
    *("abs", "attr", "capitalize", "count", "d", "default", "dictsort", "first", "float", "groupby", "int", "items"),
    *("last", "length", "list", "lower", "map", "max", "min", "reject", "rejectattr", "reverse", "select"),
    *("selectattr", "sort", "string", "title", "trim", "truncate", "unique", "upper"),
)
_STRING_METHODS = frozenset(
    ("startswith", "endswith", "split", "splitlines", "strip", "lower", "upper", "removeprefix")
)
_deadline = threading.local()


class LimitError(TemplateRuntimeError):
    pass


def start_clock() -> None:
    """Call before each rendering."""
    _deadline.at = time.thread_time() + limits.TEMPLATE_SECONDS


def _in_time() -> None:
    if time.thread_time() > _deadline.at:
        raise LimitError(f"it ran for more than the limit of {limits.TEMPLATE_SECONDS:g} seconds")


def _check_size(size: float) -> None:
    if size > limits.TEMPLATE_OUTPUT_CHARACTERS:
        raise LimitError(f"it made more than the limit of {limits.TEMPLATE_OUTPUT_CHARACTERS:,} characters")


def _sized(value: T) -> T:
    _in_time()
    _check_size(_size(value))
    return value


def _size(value: Any, depth: int = 0) -> int:
    """Counts into lists, since a short list of the same long list prints as a huge one."""
    if isinstance(value, str) or not isinstance(value, list | tuple | dict):
        return len(value) if isinstance(value, Sized) else 1
    _check_size(depth * limits.TEMPLATE_OUTPUT_CHARACTERS / 20)
    total = 1
    for item in value.items() if isinstance(value, dict) else value:
        total += _size(item, depth + 1)
        _check_size(total)
    return total


def _paced(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        _in_time()
        yield item


def _concat(pieces: Iterable[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        _check_size(size)
        kept.append(piece)
    return "".join(kept)


def _join(items: Iterable[Any], separator: str = "", attribute: str | None = None) -> str:
    texts = (str(item if attribute is None else _public(item, attribute)) for item in items)
    return _concat(text if index == 0 else f"{separator}{text}" for index, text in enumerate(texts))


def _public(item: Any, attribute: str) -> Any:
    if attribute.startswith("_"):
        raise LimitError(f"{attribute} is not available to templates")
    return item[attribute] if isinstance(item, dict) else getattr(item, attribute)


def _replace(text: Any, old: str, new: str) -> str:
    _check_size((str(text).count(old) + 1) * len(new))
    return str(text).replace(old, new)


class _Guard(NodeTransformer):
    """Makes every loop watch the clock, and everything that builds a value watch its size."""

    def generic_visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> nodes.Node:
        node = super().generic_visit(node, *args, **kwargs)
        if isinstance(node, nodes.For):
            node.iter = nodes.Filter(node.iter, "_paced", [], [], None, None, lineno=node.lineno)
        built = isinstance(node, nodes.Concat | nodes.Add | nodes.List | nodes.Dict)
        if built or (isinstance(node, nodes.Tuple) and node.ctx == "load"):
            return nodes.Filter(node, "_sized", [], [], None, None, lineno=node.lineno)
        return node


class Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**", "%"})
    concat = staticmethod(_concat)

    def __init__(self, **options: Any) -> None:
        super().__init__(optimized=False, **options)
        own = {"join": _join, "replace": _replace, "_paced": _paced, "_sized": _sized}
        self.filters = {name: FILTERS[name] for name in _FILTERS} | own
        self.globals = {"range": self.globals["range"]}

    def compile(self, source: Any, name: Any = None, filename: Any = None, *args: Any, **kwargs: Any) -> Any:
        tree = _Guard().visit(self.parse(source, name, filename)).set_environment(self)
        return super().compile(tree, name, filename, *args, **kwargs)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(obj, str | int | float):
            return attr in _STRING_METHODS
        return attr != "strftime" and super().is_safe_attribute(obj, attr, value)

    def wrap_str_format(self, value: Any) -> None:
        """Jinja would wrap `str.format` before asking whether it is safe, and a width in it can be any size."""

    def call(self, context: Context, obj: Any, /, *args: Any, **kwargs: Any) -> Any:
        _in_time()
        return super().call(context, obj, *args, **kwargs)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "*":
            sizes = [abs(side) if isinstance(side, int | float) else _size(side) for side in (left, right)]
            _check_size(sizes[0] * sizes[1])
        elif operator == "**" or isinstance(left, str):
            raise LimitError(f"{operator} is not available to templates; join text with ~")
        return super().call_binop(context, operator, left, right)
