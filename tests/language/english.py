"""Finds English sentences: in what a command printed, and in a source file where no catalogue would get them."""

import ast
import re

JAPANESE = re.compile("[、-ヿ一-鿿（）：]")
_WORD = r"[a-z][a-z'-]*[,:]?(?: \{\})?"
# Two bare words, such as "quake region", are as often a key or a topic.
_SENTENCE = re.compile(
    rf"(?<![\w./=:-])[A-Z]?{_WORD} {_WORD} [a-z]+(?![\w=/])"
    r"|(?<![\w./=:-])[A-Z][a-z]+:? (?:[a-z]+|\{\})(?![\w=/])"
    r"|\{\} [a-z]+\.$|^an? [a-z]+$"
)
_TO_BE_TYPED = re.compile(r"`[^`\n]*`|keiho [a-z-]+|export \w+")
_BUTTON_OF_A_TOOL = re.compile(r"「[A-Z][A-Za-z ]+」")  # Slack's pages for apps are in English only.
_FOR_MACHINES = re.compile(
    r"\s*(Bearer|SELECT|INSERT|UPDATE|DELETE|CREATE|ALTER|DROP|PRAGMA|BEGIN|SET)\b|.*<[\w/?]", re.DOTALL
)
_MARKERS = {"tr", "tr_count", "later"}
_FOR_PROGRAMMERS = {"AssertionError", "NotImplementedError", "TypeError", "RuntimeError", "compile"}
_FOR_PROMETHEUS = {"Counter", "Gauge", "Histogram"}


def english_lines(output):
    lines = _BUTTON_OF_A_TOOL.sub("…", output).splitlines()
    return [line for line in lines if _SENTENCE.search(_TO_BE_TYPED.sub("…", line))]


def unmarked(source):
    """Each as (line, text)."""
    return list(_search(ast.parse(source)))


def _search(node):
    text = _text(node)
    if _SENTENCE.search(text) and not _FOR_MACHINES.match(text):
        yield node.lineno, text
    for child in _parts_that_may_be_shown(node):
        yield from _search(child)


def _text(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def _parts_that_may_be_shown(node):
    match node:
        case ast.JoinedStr():
            return [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
        case ast.Call(func=ast.Name(id=name)) if name in _MARKERS:
            return [part for part in (*node.args, *node.keywords) if not isinstance(part, ast.Constant)]
    return [] if _is_not_for_users(node) or _is_the_english_half(node) else ast.iter_child_nodes(node)


def _is_not_for_users(node):
    match node:
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            return name in _FOR_PROGRAMMERS | _FOR_PROMETHEUS
        case ast.keyword(arg="description"):  # of the JSON Schema
            return True
    return isinstance(node, ast.Assert) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def _is_the_english_half(node):
    """Whether it is what an English team is sent: beside its Japanese, or under a name that says so."""
    match node:
        case ast.Dict(keys=keys):
            return "ja" in map(_text, keys)
        case ast.keyword(arg="english") | ast.Tuple(elts=[ast.Constant(value="{text}"), _]):
            return True
        case ast.Tuple(elts=[first, _]):
            return bool(JAPANESE.search(_text(first))) and not _SENTENCE.search(_text(first))
        case ast.FunctionDef(name=name) | ast.Assign(targets=[ast.Name(id=name)]):
            return "english" in name.lower()
        case ast.IfExp(test=ast.Attribute(attr="english")):
            return True
    return False
