import re
from datetime import timedelta

import pytest

from bot.families.heat.reader import area_named
from bot.jma import areas
from bot.jma.areas import Level
from bot.made_up.builders import leaf, tag
from bot.model.reports import UnreadableError
from bot.sources import files
from tests.support.hazard_files import HAZARDS, Targeted, hazard_files, posted
from tests.support.shared import needs_jma
from tests.support.story import NOON, read, snapshot, write_yaml

TOMORROW = NOON + timedelta(hours=12)
PROSE = "［明日（２日）の日最高暑さ指数（ＷＢＧＴ）（予測）］\n練馬３３、東京３４\n\n３１以上：危険"


def alert(day=TOMORROW, area="東京都", office="130000", prose=PROSE, **fields):
    body = tag("Comment", leaf("Text", prose))
    return lambda at: Targeted("VPFT50", office, at, f"{area}熱中症警戒アラート", body, target=day, **fields)


@pytest.fixture
def office(bot):
    bot.follow(areas="千代田区", hazards="heat")
    return bot


def test_a_day_is_told_once_by_its_date_and_lapses_in_silence(office):
    office.receive(alert())
    office.wait(hours=17)
    office.receive(alert(TOMORROW + timedelta(hours=5)))
    office.wait(hours=19)
    [message] = office.messages
    assert message.subject == "🟥 7月2日(木)の熱中症警戒アラート 発表：千代田区"
    assert "東京 34、練馬 33" in message.text
    assert list(office.steps[-1].state.in_force()) == []


def test_tomorrows_alert_is_news_and_leaves_todays_in_force(office):
    office.receive(alert(NOON), alert())
    assert office.changes == ["issued", "issued"]
    assert {change.alert.facts.day.day for change in office.steps[-1].state.in_force()} == {1, 2}


def test_another_area_and_rules_that_do_not_ask_hear_nothing(bot):
    bot.team(rules=[{"match": {"areas": "千代田区"}}, {"match": {"areas": "鹿児島市", "hazards": "heat"}}])
    bot.receive(alert(), alert(area="奄美地方（鹿児島県）", office="460040"))
    assert bot.messages == []


def test_a_withdrawal_is_told_and_a_drill_is_not(office):
    office.receive(alert(NOON, mode="訓練"), alert(), alert(info_type="取消"))
    assert office.changes == ["issued", "cancelled"]


def test_a_change_of_wording_loses_the_values_and_not_the_alert(office):
    office.receive(alert(prose="暑くなります。"))
    assert office.changes == ["issued"]
    assert "WBGT" not in office.text


def test_an_unknown_area_is_unreadable():
    with pytest.raises(UnreadableError, match="どこか"):
        read(alert(area="どこか")(NOON))


def test_every_issuing_area_is_told_from_the_others():
    offices = areas.at_level(Level.OFFICE)
    assert tuple(area_named(f"{area.name}熱中症警戒アラート") for area in offices) == offices


def test_last_evenings_alert_is_known_at_a_first_start(world):
    world.team(rules=[{"match": {"hazards": "heat"}}])
    world.publish(alert(NOON - timedelta(days=1)), ago=timedelta(hours=43))
    world.publish(alert(NOON), ago=timedelta(hours=19))
    [text] = posted(world.start())
    assert ("7月1日(水)の熱中症警戒アラート 発表中" in text, "30日(火)" in text) == (True, False)


def test_silence_is_never_told_as_a_day_without_danger(world):
    world.team(rules=[{"match": {"hazards": "heat"}}])
    world.publish(snapshot())
    [text] = posted(world.start())
    assert "熱中症特別警戒アラートは確認できません" in text


def test_check_says_that_the_worst_days_are_silent(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/team.yaml", {"notify": "console", "rules": [{"match": {"hazards": "heat"}}]})
    result = cli("check", "--strict")
    assert (result.exit_code, "熱中症特別警戒アラート" in result.output) == (0, True)


@needs_jma
def test_real_titles_name_the_area_that_their_links_do():
    feeds = [*HAZARDS.glob("feeds/extra*"), *HAZARDS.parent.glob("feeds/extra*")]
    entries = (entry for feed in feeds for entry in feed.read_text("utf-8").split("<entry>") if "VPFT50" in entry)
    pairs = {(re.search("【(.*?)】", entry)[1], re.search(r"VPFT50_(\d+)", entry)[1]) for entry in entries}
    assert len(pairs) > 25
    assert {(title, area_named(title).code) for title, _ in pairs} == pairs


@needs_jma
@pytest.mark.parametrize(
    ("pattern", "prefecture", "day", "values"),
    [
        ("57_03_01*", "11", "2024-08-11", [32, 33, 33, 32, 33, 33, 33, 32]),
        ("20260815*VPFT50", "30", "2026-08-16", [29, 33, 27, 23, 28, 27, 29, 29, 29, 28, 29]),
    ],
)
def test_jmas_telegrams_are_read_in_both_wordings(pattern, prefecture, day, values):
    [path] = hazard_files(pattern)
    alerts = files.read(path).alerts
    assert {alert.area_code for alert in alerts} == areas.places()[prefecture].towns
    assert (str(alerts[0].facts.day), [value for _, value in alerts[0].facts.wbgt]) == (day, values)


@pytest.mark.parametrize(("morning", "changes"), [("３４", ["issued"]), ("３５", ["issued", "raised"])])
def test_a_clearly_hotter_forecast_for_the_same_day_is_news(office, morning, changes):
    office.receive(alert(prose=PROSE.replace("３４", "３３")), alert(prose=PROSE.replace("３４", morning)))
    assert office.changes == changes
    assert ("暑さ指数の予測が35に上昇" in office.messages[-1].subject) == (len(changes) == 2)


@pytest.mark.parametrize(("month", "day", "mentioned"), [(4, 22, True), (10, 25, True), (12, 24, False), (4, 1, False)])
def test_the_caveat_is_given_only_in_its_season_and_never_in_a_first_line(bot, month, day, mentioned):
    bot.team(areas="千代田区", report={"at": "12:03", "when_clear": True}, rules=[{"match": {"hazards": "heat"}}])
    bot.now = NOON.replace(month=month, day=day)
    bot.wait(minutes=1)
    bot.wait(minutes=2)
    assert "熱中症" not in bot.messages[-1].subject
    assert ("熱中症特別警戒アラート" in bot.text) == mentioned
