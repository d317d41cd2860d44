"""The bulletins' kinds. JMA gives them no severity, so these are ours."""

from dataclasses import dataclass
from datetime import datetime

from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts

NAME = "bulletin"


def kind(key: str, name: str, severity: Severity) -> Kind:
    return Kind(key, key, name, "bulletin", severity, NAME, Lasts.UNTIL_A_TIME)


RAINBAND = kind("rainband", "線状降水帯発生", Severity.DANGER)
RAINBAND_SOON = kind("rainband_soon", "線状降水帯直前予測", Severity.WARNING)
RECORD_RAIN = kind("record_rain", "記録的短時間大雨", Severity.DANGER)
HEAVY_SNOWFALL = kind("heavy_snowfall", "短時間大雪", Severity.WARNING)
BY_TAG = {
    "線状降水帯発生": RAINBAND,
    "線状降水帯直前": RAINBAND_SOON,
    "記録雨": RECORD_RAIN,
    "短時間大雪": HEAVY_SNOWFALL,
}


@dataclass(frozen=True)
class Observation(Facts):
    tag = "observation"

    places: tuple[str, ...] = ()  # where the rain or snow fell, which is seldom the town that is told
    region: str = ""  # that JMA tags, and all of whose towns are told
    at: datetime | None = None  # when a rainband was found in that region
