from bot.made_up import builders
from tests.support.shared import needs_jma, paths
from tests.support.story import rain


def bulletin(tag, event):
    return lambda at: builders.bulletin(at, tag, ["170020"], event)


@needs_jma
def test_record_rain_is_announced_where_it_fell(bot):
    bot.follow(areas="飯田市", hazards="bulletin")
    bot.replay(paths("20260727102401_VPBS50.xml"))
    [message] = bot.messages
    assert "伊那" in message.subject
    assert "飯田市" not in message.subject


@needs_jma
def test_a_town_is_not_told_again_because_other_regions_were_added(bot):
    bot.follow(areas="福岡市", hazards="bulletin")
    bot.replay(paths("82_03_0[12]*"))
    assert bot.changes == ["issued"]


def test_a_forecast_does_not_stay_beside_its_occurrence(bot):
    bot.follow(areas="輪島市", hazards="bulletin")
    bot.receive([bulletin("線状降水帯直前", "A_1"), bulletin("線状降水帯発生", "B_1")])
    assert "線状降水帯発生" in bot.text
    assert "直前予測" not in bot.text


def test_a_forecast_that_follows_an_occurrence_is_of_another_rainband(bot):
    bot.follow(areas="輪島市", hazards="bulletin")
    bot.receive(bulletin("線状降水帯発生", "A_1"), bulletin("線状降水帯直前", "B_1"))
    assert bot.messages[-1].subject == "🟥 線状降水帯直前予測 発表：輪島市"


def test_a_lifting_does_not_look_calm_while_a_rainband_is_listed(bot):
    bot.follow(areas="輪島市", hazards=["rain", "bulletin"])
    bot.receive(rain(輪島市="03"), bulletin("線状降水帯発生", "A_1"), rain(輪島市=""))
    assert bot.messages[-1].subject == "🔸 レベル３大雨警報 解除：輪島市 / 線状降水帯発生 発表中：輪島市"
