"""Reloading, reminders, reports and mutes in the running bot."""

from datetime import timedelta

import pytest

from bot.made_up import builders
from tests.support.story import NOON, rain, snapshot, wind, write_yaml

RAIN, WIND = ({"name": hazard, "match": {"hazards": hazard}} for hazard in ("rain", "wind"))


def stormy(world, **team):
    world.team(**team)
    world.start().poll(rain(千代田区="03", 新宿区="03"), wind(千代田区="05"))
    world.slack.posts[:] = [post | {"text": "earlier"} for post in world.slack.posts]
    return world


def later(world):
    return [title for title in world.slack.titles() if title != "earlier"]


@pytest.mark.parametrize("how", ["reload", "start"])
def test_a_new_rule_is_told_once_what_is_already_in_force(world, how):
    stormy(world, rules=[RAIN | {"match": {"hazards": "rain"}}, WIND | {"notify": [{"slack": "#general"}]}])
    world.team(rules=[RAIN | {"name": "renamed"}, {"name": "all"}])
    getattr(world, how)()
    world.start().poll()
    assert later(world) == ["【ルール追加】🟥 暴風警報 発表中：千代田区"]


@pytest.mark.parametrize("how", ["reload", "start"])
def test_a_rule_that_gains_a_town_hears_only_of_that_town(world, how):
    stormy(world)
    world.team(areas=["千代田区", "新宿区"])
    getattr(world, how)()
    assert later(world) == ["【ルール追加】🟥 レベル３大雨警報 発表中：新宿区"]


def test_a_new_rule_for_another_prefecture_gets_its_telegrams(world):
    world.start().poll(rain(さいたま市="03"))
    world.team("saitama", areas="さいたま市")
    world.reload()
    world.poll()
    assert world.slack.titles() == ["🟥 レベル３大雨警報 発表：さいたま市"]


def test_a_rule_added_during_downtime_does_not_hear_the_same_warning_twice(world):
    world.start().stop()
    world.team(rules=[RAIN])
    world.publish(rain(千代田区="03"))
    world.start().poll()
    assert len(world.slack.to("#bosai")) == 1


def test_a_broken_team_file_keeps_its_last_good_version_through_a_restart(each_database):
    world = each_database.start()
    world.team(areas="府中市")
    world.reload()
    world.start().poll(rain(千代田区="03"))
    [trouble] = world.slack.to("#ops")
    assert "tokyo.yaml:1: 府中市 could be" in trouble["text"]
    assert len(world.slack.to("#bosai")) == 1
    world.team()
    world.reload()
    assert "recovered" in world.slack.titles("#ops")[1]
    assert len(world.slack.to("#bosai")) == 1


def test_a_rule_is_not_greeted_with_what_ended_while_nobody_watched(world):
    world.team(areas="川口市")
    world.start().poll(lambda at: builders.river(at, "830304000100", "40"))
    world.team(areas="川口市", rules=[RAIN])
    world.reload()
    world.poll(lambda at: builders.river(at, "830304000100", "10"))
    world.team(areas="川口市")
    world.reload()
    assert ["解除ではありません" in title for title in world.slack.titles()] == [False, True]


@pytest.mark.parametrize("name", ["oosaka", "unset"])
def test_a_file_that_names_a_webhook_that_cannot_work_keeps_its_last_good_version(world, name):
    world.settings["slack"]["webhooks"]["unset"] = "${NO_SUCH_VARIABLE}"
    world.team()
    world.team("other", areas="那覇市")
    world.start()
    world.team(notify=[{"slack_webhook": name}])
    world.reload()
    world.start().poll(rain(千代田区="33"))
    assert (len(world.slack.to("#bosai")), len(world.slack.to("#ops"))) == (1, 1)


@pytest.mark.parametrize("edited", [[RAIN | {"name": "renamed"}], [{"name": "rain"}]], ids=["renamed", "widened"])
def test_a_rule_edited_during_quiet_hours_loses_nothing(world, edited):
    world.team(rules=[RAIN], quiet_hours="11:00-13:00")
    world.start().poll(rain(千代田区="03"))
    world.team(rules=edited, quiet_hours="11:00-13:00")
    world.reload()
    assert world.slack.posts == []
    world.poll(hours=1)
    assert world.slack.titles() == ["【まとめ】🟥 レベル３大雨警報 発表：千代田区"]


def test_a_file_that_was_never_good_does_not_take_the_other_teams_down(world):
    world.team()
    write_yaml(world.folder / "rules/broken.yaml", "rules: [")
    world.start().poll(rain(千代田区="03"))
    assert (len(world.slack.to("#bosai")), len(world.slack.to("#ops"))) == (1, 1)


