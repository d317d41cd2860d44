"""Timelines with figures in them."""

from datetime import timedelta

from bot.jma import areas
from bot.made_up.builders import Telegram, _series, leaf, tag
from bot.model.clock import JST
from tests.support.story import town


def winds(name="千代田区", condition="", **rows):
    """From the next three hours on, as JMA's are. `rows` are by part of the town: 陸上=[5, 12]."""
    said = {"type": "最大風速", "unit": "m/s", **({"condition": condition} if condition else {})}

    def part(label, row):
        cells = (leaf("jmx_eb:WindSpeed", value, refID=index, **said) for index, value in enumerate(row, 1))
        return tag("Local", leaf("AreaName", label), *cells)

    def build(at):
        local, code = at.astimezone(JST), town(name)
        start = local.replace(hour=local.hour // 3 * 3, minute=0, second=0) + timedelta(hours=3)
        speeds = tag("WindSpeedPart", tag("Base", *(part(label, row) for label, row in rows.items())))
        items = {code: [tag("Property", leaf("Type", "風"), speeds)]}
        body = _series(start, 3, max(map(len, rows.values())), items, "量的予想時系列（市町村等）")
        return Telegram("VPWP50", areas.office_of(code), at, "警戒・注意事項時系列情報", body)

    return build
