from dataclasses import replace

from bot.demo import builders
from bot.families.rivers.sections import sections
from tests.support.shared import needs_jma, paths

KOYOSHI = next(code for code, section in sections().items() if section.name == "子吉川")


def overflowing(*places):
    headline = "《氾濫発生》氾濫が発生　氾濫発生箇所：" + "、".join(places)
    return lambda at: replace(builders.river(at, KOYOSHI, "51"), headline=headline)


def test_a_second_breach_is_told_and_the_same_one_again_is_not(bot):
    bot.follow(areas="由利本荘市", hazards="flood")
    first, second = "子吉川由利本荘市森子（左岸）", "子吉川由利本荘市石脇（右岸）"
    bot.receive(overflowing(first), overflowing(first), overflowing(first, second), overflowing(second, first))
    assert bot.changes == ["issued", "raised"]
    assert second in bot.messages[1].subject


def test_a_breach_that_is_only_spelt_anew_is_not_a_second(bot):
    bot.follow(areas="由利本荘市", hazards="flood")
    bot.receive(overflowing("子吉川秋田県由利本荘市森子　地先（左岸）"), overflowing("子吉川由利本荘市森子（左岸）"))
    assert bot.changes == ["issued"]


@needs_jma
def test_an_overflow_is_put_where_the_water_is(bot):
    bot.follow(areas=["大石田町", "戸沢村"], hazards="flood")
    bot.replay(paths("16_11_0[12]*"))
    dry = bot.text.partition("⬛ 最上川中流 レベル５氾濫特別警報 発表\n")[2]
    assert dry.startswith("  山形県：大石田町\n")
    assert "【氾濫発生】 発表：戸沢村（氾濫発生箇所：最上川戸沢村蔵岡地区（左岸））" in bot.messages[-1].subject


@needs_jma
def test_the_flood_water_forecast_is_news_with_its_time_and_depth(bot):
    bot.follow(areas="本庄市", hazards="flood")
    bot.replay(paths("16_12_01*"))
    assert "本庄市：氾濫水の到達 18日15:00頃、想定最大浸水深 1.5m以上" in bot.text
    assert bot.text.endswith("/bosai/flood/")
