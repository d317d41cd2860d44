"""What JMA says of a volcano to a town. The severities are ours, but for the emergency."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime

from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "volcano"


def kind(key: str, name: str, severity: Severity, lasts: Lasts = Lasts.UNTIL_LIFTED) -> Kind:
    return Kind(key, key, name, NAME, severity, NAME, lasts)


CRATER = kind("volcano_crater", "噴火警報（火口周辺）", Severity.WARNING)
SEA = kind("volcano_sea", "噴火警報（周辺海域）", Severity.WARNING)
MOUNTAIN = kind("volcano_mountain", "噴火警報（入山規制等）", Severity.WARNING)  # the homes at risk are another town's
HOMES = kind("volcano_homes", "噴火警報（居住地域）", Severity.EMERGENCY)
ERUPTION = kind("eruption", "噴火速報", Severity.DANGER, Lasts.AS_AN_EVENT)
STONES = kind("ashfall_stones", "降灰予報（小さな噴石）", Severity.ADVISORY, Lasts.UNTIL_A_TIME)  # with light ash
ASH = kind("ashfall_moderate", "降灰予報（やや多量）", Severity.ADVISORY, Lasts.UNTIL_A_TIME)
HEAVY_ASH = kind("ashfall_heavy", "降灰予報（多量）", Severity.WARNING, Lasts.UNTIL_A_TIME)

WARNINGS = (CRATER, SEA, MOUNTAIN, HOMES)
ASHFALLS = (STONES, ASH, HEAVY_ASH)


@dataclass(frozen=True)
class Activity(Facts):
    tag = "volcano"

    volcano: str = ""  # its code
    headline: str = ""
    # Of a warning:
    level: int = 0  # 噴火警戒レベル, or 0 for a volcano that has none
    last_level: int = 0
    step: int = 0  # the level, or what stands for it
    response: str = ""  # what JMA lists the town under: 避難等, 入山規制等
    # Of an eruption and its ash:
    erupted_at: datetime | None = None
    presumed: bool = False  # 噴火したもよう
    stones: bool = False  # 小さな噴石の落下

    @property
    def zone_in_metres(self) -> float:
        """The widest danger zone that a warning's headline gives, or 0."""
        found = re.findall(r"(\d+(?:\.\d+)?)(k?)m", unicodedata.normalize("NFKC", self.headline))
        return max((float(number) * (1000 if kilo else 1) for number, kilo in found), default=0)


def activity_of(alert: Alert) -> Activity:
    return alert.facts if isinstance(alert.facts, Activity) else Activity()
