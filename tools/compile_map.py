"""Compile a position for each warning area, and a coarse outline of the prefectures for the page's map.

    python -m tools.compile_map GEO_FOLDER [PACKAGE_FOLDER]

The folder has map/areas-{display,fine}.topojson, map/land-without-area.geojson, Geolonia's neighbourhoods in
places/neighbourhood-points.csv.gz, and their parts of split cities in places/split-city-neighbourhoods.csv.
"""

import csv
import gzip
import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.positions import Position
from tools.topology import Line, Point, arcs_of, is_inside, km_between, rings_of

_TOLERANCE_DEGREES = 0.007  # about 700 m
_SMALLEST_ISLAND_KM = 2.0  # from end to end

_BOUNDARIES = "気象庁「予報区等GISデータ」、国土交通省「国土数値情報（行政区域データ）」を加工して作成"
_POSITIONS = f"""\
# Derived, and not official. Geolonia 住所データ (CC BY 4.0), and
# {_BOUNDARIES}
# Written by tools/compile_map.py; do not edit.
# warning area, and the latitude and longitude of the neighbourhood that is nearest the middle of all its neighbourhoods
"""
_OUTLINE = f"""\
<svg xmlns="http://www.w3.org/2000/svg">
<!-- Derived, and not official. {_BOUNDARIES}
Written by tools/compile_map.py; do not edit. -->
"""


def _neighbourhoods(places: Path) -> dict[str, list[Point]]:
    """Return the points of each warning area's neighbourhoods."""
    with (places / "split-city-neighbourhoods.csv").open(encoding="utf-8", newline="") as file:
        parts = {(row["city"], row["town"], row["koaza"]): row["area"] for row in csv.DictReader(file)}
    found = defaultdict(list)
    with gzip.open(places / "neighbourhood-points.csv.gz", "rt", encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            towns = areas.reach(row["jis"] + "00")
            town = min(towns) if len(towns) == 1 else parts.get((row["city"], row["town"], row["koaza"]))
            if town in towns:
                found[town].append((round(float(row["lon"]), 3), round(float(row["lat"]), 3)))
    return found


def _middle_first(points: list[Point]) -> list[Point]:
    centre = median(x for x, _ in points), median(y for _, y in points)
    return sorted(points, key=lambda point: km_between(centre, point))


def _position(neighbourhoods: list[Point], rings: list[Line]) -> Point:
    """Choose a neighbourhood, since the middle of a town of several islands is in the sea.

    A few villages have none, and get the middle of their boundary's corners.
    """
    xs, ys = zip(*max(rings, key=len), strict=True)
    candidates = _middle_first(neighbourhoods or [(sum(xs) / len(xs), sum(ys) / len(ys))])
    return next((point for point in candidates if is_inside(point, rings)), candidates[0])


def _simplified(line: Line) -> Line:
    """Drop the corners that stray less than the tolerance, by Douglas and Peucker's method."""
    if len(line) < 3:
        return line
    furthest = max(range(1, len(line) - 1), key=lambda index: _distance(line[index], line[0], line[-1]))
    if _distance(line[furthest], line[0], line[-1]) < _TOLERANCE_DEGREES:
        return [line[0], line[-1]]
    return _simplified(line[: furthest + 1])[:-1] + _simplified(line[furthest:])


def _distance(point: Point, start: Point, end: Point) -> float:
    length = math.dist(start, end)
    if not length:
        return math.dist(point, start)
    return abs((end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])) / length


def _is_large(ring: Line) -> bool:
    xs, ys = zip(*ring, strict=True)
    return km_between((min(xs), min(ys)), (max(xs), max(ys))) >= _SMALLEST_ISLAND_KM


def _projected(point: Point) -> tuple[int, int]:
    return Position(point[1], point[0]).projected()


def _path(rings: Iterable[Line]) -> str:
    text = ""
    for ring in rings:
        corners = list(map(_projected, ring))
        steps = (f"{x - left} {y - top}" for (left, top), (x, y) in pairwise(corners[:-1]) if (x, y) != (left, top))
        text += f"M{corners[0][0]} {corners[0][1]}l{' '.join(steps)}z".replace(" -", "-")
    return f'<path vector-effect="non-scaling-stroke" d="{text}"/>'


def _land(maps: Path) -> Iterator[str]:
    topology = json.loads((maps / "areas-display.topojson").read_text("utf-8"))
    arcs = arcs_of(topology)
    coarse = list(map(_simplified, arcs))  # Neighbours share their arcs, so their borders still meet.
    for prefecture in topology["objects"]["prefectures"]["geometries"]:
        pairs = zip(rings_of(prefecture, arcs), rings_of(prefecture, coarse), strict=True)
        yield _path(simple if len(set(simple)) > 3 else ring for ring, simple in pairs if _is_large(ring))
    others = json.loads((maps / "land-without-area.geojson").read_text("utf-8"))["features"]
    for geometry in (feature["geometry"] for feature in others):
        polygons = geometry["coordinates"] if geometry["type"] == "MultiPolygon" else [geometry["coordinates"]]
        rings = [_simplified([(x, y) for x, y in polygon[0]]) for polygon in polygons]
        yield from (_path([ring]) for ring in rings if len(ring) > 3 and _is_large(ring))


def _names(positions: dict[str, Point]) -> Iterator[str]:
    """Put each prefecture's name amid its towns, once in each language."""
    for language in ("ja", "en"):
        yield f'<g id="names-{language}">'
        for prefecture in areas.at_level(Level.PREFECTURE):
            x, y = _projected(_middle_first([positions[town] for town in sorted(prefecture.towns)])[0])
            name = prefecture.name if language == "ja" else prefecture.english.removesuffix(" Prefecture")
            yield f'<text x="{x}" y="{y}">{name}</text>'
        yield "</g>"


def main(geo: Path, package: Path = Path(__file__).parent.parent / "bot") -> None:
    points = _neighbourhoods(geo / "places")
    topology = json.loads((geo / "map/areas-fine.topojson").read_text("utf-8"))
    arcs = arcs_of(topology)
    positions = {}
    for area in topology["objects"]["areas"]["geometries"]:
        code = area["properties"]["code"]
        positions[code] = _position(points.get(code, []), rings_of(area, arcs))
    rows = (f"{code}\t{y:.3f}\t{x:.3f}\n" for code, (x, y) in sorted(positions.items()))
    outline = ['<g id="land">', *_land(geo / "map"), "</g>", *_names(positions), "</svg>\n"]
    written = {
        "jma/tables/positions.tsv": _POSITIONS + "".join(rows),
        "web/static/japan.svg": _OUTLINE + "\n".join(outline),
    }
    for name, text in written.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
