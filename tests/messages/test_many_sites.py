"""Messages about many sites."""

import re

from tests.support.chain import stores
from tests.support.story import rain, wind


def follow(bot, language="ja", **counts):
    rows = [f"{town}{n}号店,{town}" for town, count in counts.items() for n in range(count)]
    stores(bot.folder, *rows, headings="名称,住所")
    bot.team(areas_from="stores.csv", language=language, rules=[{"name": "all"}], report={"at": "13:00"})


def labels(text):
    return re.findall(r"\w+号店", text)


def test_the_count_and_the_worst_lead_and_no_site_of_the_worst_grade_is_hidden(bot):
    follow(bot, 渋谷区=84, 新宿区=40)
    bot.receive(rain(渋谷区="03", 新宿区="43"))
    first, _, summary, *_ = bot.text.splitlines()
    assert first.startswith("🟪 今回 レベル４以上 40拠点｜レベル４大雨危険警報 発表：新宿区")
    assert summary == "この通知の対象は124拠点：レベル４以上 40拠点、レベル３ 84拠点"
    assert labels(bot.text) == [*(f"新宿区{n}号店" for n in range(40)), *(f"渋谷区{n}号店" for n in range(3))]
    assert "渋谷区2号店 ほか81拠点" in bot.text


def test_a_site_under_two_alerts_is_named_once_under_the_worse(bot):
    follow(bot, 渋谷区=6, 新宿区=6)
    bot.receive(rain(新宿区="43"), wind(渋谷区="05", 新宿区="05"))
    bot.wait(minutes=50)
    assert bot.messages[-1].subject.startswith("【定時報告】🟪 レベル４以上 6拠点｜")
    assert labels(bot.text) == [f"{town}{n}号店" for town in ("新宿区", "渋谷区") for n in range(6)]
    assert "この通知の対象は12拠点：レベル４以上 6拠点、暴風警報 6拠点" in bot.text
    assert "対象拠点（12拠点、うち6拠点は、ほかの欄に記載）" in bot.text


def test_a_lifting_is_counted_under_no_grade(bot):
    follow(bot, 新宿区=40)
    bot.receive(rain(新宿区="43"), rain(before={"新宿区": "43"}, 新宿区=""))
    assert "今回 40拠点｜レベル４大雨危険警報 解除" in bot.messages[-1].subject


def test_a_site_that_may_be_in_another_part_of_its_city_is_marked(bot):
    follow(bot, 伊那市=11)
    bot.receive(rain(長谷="03"))
    assert (bot.text.count("号店※"), "※は市町村の一部が対象" in bot.text) == (11, True)


def test_ten_sites_are_still_listed_by_town(bot):
    follow(bot, 渋谷区=5, 新宿区=5)
    bot.receive(rain(渋谷区="03", 新宿区="03"))
    assert (bot.messages[-1].subject, "新宿区：新宿区0号店" in bot.text) == (
        "🟥 レベル３大雨警報 発表：新宿区、渋谷区",
        True,
    )


def test_it_reads_in_english(bot):
    follow(bot, "en", 渋谷区=11, 新宿区=1)
    bot.receive(rain(渋谷区="03", 新宿区="43"))
    assert "This time: Level 4 or higher at 1 site | " in bot.messages[-1].subject
    assert "This message is about 12 sites: Level 4 or higher at 1 site, Level 3 at 11 sites" in bot.text
