"""Bring the Japanese catalogues into step with the code: `python -m tools.catalogues`.

Each source file's sentences go to the catalogue of its package. New ones come untranslated; unused ones go.
"""

import ast
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import polib

from bot.language import CATALOGUES

SOURCE = CATALOGUES.parent.parent
_IN_TEMPLATE = re.compile(r"""\btr\(\s*"([^"]+)\"""")
_COUNTED_IN_TEMPLATE = re.compile(r"""\btr_count\(\s*"([^"]+)",\s*"([^"]+)\"""")
_COMMAND = re.compile(r"\w+\.(command|group)\b")
_HEADER = {"Language": "ja", "Content-Type": "text/plain; charset=UTF-8", "Plural-Forms": "nplurals=1; plural=0;"}


def sentences(path: Path) -> Iterator[tuple[str, str]]:
    """Each marked sentence of a file, with its plural if it has one. A command's docstring is its help, and counts."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".j2":
        yield from ((sentence, "") for sentence in _IN_TEMPLATE.findall(text))
        yield from _COUNTED_IN_TEMPLATE.findall(text)
        return
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef) and any(_COMMAND.match(ast.unparse(d)) for d in node.decorator_list):
            yield ast.get_docstring(node) or "", ""
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            literals = [arg.value for arg in node.args if isinstance(arg, ast.Constant) and isinstance(arg.value, str)]
            if node.func.id in ("tr", "later") and literals:
                yield literals[0], ""
            elif node.func.id == "tr_count" and literals:
                yield literals[0], literals[1]


def wanted() -> dict[str, dict[str, str]]:
    """What each catalogue should hold: by package, each sentence and its plural."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for path in sorted([*SOURCE.rglob("*.py"), *SOURCE.rglob("*.j2")]):
        for sentence, plural in sentences(path):
            found[path.relative_to(SOURCE).parts[0]][sentence] = plural
    return dict(found)


def main() -> None:
    old = (entry for path in sorted(CATALOGUES.glob("*.po")) for entry in polib.pofile(str(path)))
    known = {entry.msgid: entry.msgstr or entry.msgstr_plural[0] for entry in old if entry.translated()}
    CATALOGUES.mkdir(exist_ok=True)
    for package, marked in wanted().items():
        catalogue = polib.POFile(wrapwidth=0)
        catalogue.metadata = _HEADER
        for sentence, plural in sorted(marked.items()):
            japanese = known.get(sentence, "")
            if plural:
                catalogue.append(polib.POEntry(msgid=sentence, msgid_plural=plural, msgstr_plural={0: japanese}))
            else:
                catalogue.append(polib.POEntry(msgid=sentence, msgstr=japanese))
        catalogue.save(str(CATALOGUES / f"{package}.po"), newline="\n")
        if missing := len(catalogue.untranslated_entries()):
            sys.stdout.write(f"{package}.po: {missing} to translate\n")


if __name__ == "__main__":
    main()
