"""Telegrams as large as JMA's largest."""

from bot.demo import builders
from bot.demo.builders import leaf, tag
from bot.jma import areas


def big_snapshot(at):
    """5 MB: four kinds in every town, each with a Property."""

    def part(name):
        significancy = tag("Significancy", leaf("Name", "注意報級"), leaf("Code", "20"), type="風危険度")
        return tag("Local", leaf("AreaName", name), significancy)

    danger = tag(
        "Property",
        leaf("Type", "風危険度"),
        tag("SignificancyPart", tag("Base", *map(part, ["陸上", "海上", "内海", "外海"]))),
    )
    everywhere = {town.code: ["10", "14", "15", "16"] for town in areas.at_level(areas.Level.TOWN)}
    return builders.snapshot(at, everywhere, at, danger)