def test_a_copy_of_a_file_cannot_take_its_teams_name(world):
    world.team(team="tokyo")
    world.start()
    world.team("a-copy", team="tokyo", areas="那覇市")
    world.reload()
    world.poll(rain(千代田区="03"))
    assert (len(world.slack.to("#bosai")), len(world.slack.to("#ops"))) == (1, 1)


def test_a_vanished_rules_folder_keeps_the_rules_but_a_deleted_file_ends_its_team(world):
    world.team()
    other = world.team("other", notify=[{"slack": "#general"}])
    world.start()
    other.unlink()
    world.reload()
    (world.folder / "rules").rename(world.folder / "gone")
    world.reload()
    world.poll(rain(千代田区="03"))
    assert world.slack.titles("#general") == ["⚠️ other の監視を終了しました"]
    assert [len(world.slack.to(name)) for name in ("#bosai", "#ops")] == [1, 2]


def test_templates_and_lists_of_sites_reload(world):
    sites = write_yaml(world.folder / "rules/sites.csv", "本社,千代田区\n")
    world.team(areas_from="sites.csv")
    world.start()
    sites.write_text("本社,千代田区\n支店,新宿区\n", "utf-8")
    write_yaml(world.folder / "templates/default.txt.j2", "{{ groups[0].sites | join }}!")
    world.reload()
    world.poll(rain(新宿区="03"))
    assert world.slack.titles() == ["支店!"]


def test_a_reminder_repeats_while_something_stays_in_force(world):
    world.team(remind="3h")
    world.start().poll(rain(千代田区="03"))
    for _ in range(7):
        world.start().poll(hours=1)
    world.poll(rain(千代田区=""))
    world.poll(hours=4)
    assert [title[:5] for title in world.slack.titles()] == ["🟥 レベル", "【再通知】", "【再通知】", "⬜ レベル"]


def next_morning(world, *makers):
    world.now = (world.now + timedelta(days=1)).replace(hour=6, minute=29)
    world.poll(*makers)


def reporting(world, **report):
    world.team(
        rules=[{"match": {"min_severity": "warning", "statuses": "解除"}}],
        report={"at": "06:30", "days": "weekdays", **report},
    )
    return world.start()


def test_the_morning_report_has_what_is_in_force_and_the_outlook_once(world):
    reporting(world)
    next_morning(
        world, snapshot(千代田区="03"), lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高中"})
    )
    world.start().poll()
    [report] = world.slack.to("#bosai")
    assert report["text"].startswith("【定時報告】🟥 レベル３大雨警報 発表中：千代田区")
    assert "大雨：2日(木) 高 / 3日(金) 中" in report["text"]


@pytest.mark.parametrize(
    ("when_clear", "titles"), [(False, []), (True, ["【定時報告】⬜ 通知対象の警報等は発表されていません"] * 2)]
)
def test_a_calm_weekday_is_reported_only_if_asked(world, when_clear, titles):
    reporting(world, when_clear=when_clear)
    for _thursday_to_sunday in range(4):
        next_morning(world, snapshot())
    assert world.slack.titles() == titles


@pytest.mark.parametrize("failing", ["/feed/", "VPWS50", "VPWW55"])
def test_the_report_never_says_nothing_is_in_force_on_stale_data(world, failing):
    reporting(world, when_clear=True)
    world.jma.faults[failing] = 503
    next_morning(world, snapshot(timedelta(minutes=5)), rain(千代田区="03" if failing == "VPWW55" else ""))
    assert [title for title in world.slack.titles() if "定時" in title] == [
        "【定時報告】⚠️ 現在の発表状況を確認できません"
    ]


def test_the_report_waits_for_a_download_that_is_under_way(world):
    reporting(world, when_clear=True)
    world.now = NOON.replace(day=2, hour=6, minute=29)
    world.poll(snapshot(), seconds=1)
    world.now += timedelta(minutes=1)
    world.publish(rain(千代田区="33"))
    world.bot.pollers["extra"].poll()
    world.bot.tick()
    world.poll()
    assert world.slack.titles() == ["【定時報告】⬛ レベル５大雨特別警報 発表中：千代田区"]


def test_a_mute_holds_messages_across_a_restart_and_then_summarises(each_database):
    world = each_database
    world.now = NOON.now(NOON.tzinfo)  # the command reads the real clock
    world.start()
    assert "tokyo is muted until" in world.cli("mute", "tokyo", "--for", "2h").stdout
    world.poll(wind(千代田区="05"))
    world.start().poll(rain(千代田区="43"))
    assert world.slack.titles() == ["🟪 レベル４大雨危険警報 発表：千代田区"]
    assert "held (muted)" in world.cli("history").stdout
    world.poll(hours=2)
    assert world.slack.titles()[1:] == ["【まとめ】🟪 暴風警報 発表：千代田区（レベル４大雨危険警報は発表中）"]
