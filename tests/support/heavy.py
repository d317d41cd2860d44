"""Telegrams as large as JMA's largest."""

from datetime import timedelta

from bot.jma import areas
from bot.made_up import builders
from bot.made_up.builders import leaf, tag

_LEVEL = tag("Significancy", leaf("Name", "注意報級"), leaf("Code", "20"), type="風危険度")
_PARTS = (tag("Local", leaf("AreaName", name), _LEVEL) for name in ("陸上", "海上", "内海", "外海"))
DANGER = tag("Property", leaf("Type", "風危険度"), tag("SignificancyPart", tag("Base", *_PARTS)))


def big_snapshot(at, lag_minutes=0):
    """5 MB: four kinds in every town, each with a Property."""
    everywhere = {town.code: ["10", "14", "15", "16"] for town in areas.at_level(areas.Level.TOWN)}
    return builders.snapshot(at, everywhere, at - timedelta(minutes=lag_minutes), DANGER)
