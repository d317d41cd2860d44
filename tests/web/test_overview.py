"""The first screen: what it says, and what it may not claim."""

import re
from datetime import timedelta

import pytest

from bot.families import FAMILIES
from bot.language import LANGUAGES
from bot.sources import files
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.chain import stores
from tests.support.hazard_files import HAZARDS
from tests.support.quakes import Quake
from tests.support.screens import Screen
from tests.support.shared import needs_jma
from tests.support.stages import LEVELS
from tests.support.story import NOON, rain, snapshot, wind
from tests.support.tsunami import grades

CALM, UNKNOWN = "通知対象の警報等は発表されていません", "現在の発表状況を確認できません"
EVERYTHING = [
    {"match": {"min_severity": "warning"}},
    {"match": {"min_intensity": 4}},
    {"match": {"hazards": "tsunami"}},
]


@pytest.fixture
def watch(world, make_client):
    """Start with a snapshot in hand, without which nothing is proven."""

    def start(*in_force, **team):
        world.team(**team)
        world.publish(*in_force or [snapshot()])
        return make_client()

    return start


def test_calm_is_said_in_words_and_only_while_it_is_proven(world, watch):
    client = watch()
    screen = Screen(client)
    assert (screen.title, screen.text(".nothing")) == (f"{CALM}｜tokyo", CALM)
    world.jma.faults["/feed/"] = 503
    world.poll()
    screen = Screen(client)
    assert (screen.title, screen.text(".nothing")) == (f"{UNKNOWN}｜tokyo", UNKNOWN)
    assert (screen.find(".says-calm"), screen.text("#count-danger b")) == ([], "－")


def test_a_warning_on_old_data_says_as_of_when(world, watch):
    client = watch()
    world.poll(rain(千代田区="43"))
    assert Screen(client).title == "レベル４大雨危険警報 1地域｜tokyo"
    world.now += timedelta(minutes=10)
    screen = Screen(client)
    assert screen.title == "⚠️ レベル４大雨危険警報 1地域（7月1日 12:01時点・現在は未確認）｜tokyo"
    assert ("10分前" in screen.text("#age"), len(screen.find("#stale"))) == (True, 1)
    assert screen.texts("#rows .dated") == screen.texts("table.sheet .dated") == ["7月1日 12:01時点"]


def test_what_only_a_snapshot_tells_is_dated_by_the_last_one_and_leaves_the_calm(world, watch):
    client = watch(snapshot(千代田区="14"))
    world.poll(snapshot(千代田区="14"), minutes=10)
    world.poll(minutes=2)
    screen = Screen(client)
    assert screen.text("#worst .nothing") == CALM
    assert screen.texts("#rows .chip") == ["雷注意報7月1日 12:10時点"]


def test_a_warning_outside_the_rules_is_never_called_calm(world, watch):
    client = watch(rules=[{"match": {"min_severity": "emergency"}}])
    world.poll(rain(千代田区="03"))
    assert (Screen(client).title, Screen(client).find(".nothing")) == ("レベル３大雨警報 1地域｜tokyo", [])


def test_a_tsunami_leads_with_its_coast_height_and_time_and_the_worst_weather_follows(world, watch):
    client = watch(areas=["輪島市", "千代田区", "新宿区"], rules=EVERYTHING)
    world.poll(rain(千代田区="33", 新宿区="33"))
    assert "津波の警報・注意報は" in Screen(client).text("#worst")
    world.poll(grades({"石川県能登": "00>51 ３ｍ 12:22"}))
    screen = Screen(client)
    assert screen.title == "津波警報 1地域、レベル５大雨特別警報 2地域｜tokyo"
    assert screen.texts("#summaries .lead h2") == ["津波警報", "レベル５大雨特別警報"]
    assert screen.text("#foremost .coasts") == "石川県能登 予想される高さ「3m」 到達予想 7月1日 12:22 1地域"
    assert (screen.rows[0], "津波の警報・注意報は" in screen.source) == ("輪島市", False)


def test_just_after_a_quake_a_tsunami_is_not_ruled_out(world, watch):
    client = watch(rules=EVERYTHING)
    world.poll(Quake().towns(千代田区="6-"))
    assert "津波の警報・注意報は" not in Screen(client).source


