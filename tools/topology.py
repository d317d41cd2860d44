"""Read the lines of a TopoJSON file, and measure between them."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

Point = tuple[float, float]  # longitude and latitude
Line = list[Point]

_KM_PER_DEGREE = 111.2


def arcs_of(topology: dict[str, Any]) -> list[Line]:
    """The lines that the features share."""
    (scale_x, scale_y), (left, bottom) = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = []
    for deltas in topology["arcs"]:
        xs, ys = (accumulate(axis) for axis in zip(*deltas, strict=True))
        arcs.append([(left + x * scale_x, bottom + y * scale_y) for x, y in zip(xs, ys, strict=True)])
    return arcs


def rings_of(geometry: dict[str, Any], arcs: list[Line]) -> list[Line]:
    """The closed boundaries of a Polygon or a MultiPolygon, holes included."""
    polygons = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    return [
        [point for index in ring for point in (arcs[index] if index >= 0 else arcs[~index][::-1])]
        for polygon in polygons
        for ring in polygon
    ]


def lines_by_code(path: Path, layer: str) -> dict[str, list[Line]]:
    """The lines or boundaries of each feature of a layer."""
    topology = json.loads(path.read_text("utf-8"))
    arcs = arcs_of(topology)
    found: dict[str, list[Line]] = defaultdict(list)
    for geometry in topology["objects"][layer]["geometries"]:
        found[geometry["properties"]["code"]] += [arcs[index] for index in _indexes(geometry.get("arcs", []))]
    return dict(found)


def _indexes(nested: Any) -> Iterator[int]:
    """A negative index stands for an arc that is walked backwards, which no distance depends on."""
    if isinstance(nested, int):
        yield nested if nested >= 0 else ~nested
        return
    for part in nested:
        yield from _indexes(part)


def km_between(one: Point, other: Point) -> float:
    """The earth is taken for flat, which is good to a few metres over 10 km."""
    east = (one[0] - other[0]) * math.cos(math.radians(one[1]))
    return math.hypot(east, one[1] - other[1]) * _KM_PER_DEGREE


def is_inside(point: Point, boundary: list[Line]) -> bool:
    """A point is inside if a ray from it crosses the boundary an odd number of times."""
    x, y = point
    edges = (edge for line in boundary for edge in pairwise(line))
    return sum((b > y) != (d > y) and x < a + (y - b) * (c - a) / (d - b) for (a, b), (c, d) in edges) % 2 == 1


def points_along(lines: list[Line], step_km: float) -> Iterator[Point]:
    """Every corner of the lines, and enough points between that none is more than a step from the next."""
    for line in lines:
        for start, end in pairwise(line):
            steps = max(1, math.ceil(km_between(start, end) / step_km))
            for step in range(steps):
                share = step / steps
                yield start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share
        yield line[-1]
