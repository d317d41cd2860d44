"""Where each town lies. A position places a mark on the map, and never decides what anyone is told."""

import math
from functools import cache
from typing import NamedTuple

from bot.jma import areas, tables

_KM_PER_DEGREE = 111.2

# These bounds take in 沖ノ鳥島, 択捉島, 与那国島 and 南鳥島.
SOUTH, NORTH, WEST, EAST = 20, 46, 122, 154
UNITS_PER_DEGREE = 1000  # of longitude, so a unit is about 90 m


class Position(NamedTuple):
    latitude: float
    longitude: float

    @property
    def is_around_japan(self) -> bool:
        return SOUTH <= self.latitude <= NORTH and WEST <= self.longitude <= EAST

    def km_to(self, other: "Position") -> float:
        """The earth is taken for flat, which is good enough to say what is near."""
        east = (self.longitude - other.longitude) * math.cos(math.radians(self.latitude))
        return math.hypot(east, self.latitude - other.latitude) * _KM_PER_DEGREE

    def projected(self) -> tuple[int, int]:
        """Return x and y in Mercator's projection, counted from the north-west corner of the bounds."""
        x, y = self.longitude - WEST, _stretched(NORTH) - _stretched(self.latitude)
        return round(x * UNITS_PER_DEGREE), round(y * UNITS_PER_DEGREE)


def _stretched(latitude: float) -> float:
    return math.degrees(math.asinh(math.tan(math.radians(latitude))))


@cache
def _by_town() -> dict[str, Position]:
    return {code: Position(float(north), float(east)) for code, north, east in tables.rows("positions")}


def position_of(code: str) -> Position | None:
    """Return a point amid a town's neighbourhoods. A larger area has that of its first town."""
    return _by_town().get(code) or _by_town().get(min(areas.reach(code)))