def test_a_quake_is_one_card_with_its_places_by_intensity(world, watch):
    client, quake = watch(areas=["輪島市", "志賀町", "金沢市", "敦賀市"], rules=EVERYTHING), Quake(magnitude="7.6")
    world.poll(quake.towns(輪島市="6-", 志賀町="7", 金沢市="6-", 敦賀市="2"), quake.long_period(輪島市="4"))
    screen = Screen(client)
    assert screen.texts(".shock h2") == ["7月1日 12:00ころの地震"]
    assert "震源：架空湾、深さ10km、M7.6" in screen.texts(".shock p")
    assert screen.texts(".shock dt") == ["震度7", "震度6弱", "震度2", "長周期地震動階級4（地域の最大）"]
    assert screen.texts("#worst .weaker .tally") == ["震度6弱 2地域", "震度2 1地域"]
    assert screen.texts(".shock dd")[:3] == ["1地域 志賀町", "2地域 金沢市、輪島市", "1地域 敦賀市"]


def test_a_swarm_takes_one_line_and_pushes_no_warning_out_of_sight(world, watch):
    client = watch(rules=EVERYTHING)
    world.poll(wind(千代田区="05"))
    for minute, value in enumerate(["5-", "6-", "5+", "5-", "5+", "5-", "5-", "4"]):
        world.poll(Quake(minutes=2 + 3 * minute).towns(千代田区=value), minutes=3)
    screen = Screen(client)
    assert screen.texts("#rows .chip") == ["震度6弱（7月1日 12:05ころ）", "暴風警報"]
    assert screen.texts("#worst > .tallies .chip") == screen.texts("table.sheet thead span") == ["暴風警報"]
    assert screen.texts("#shocks > .shock h2") == ["7月1日 12:05ころの地震", "7月1日 12:23ころの地震"]
    assert len(screen.find("#every-shock .shock")) == 6


def test_an_instruction_stands_only_under_its_own_alert_and_the_gravest_leads(world, watch):
    rules = [
        {"match": {"kinds": "03"}, "message": "様子を見る"},
        {"match": {"min_severity": "danger"}, "message": "避難する"},
    ]
    client = watch(areas=["千代田区", "新宿区", "品川区"], rules=rules)
    world.poll(rain(千代田区="03", 新宿区="43", 品川区="33"))
    screen = Screen(client)
    assert screen.texts(".own-words") == [
        "避難する レベル５大雨特別警報など 2地域",
        "様子を見る レベル３大雨警報 1地域",
    ]
    assert screen.follow("#rows th a").texts(".own-words b") == ["避難する"]


def test_the_stage_leads_the_alert_that_it_answers_and_is_not_normal_without_proof(world, watch):
    client = watch(rules=None, stages=LEVELS)
    screen = Screen(client)
    assert (screen.title, screen.texts(".own-words b")) == (f"【平常】｜{CALM}｜tokyo", ["いつもどおり"])
    world.jma.faults["/feed/"] = 503
    world.poll()
    screen = Screen(client)
    assert (screen.texts(".stage"), screen.texts(".own-words")) == (["判定できません"], [])
    del world.jma.faults["/feed/"]
    world.poll(rain(千代田区="43"))
    screen = Screen(client)
    assert screen.title == "【非常体制】｜レベル４大雨危険警報 1地域｜tokyo"
    assert screen.texts("#first h2") == ["現在の段階と対応", "レベル４大雨危険警報"]
    assert screen.text(".reason") == "理由：千代田区のレベル４大雨危険警報"


def test_a_stage_gives_way_to_a_tsunami_warning_that_it_does_not_answer(world, watch):
    client = watch(areas="輪島市", rules=[{"match": {"hazards": "tsunami"}, "message": "高台へ"}], stages=LEVELS)
    world.poll(grades({"石川県能登": "00>51"}))
    screen = Screen(client)
    assert (screen.title, screen.texts(".own-words b")) == ("津波警報 1地域｜tokyo", ["高台へ"])
    assert "安全という意味ではありません" in screen.text("#instructions")
    world.poll(rain(輪島市="03"))
    screen = Screen(client)
    assert screen.title == "津波警報 1地域、レベル３大雨警報 1地域｜【警戒体制】｜tokyo"
    assert (screen.texts("#first h2")[0], screen.texts(".own-words b")) == ("津波警報", ["高台へ", "避難の準備"])
    assert screen.follow("#rows th a").texts("#now h2")[:2] == ["津波警報", "現在の段階と対応"]


def test_a_rule_that_names_a_coast_shows_it_though_no_town_of_the_team_is_there(world, watch):
    client = watch(rules=[{"match": {"tsunami_regions": "石川県能登"}}])
    world.poll(grades({"石川県能登": "00>51"}))
    assert Screen(client).text("#foremost .lead h2") == "津波警報"


