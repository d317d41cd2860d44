"""The gauging stations of a section. Its level is that of the worst, which need not be the one by a team's site."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bot.families.rivers.kinds import Station, stations_of
from bot.jma import xml
from bot.jma.xml import BODY, Element
from bot.model.kinds import Severity
from bot.model.reports import Alert

_ONLY_FORESEEN = re.compile("を超過する見込み|に到達する見込み")


def level_in(main_text: str) -> int:
    level = re.match("【警戒レベル([1-5１-５])", main_text)
    return int(level[1]) if level else 0


class Gauges:
    def __init__(self, root: Element) -> None:
        self._stations: list[tuple[Station, str]] = []  # each with the text that names the towns at risk from it
        self._floods: dict[str, set[str]] = defaultdict(set)  # by town, the stations' codes
        for item in root.iter(BODY + "Item"):
            said = BODY + "Kind", BODY + "Property"
            if xml.text(item, *said, BODY + "Type") == "主文":
                self._add(item, xml.text(item, *said, BODY + "Text"))
            for area in item.iter(BODY + "Area"):
                self._floods[xml.text(area, BODY + "CityCode")].add(xml.text(area, BODY + "Code"))

    def _add(self, item: Element, text: str) -> None:
        name, code = (xml.text(item, BODY + "Areas", BODY + "Area", BODY + part) for part in ("Name", "Code"))
        level = level_in(text)
        foreseen = level == Severity.DANGER and bool(_ONLY_FORESEEN.search(text))
        for station in item.iter(BODY + "Station"):
            own_name, own_code, place = (xml.text(station, BODY + part) for part in ("Name", "Code", "Location"))
            self._stations.append((Station(own_code, own_name, name, code, level, foreseen), f"{place} {text}"))

    def at(self, town: str, town_name: str) -> tuple[Station, ...]:
        return tuple(
            replace(station, here=station.code in self._floods[town] or (bool(town_name) and town_name in text))
            for station, text in self._stations
        )


def risen(before: Alert | None, after: Alert) -> list[Station]:
    """Return the stations that have come to level 3 or more, or have reached the danger that was only foreseen."""
    now = stations_of(after)
    if before is None or len(now) < 2:
        return []  # A lone station says no more than the section's level does.
    known = {station.code: station.height for station in stations_of(before)}
    # With nothing to compare, only a station at level 4 is worth the risk of a repeat.
    least = Severity.WARNING if known else Severity.DANGER
    return [station for station in now if station.level >= least and station.height > known.get(station.code, (0,))]


def own(stations: Sequence[Station], rivers: Iterable[str]) -> list[Station]:
    """Choose those on the rivers that a rule names, and of them those that can flood the town, if JMA says which."""
    codes = set(rivers)
    named = [station for station in stations if station.river_code in codes] or stations
    return [station for station in named if station.here] or list(named)
