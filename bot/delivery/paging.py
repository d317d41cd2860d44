"""A letter that one post cannot hold, as several that each make sense alone."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple
from uuid import uuid4

from bot.channels.outline import Outline, Paragraph
from bot.model.letters import Letter, Placement
from bot.model.text import pieces

_LINE_CHARACTERS = 400
_TITLE_CHARACTERS = 250
_WIDEST_NUMBER = " (999/999)"
_LABEL = re.compile(r"[^：:、,]{1,20}(：|: )")  # This finds the prefecture before a list of towns.
_CUT_SHORT = {"ja": "（長いため、以下は省略しています）", "en": "(The rest is left out for length.)"}


class _Line(NamedTuple):
    paragraph: int
    heading: str
    text: str


def pages(letter: Letter, fits: Callable[[Letter], bool]) -> list[Letter]:
    """Return the letter itself if it fits, or else its pages, of which the first has its id.

    An edit cannot become several posts, so it is cut short and says so.
    """
    if fits(letter):
        return [letter]
    outline = _with_short_title(Outline.of(letter.text))
    is_edit = letter.placement is Placement.EDIT
    ending = [_Line(-1, "", _CUT_SHORT[letter.language])] if is_edit else []

    def page(lines: Sequence[_Line], number: str) -> Letter:
        text = replace(outline, title=outline.title + number, paragraphs=_paragraphs([*lines, *ending])).text()
        return replace(letter, text=text)

    def fit_a_page(lines: Sequence[_Line]) -> bool:
        return fits(page(lines, _WIDEST_NUMBER))

    runs = list(_runs(list(_lines(outline)), fit_a_page))
    if is_edit or len(runs) < 2:
        return [page(runs[0] if runs else [], "")]
    first, *rest = (page(run, f" ({number}/{len(runs)})") for number, run in enumerate(runs, 1))
    later_pages = [replace(later, id=uuid4().hex, mentions=(), first_page=letter.id) for later in rest]
    return [first, *later_pages]


def _with_short_title(outline: Outline) -> Outline:
    if len(outline.title) <= _TITLE_CHARACTERS:
        return outline
    paragraphs = (Paragraph("", (outline.title,)), *outline.paragraphs)
    return replace(outline, title=outline.title[:_TITLE_CHARACTERS] + "…", paragraphs=paragraphs)


def _lines(outline: Outline) -> Iterator[_Line]:
    for index, paragraph in enumerate(outline.paragraphs):
        heading, lines = paragraph.heading, paragraph.lines
        if len(heading) > _LINE_CHARACTERS:
            heading, lines = "", (heading, *lines)
        for line in lines:
            label = _LABEL.match(line)
            for count, piece in enumerate(pieces(line, _LINE_CHARACTERS)):
                yield _Line(index, heading, label[0] + piece if label and count else piece)


def _paragraphs(lines: Sequence[_Line]) -> tuple[Paragraph, ...]:
    """A heading is said again on each page, or a list of towns would not say what happened to them."""
    grouped = groupby(lines, key=lambda line: (line.paragraph, line.heading))
    return tuple(Paragraph(heading, tuple(line.text for line in own)) for (_, heading), own in grouped)


def _runs(lines: list[_Line], fit: Callable[[Sequence[_Line]], bool]) -> Iterator[list[_Line]]:
    while lines:
        count = _most_that_fit(lines, fit)
        yield lines[:count]
        lines = lines[count:]


def _most_that_fit(lines: list[_Line], fit: Callable[[Sequence[_Line]], bool]) -> int:
    first_too_many = bisect_left(range(len(lines)), True, key=lambda last: not fit(lines[: last + 1]))
    return max(first_too_many, 1)
