"""Jinja's sandbox keeps a template from Python, but limits neither its time nor its memory. This one does.

Nothing can interrupt a call into C. So each is kept small, and the meter is read between any two.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

from jinja2 import TemplateRuntimeError, nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.filters import FILTERS
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.visitor import NodeTransformer

from bot.language import tr
from bot.messages.metering import LimitError, check_size, check_time, counted, paced, printed_size, spend, weighed
from bot.model import limits

T = TypeVar("T")

# Left out are those that can make gigabytes in one call (center, format, indent, wordwrap, batch, slice), and
# `safe`, which would let a telegram's text become markup.
_TEXT_FILTERS = ("capitalize", "lower", "string", "title", "trim", "truncate", "upper")
_OTHER_FILTERS = (
    *("abs", "attr", "count", "d", "default", "dictsort", "first", "float", "groupby", "int", "items", "last"),
    *("length", "list", "map", "max", "min", "reject", "rejectattr", "reverse", "select", "selectattr", "sort"),
    "unique",
)
_STRING_METHODS = frozenset(
    ("startswith", "endswith", "split", "splitlines", "strip", "lower", "upper", "removeprefix")
)
# These apply an argument again for every item or character.
_REPEATING = frozenset(("groupby", "map", "max", "min", "sort", "strip", "trim", "unique"))
_LONGEST_REPEATED = 200


def _check_repeated(name: str, arguments: Iterable[Any]) -> None:
    if name in _REPEATING and any(printed_size(argument) > _LONGEST_REPEATED for argument in arguments):
        raise LimitError(
            tr("{name} was given more than the limit of {limit} characters", name=name, limit=_LONGEST_REPEATED)
        )


def _metered_filter(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    first = 1 if hasattr(function, "jinja_pass_arg") else 0  # Jinja passes some filters its own state.

    @wraps(function)
    def metered(*args: Any, **kwargs: Any) -> Any:
        value, *arguments = *args[first:], *kwargs.values()
        _check_repeated(name, arguments)
        weighed(arguments)
        if name in _TEXT_FILTERS:
            weighed(value)
        return counted(function(*args, **kwargs))

    return metered


def _metered_test(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def metered(*args: Any, **kwargs: Any) -> Any:
        check_time()
        if name in ("odd", "even", "divisibleby") and isinstance(args[0] if args else kwargs.get("value"), str):
            raise TemplateRuntimeError(
                tr("{name} takes a number", name=name)
            )  # Its % would format the text, to any width.
        if name in ("lower", "upper"):
            weighed([args, kwargs])
        return function(*args, **kwargs)

    return metered


def _concat(pieces: Iterable[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        check_size(size)
        kept.append(piece)
    spend(size)
    return "".join(kept)


def _join(items: Iterable[Any], separator: str = "", attribute: str | None = None) -> str:
    texts = (str(weighed(item if attribute is None else _public(item, attribute))) for item in items)
    return _concat(text if index == 0 else f"{separator}{text}" for index, text in enumerate(texts))


def _public(item: Any, attribute: str) -> Any:
    if attribute.startswith("_"):
        raise TemplateRuntimeError(tr("{attribute} is not available to templates", attribute=attribute))
    return item[attribute] if isinstance(item, dict) else getattr(item, attribute)


def _replace(value: Any, old: str, new: str) -> str:
    text = str(weighed(value))
    check_size((text.count(old) + 1) * len(new))
    return text.replace(old, new)


def _timed(value: T) -> T:
    check_time()
    return value


def _through(name: str, node: nodes.Node) -> nodes.Filter:
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno)


class _Guard(NodeTransformer):
    """Makes whatever repeats watch the clock, and whatever builds or prints a value watch its size."""

    def generic_visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> nodes.Node:
        match node := super().generic_visit(node, *args, **kwargs):
            case nodes.For():
                node.iter = _through("_paced", node.iter)
            case nodes.Include() | nodes.Import() | nodes.FromImport() | nodes.Extends():
                node.template = _through("_weighed", node.template)
            case nodes.Output() | nodes.Concat():
                node.nodes = [n if isinstance(n, nodes.TemplateData) else _through("_weighed", n) for n in node.nodes]
                return _through("_weighed", node) if isinstance(node, nodes.Concat) else node
            case nodes.BinExpr(operator="and" | "or") | nodes.Compare():
                return _through("_timed", node)
            case nodes.BinExpr() | nodes.List() | nodes.Dict() | nodes.Tuple(ctx="load") | nodes.Const(value=int()):
                return _through("_weighed", node)
            case nodes.Name(name="varargs" | "kwargs", ctx="load"):
                return _through("_weighed", node)
            case nodes.Getitem(arg=nodes.Slice()):
                return _through("_counted", node)
        return node


class _Generator(CodeGenerator):
    def _output_child_to_const(self, node: nodes.Expr, frame: Frame, finalize: Any) -> str:
        """Jinja works out what it can while compiling, where there is no meter."""
        if not isinstance(node, nodes.TemplateData):
            raise nodes.Impossible
        return super()._output_child_to_const(node, frame, finalize)


class Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**", "%"})
    concat = staticmethod(_concat)
    code_generator_class = _Generator

    def __init__(self, **options: Any) -> None:
        super().__init__(optimized=False, **options)
        self.filters = {"_paced": paced, "_weighed": weighed, "_counted": counted, "_timed": _timed}
        self.add_filters({name: FILTERS[name] for name in (*_TEXT_FILTERS, *_OTHER_FILTERS)})
        self.add_filters({"join": _join, "replace": _replace})
        tests: dict[str, Any] = self.tests
        self.tests = {name: _metered_test(name, test) for name, test in tests.items()}
        self.globals = {"range": self.globals["range"]}

    def add_filters(self, filters: dict[str, Callable[..., Any]]) -> None:
        self.filters.update({name: _metered_filter(name, function) for name, function in filters.items()})

    def compile(self, source: Any, name: Any = None, filename: Any = None, *args: Any, **kwargs: Any) -> Any:
        tree = self.parse(source, name, filename)
        if sum(1 for _ in tree.find_all(nodes.Node)) > limits.TEMPLATE_PARTS:  # Compiling is not linear in them.
            raise LimitError(
                tr(
                    "{name} has more than the limit of {limit} tags, names and values",
                    name=name,
                    limit=f"{limits.TEMPLATE_PARTS:,}",
                )
            )
        return super().compile(_Guard().visit(tree).set_environment(self), name, filename, *args, **kwargs)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(obj, str | int | float):
            return attr in _STRING_METHODS
        return attr not in ("strftime", "fromkeys") and super().is_safe_attribute(obj, attr, value)

    def wrap_str_format(self, value: Any) -> None:
        """Jinja would wrap `str.format` before asking whether it is safe, and a width in it can be any size."""

    def getitem(self, obj: Any, argument: Any) -> Any:
        # Filters look up their `attribute` here, and may copy what they find.
        item = super().getitem(obj, weighed(argument))
        return counted(item) if isinstance(item, str) else item

    def call(self, context: Context, obj: Any, /, *args: Any, **kwargs: Any) -> Any:
        check_time()
        if isinstance(getattr(obj, "__self__", None), str):
            _check_repeated(obj.__name__, args)
        return counted(super().call(context, obj, *args, **kwargs))

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "*":
            sizes = [abs(side) if isinstance(side, int | float) else printed_size(side) for side in (left, right)]
            check_size(sizes[0] * sizes[1])
        elif operator == "**" or isinstance(left, str):
            raise TemplateRuntimeError(
                tr("{operator} is not available to templates; join text with ~", operator=operator)
            )
        return super().call_binop(context, operator, left, right)