@pytest.mark.parametrize("family", [family for family in FAMILIES if family.kinds], ids=lambda family: family.name)
def test_whatever_any_family_has_in_force_is_on_the_overview_and_on_the_towns_own_screen(watch, monkeypatch, family):
    client = watch(rules=[{"match": {"hazards": sorted({kind.hazard for kind in family.kinds})}}])
    monkeypatch.setattr("bot.web.overview.keeping._LONGEST_KEPT_SECONDS", -1)
    state = State()
    monkeypatch.setattr("bot.store.onlooking.StateReader.read", lambda *_: state)
    for number, report in enumerate(family.example(NOON)):
        state = state.with_edits(merge(state, report)[0])
        screen = Screen(client, lang=LANGUAGES[number % 2])
        paragraphs = screen.follow("#rows th a").texts(".paragraph")
        assert len(paragraphs) == len(screen.find("#rows tbody tr:first-child .chip"))
        assert not re.search("[{}]|None", screen.text("main") + "".join(paragraphs))
        standing = (it for it in state.in_force() if it.present and (it.source.valid_until or NOON) >= NOON)
        assert paragraphs or not any(standing)


def test_all_teams_come_worst_first_and_each_has_a_way_back(world, watch):
    world.team("a", areas="札幌市")
    world.team("b", areas="新宿区")
    client = watch()
    assert Screen(client, lang="ja").title == CALM
    world.poll(rain(千代田区="43", 新宿区="03"))
    screen = Screen(client)
    assert (screen.texts(".team h2 a"), screen.title) == (["tokyo", "b", "a"], "レベル４大雨危険警報 1地域｜tokyo")
    team = screen.follow(".team h2 a")
    assert (team.text("h1"), team.follow(".back").text("h1")) == ("tokyo", "すべてのチーム")


def test_the_loss_of_the_quake_feed_is_told_in_plain_words_to_those_who_rely_on_it(world, watch):
    world.team("weather")
    client = watch(rules=EVERYTHING)
    world.jma.faults["eqvol"] = 503
    for _ in range(6):
        world.poll()
    assert Screen(client, team="tokyo", lang="en").texts(".trouble") == [
        "Not being received from JMA: earthquakes, tsunami and volcanoes."
    ]
    assert Screen(client, team="weather").texts(".trouble") == []
    assert "eqvol" not in Screen(client).source


def test_a_failing_destination_and_a_broken_file_show_only_to_their_own_team(world, watch):
    world.team("lost", notify=[{"slack": "#general"}])
    world.slack.left.add("#general")
    broken = world.team("broken")
    client = watch()
    broken.write_text("rules: [", "utf-8")
    (broken.parent / "new.yaml").write_text("rules: [", "utf-8")
    world.reload()
    world.poll(rain(千代田区="03"))
    world.poll()
    shown = {team: Screen(client, team=team, lang="en").texts(".trouble") for team in ("tokyo", "lost", "broken")}
    assert shown == {
        "tokyo": [],
        "lost": ["Messages to slack:#general are not arriving."],
        "broken": ["This team's settings have a mistake, so its latest changes may not be in use."],
    }
    [for_the_operator] = Screen(client).texts("#operators-troubles .trouble")
    assert "new.yaml" in for_the_operator


def test_an_english_page_has_no_japanese_but_the_names_that_jma_gives_in_no_other(world, watch):
    stores(world.folder / "rules", "Head office,千代田区", "Noto,輪島市", headings="Name,Address")
    client = watch(language="en", areas=None, areas_from="stores.csv", rules=EVERYTHING)
    world.poll(rain(千代田区="43"), wind(千代田区="", before={"千代田区": "05"}), grades({"石川県能登": "00>51 ３ｍ"}))
    world.poll(Quake().towns(輪島市="5+"))
    screen = Screen(client)
    shown = screen.text("title, #top, #first, #list, #sheet, #map, .shock h2, .shock dl")
    assert set(re.findall("[、-ヿ一-鿿（）：]+", shown)) == {"石川県能登"}
    assert "Ishikawa (石川県能登)" in shown
    assert "Urgent warning issued" in screen.text(".legend")


@needs_jma
def test_on_notos_real_telegrams(world, watch):
    paths = sorted(HAZARDS.glob("live/2024-01-01_noto/2024010107*.xml"))
    world.now = files.read(paths[0]).source.sent_at - timedelta(minutes=1)
    client = watch(areas=["敦賀市", "志賀町", "能登町", "長岡市"], rules=EVERYTHING)
    for path in paths:
        source = files.read(path).source
        world.now = source.sent_at + timedelta(seconds=30)
        name = f"{path.stem.replace('_', '_0_')}_010000.xml"
        world.jma.publish_files((name, source.title, source.sent_at, path.read_bytes()))
        world.bot.once()
    screen = Screen(client)
    assert screen.title.startswith("大津波警報 2地域、震度7")
    assert screen.rows[0] == "志賀町"
    assert "津波警報" in screen.texts("#rows tbody tr")[screen.rows.index("敦賀市")]
    assert screen.texts(".shock dt")[:2] == ["震度7", "震度6弱"]
