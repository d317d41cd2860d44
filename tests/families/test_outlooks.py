"""警報級の可能性, within one day."""

import pytest

from bot.made_up.builders import Telegram, _series, leaf, tag
from tests.support.story import NOON


def tomorrow(ranks):
    """`ranks` has a character (高, 中 or -) for each six hours."""
    label = "大雨の警報級の可能性"
    cells = (
        leaf("jmx_eb:PossibilityRankOfWarning", rank.replace("-", "なし"), refID=index, type=label)
        for index, rank in enumerate(ranks, 1)
    )
    row = tag("Property", leaf("Type", label), tag("PossibilityRankOfWarningPart", *cells))
    body = _series(NOON.replace(day=2, hour=0), 6, len(ranks), {"130010": [row]}, "区域予報")
    return lambda at: Telegram("VPFD61", "130000", at, "早期注意情報", body)


@pytest.mark.parametrize(
    ("ranks", "possibility", "changes"),
    [
        ("-高高高", "高", ["issued", "raised"]),
        ("--高高", "高", ["issued"]),
        ("-中中高", "高", ["issued"]),
        ("-中中高", ["高", "中"], ["issued", "raised"]),
    ],
)
def test_a_possibility_that_comes_half_a_day_sooner_on_the_same_day_is_news(bot, ranks, possibility, changes):
    bot.follow(areas="千代田区", hazards="outlook", possibility=possibility)
    bot.receive(tomorrow("---高"), tomorrow(ranks), tomorrow(ranks))
    assert bot.changes == changes
    assert ("時間帯が早まりました" in bot.text) == (len(changes) == 2)
