"""Where a river has broken out, and where JMA expects the water to go."""

import re

from bot.families.rivers.kinds import OVERFLOWING, Overflow, overflow_of
from bot.jma import areas, xml
from bot.jma.areas import Level
from bot.jma.xml import BODY, Element
from bot.language import tr
from bot.model.clock import JST
from bot.model.reports import Alert
from bot.model.text import fold

FORECAST_CODE = "53"

_BREACHES = re.compile(r"氾濫発生箇所[：:](.+?)(?:\s*氾濫のおそれがある区間|$)", re.DOTALL)
_DEPTH = "{http://xml.kishou.go.jp/jmaxml1/elementBasis1/}FloodDepth"


class Water:
    def __init__(self, root: Element, headline: str, code: str, towns_in_section: int) -> None:
        listed = _BREACHES.search(headline)
        self._breaches = tuple(part.strip() for part in listed[1].split("、") if part.strip()) if listed else ()
        self._forecast = code == FORECAST_CODE
        self._everywhere = towns_in_section == 1
        self._flooded = {
            xml.text(area, BODY + "CityCode")
            for item in root.iter(BODY + "Item")
            if xml.text(item, BODY + "Kind", BODY + "Name") == "浸水想定地区（氾濫発生情報）"
            for area in item.iter(BODY + "Area")
        }
        self._arrivals = [_arrival(part) for part in root.iter(BODY + "FloodAssumptionPart")]

    def at(self, code: str, name: str) -> Overflow:
        town = re.sub("^.+?郡", "", name) if name.endswith(("町", "村")) else name
        own = tuple(line for line in self._arrivals if town and town in line)
        named = bool(town) and any(town in breach for breach in self._breaches)
        here = self._everywhere or named or bool(own) or code in self._flooded
        # The forecast's places can be districts, which only their people will know.
        return Overflow(self._breaches, here, self._forecast, own or (tuple(self._arrivals) if here else ()))


def _arrival(part: Element) -> str:
    said: list[str] = []
    for label, tag in (("氾濫水の到達", "AttainmentTime"), ("最も深くなるのは", "AttainmentDeepestTime")):
        said += [f"{label} {_time(element)}" for element in part.iterchildren(BODY + tag)]
    depths = [f"{xml.text(d)}{d.get('unit', '')}{d.get('bound', '')}" for d in part.iterchildren(_DEPTH) if xml.text(d)]
    if depths:
        said.insert(1, f"想定最大浸水深 {' '.join(depths)}")
    return f"{xml.text(part, BODY + 'FloodAssumptionArea')}：{'、'.join(said)}"


def _time(element: Element) -> str:
    if not xml.text(element):
        return element.get("description", "")
    time = xml.moment(xml.text(element), tr("the time of the flood water")).astimezone(JST)
    return f"{time.day}日{time:%H:%M}{element.get('dubious', '')}"


def is_worse(before: Alert, after: Alert) -> bool:
    if OVERFLOWING in after.conditions and OVERFLOWING not in before.conditions:
        return True
    was, now = overflow_of(before), overflow_of(after)
    if was is None or now is None:
        return False
    new_breach = set(map(_place_of, now.breaches)) - set(map(_place_of, was.breaches))
    new_arrival = set(now.arrival) - set(was.arrival)
    return bool(new_breach or new_arrival) or now.here > was.here or now.forecast > was.forecast


def _place_of(breach: str) -> str:
    """One place is spelt with and without its prefecture and 地先."""
    plain = fold(breach).replace("地先", "").replace("付近", "")
    for prefecture in areas.at_level(Level.PREFECTURE):
        plain = plain.replace(prefecture.name, "")
    return plain
