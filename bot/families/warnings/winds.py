"""The highest wind that a warning expects, whose rise is news though JMA says only that the warning continues."""

import re
from dataclasses import dataclass

from bot.families.warnings.details import local_part
from bot.jma import xml
from bot.jma.xml import Element
from bot.model.records import Facts
from bot.model.reports import Alert

# A town's waters go by 海上 or by their own names: 日本海, 東京湾, 宗谷海峡, 琵琶湖.
WATER = re.compile("(海上|海|湾|灘|海峡|水道|沖|湖|湖上)$")

_SPEED = "{http://xml.kishou.go.jp/jmaxml1/elementBasis1/}WindSpeed"


@dataclass(frozen=True)
class Wind(Facts):
    tag = "wind"

    on_land: int  # in m/s


def read(kind: Element) -> Wind | None:
    on_land = (xml.text(speed) for speed in kind.iter(_SPEED) if not WATER.search(local_part(speed)))
    speeds = [int(text) for text in on_land if text.isdecimal()]
    return Wind(max(speeds)) if speeds else None


def speed_of(alert: Alert | None) -> int:
    return alert.facts.on_land if alert and isinstance(alert.facts, Wind) else 0


def has_risen(before: Alert | None, after: Alert) -> bool:
    same_kind = before is not None and before.kind.key == after.kind.key
    return same_kind and 0 < speed_of(before) < speed_of(after)
