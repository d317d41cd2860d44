"""What the map shows: which part of Japan, and which marks. `map.html.j2` draws it, and `map.js` moves it."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from bot.jma.positions import Position, position_of

Point = tuple[int, int]

# These are in the units of `Position.projected`, of about 90 m.
NARROWEST, WIDEST = 60, 40_000
_AROUND_ONE_TOWN = 700
_JAPAN = (Position(24.0, 123.0), Position(45.6, 149.0))

MOST_IN_VIEW, MOST_OUTSIDE = 300, 60
_CELLS = [round(1.5**power) for power in range(28)]  # The last is wider than the map.
_UNKNOWN_RANK = 1  # Not knowing is worse than calm, and does not hide an advisory.


@dataclass(frozen=True, slots=True)
class View:
    """A square of the map, by its centre and its width."""

    x: int
    y: int
    size: int

    def __str__(self) -> str:
        return f"{self.x}_{self.y}_{self.size}"

    @property
    def box(self) -> str:
        return f"{self.x - self.size // 2} {self.y - self.size // 2} {self.size} {self.size}"

    def holds(self, point: Point) -> bool:
        return max(abs(point[0] - self.x), abs(point[1] - self.y)) <= self.size * 0.6  # A short drag stays within this.


@dataclass(frozen=True)
class Pin:
    """One row of the list."""

    label: str
    town: str
    grade: int | None  # This is a `Severity`, or 0 for proven calm, or None if it is not known.
    what: str
    href: str
    position: Position | None = None  # Without one it stands in the middle of its town.

    @cached_property
    def point(self) -> Point | None:
        position = self.position or position_of(self.town)
        return position.projected() if position else None

    @property
    def rank(self) -> int:
        return _UNKNOWN_RANK if self.grade is None else int(self.grade)

    @property
    def close_view(self) -> View | None:
        return View(*self.point, _AROUND_ONE_TOWN) if self.point else None


@dataclass(frozen=True, slots=True)
class Mark:
    point: Point
    worst: Pin
    count: int  # of the rows that it stands for
    is_merged: bool = False  # It stands for rows in other places too, which a closer view sets apart.


@dataclass(frozen=True, slots=True)
class Drawing:
    home: View  # It fits all the marks.
    view: View
    marks: Sequence[Mark]  # The worst come last, and so lie on top.

    @property
    def has_merged_marks(self) -> bool:
        return any(mark.is_merged for mark in self.marks)


def draw(pins: Iterable[Pin], asked_view: str = "") -> Drawing:
    """However many the pins, there are a few hundred marks at most, and each has the grade of its worst."""
    marks = _gathered((Mark(pin.point, pin, 1) for pin in pins if pin.point), lambda point: point)
    home = _fitted([mark.point for mark in marks] or [corner.projected() for corner in _JAPAN])
    view = _parsed(asked_view) or home
    if len(marks) > MOST_IN_VIEW:
        inside = [mark for mark in marks if view.holds(mark.point)]
        outside = [mark for mark in marks if not view.holds(mark.point)]
        marks = _thinned(inside, MOST_IN_VIEW) + _thinned(outside, MOST_OUTSIDE)
    return Drawing(home, view, sorted(marks, key=lambda mark: (mark.worst.rank, mark.point[1])))


def _fitted(points: Sequence[Point]) -> View:
    xs, ys = zip(*points, strict=True)
    span = max(max(xs) - min(xs), max(ys) - min(ys))
    return View((min(xs) + max(xs)) // 2, (min(ys) + max(ys)) // 2, max(round(span * 1.15), _AROUND_ONE_TOWN))


def _parsed(text: str) -> View | None:
    if not re.fullmatch(r"-?[0-9]{1,5}_-?[0-9]{1,5}_[0-9]{1,5}", text):
        return None
    x, y, size = map(int, text.split("_"))
    return View(x, y, min(max(size, NARROWEST), WIDEST))


def _gathered(marks: Iterable[Mark], cell_of: Callable[[Point], Point]) -> list[Mark]:
    """Make one mark of all those in each cell. It stays where the worst of them is."""
    cells = defaultdict(list)
    for mark in marks:
        cells[cell_of(mark.point)].append(mark)
    gathered = []
    for own in cells.values():
        top = max(own, key=lambda mark: mark.worst.rank)
        is_merged = any(mark.is_merged or mark.point != top.point for mark in own)
        gathered.append(Mark(top.point, top.worst, sum(mark.count for mark in own), is_merged))
    return gathered


def _thinned(marks: list[Mark], most: int) -> list[Mark]:
    """Gather the marks on a grid that is just coarse enough."""
    points = [mark.point for mark in marks]
    cell = _CELLS[bisect_left(_CELLS, True, key=lambda cell: len({(x // cell, y // cell) for x, y in points}) <= most)]
    return _gathered(marks, lambda point: (point[0] // cell, point[1] // cell))


@dataclass(frozen=True, slots=True)
class Links:
    risk: str  # JMA's キキクル
    hazard: str  # the national hazard map


def links_for(town: str, position: Position | None = None) -> Links:
    at = position or position_of(town)
    risk, hazard = "https://www.jma.go.jp/bosai/risk/", "https://disaportal.gsi.go.jp/maps/"
    if at is None:
        return Links(risk, hazard)
    # The middle of a town is not the site, so the view is then wide enough to find it.
    return Links(
        f"{risk}#zoom:{13 if position else 11}/lat:{at.latitude}/lon:{at.longitude}/colordepth:normal/elements:land",
        f"{hazard}?ll={at.latitude},{at.longitude}&z={16 if position else 13}&base=pale",
    )
