from dataclasses import replace

import pytest

from bot.families.rivers.sections import sections
from bot.made_up import builders
from bot.made_up.builders import leaf, tag
from tests.support.shared import needs_jma, paths
from tests.support.story import rain, town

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


MIDORI = next(section for section in sections().values() if section.name == "緑川水系")
STATIONS = {"城南": ("緑川", "宇土市 御船町"), "御船": ("御船川", "御船町"), "大六橋": ("加勢川", "嘉島町")}
FORESEEN = "4 急激な水位の上昇により、今後、「氾濫危険水位」を超過する見込みです。"
ACT = "直ちに、市町村からの避難情報を確認するとともに、各自安全確保を図るなど、適切な防災行動をとってください。"


def gauged(**levels):
    """The section has the level of its worst station. A level may be followed by JMA's words for it."""

    def items(name, said):
        river, towns = STATIONS[name]
        level, _, words = str(said).partition(" ")
        code = next(code for code, known in MIDORI.rivers.items() if known == river)
        text = f"【警戒レベル{level}相当】{name}基準観測所受け持ち区間　{words}{ACT if level >= '4' else ''}"
        main = tag("Kind", tag("Property", leaf("Type", "主文"), leaf("Text", text)))
        along = tag("Areas", tag("Area", leaf("Name", river), leaf("Code", code)))
        yield tag("Item", main, along, tag("Stations", tag("Station", leaf("Name", name), leaf("Code", name))))
        at_risk = (tag("Area", leaf("Code", name), leaf("City", t), leaf("CityCode", town(t))) for t in towns.split())
        yield tag("Item", tag("Kind", tag("Property", leaf("Type", "浸水想定地区"))), tag("Areas", *at_risk))

    body = tag("Warning", *(item for entry in levels.items() for item in items(*entry)))
    worst = max(str(said)[0] for said in levels.values())
    return lambda at: replace(builders.river(at, MIDORI.code, "51" if worst == "5" else f"{worst}0"), body=body)


def subjects(bot):
    return [message.subject for message in bot.messages]


def test_a_rules_own_river_leads_with_its_level_and_its_rise_is_told_once(bot):
    bot.follow(areas="御船町", rivers="御船川", min_level=3)
    bot.receive(gauged(城南=FORESEEN, 御船=3), gauged(城南=4, 御船=3), gauged(城南=4, 御船=4), gauged(城南=4, 御船=4))
    assert subjects(bot) == [
        "🟪 御船川（御船）はレベル3相当／緑川水系 レベル４氾濫危険警報 発表：御船町",
        "🟪 御船川（御船）がレベル4相当に上昇／緑川水系 レベル４氾濫危険警報 発表中：御船町",
    ]
    assert [message.placement.value for message in bot.messages] == ["top", "top"]


def test_a_rule_that_names_no_river_hears_of_the_gauges_that_can_flood_its_town(bot):
    bot.follow(areas="嘉島町", hazards="flood")
    bot.receive(gauged(城南=4, 御船=2, 大六橋=2), gauged(城南=4, 御船=4, 大六橋=2))
    bot.receive(*(gauged(城南=4, 御船=4, 大六橋=level) for level in (FORESEEN, 4, 3)))
    assert [subject.partition("／")[0] for subject in subjects(bot)] == [
        "🟪 加勢川（大六橋）はレベル2相当",
        "🟪 加勢川（大六橋）がレベル4相当に上昇",
        "🟪 加勢川（大六橋）が氾濫危険の基準に到達（レベル4相当）",
    ]


def test_no_lower_gauge_goes_before_a_level_five(bot):
    bot.follow(areas="嘉島町", hazards="flood")
    bot.receive(gauged(城南=5, 大六橋=2))
    assert subjects(bot) == ["⬛ 緑川水系 レベル５氾濫特別警報 発表：嘉島町"]
    assert "観測所ごと：加勢川（大六橋）はレベル2相当、緑川（城南）はレベル5相当" in bot.text


@pytest.mark.parametrize(("language", "times"), [("ja", 1), ("en", 2)])
def test_what_to_do_at_level_four_is_translated_for_english_readers_alone(bot, language, times):
    bot.team(language=language, areas="御船町", rules=[{"match": {"hazards": "flood"}}])
    bot.receive(gauged(城南=4))
    english = "evacuation information at once, and act to keep yourself safe. (Keiho's translation)"
    assert (bot.text.count(ACT), english in bot.text) == (times, language == "en")


def test_a_gauges_rise_is_told_under_all_of_as_a_worsening(bot):
    bot.follow(areas="御船町", all_of=[{"hazards": "flood"}, {"hazards": "rain"}])
    bot.receive(rain(御船町="03"), gauged(城南=4, 御船=3), gauged(城南=4, 御船=4))
    assert bot.changes == ["issued", "raised"]
    assert "いずれかの状況が悪化しました" in bot.text
