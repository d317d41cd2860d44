"""`message`, `min_level` and `all_of`, and the policies that `check` refuses."""

import json

import pytest

from bot.insight.status import status
from tests.support.story import landslide, others, rain, tornado, wind, write_yaml

BOTH = {
    "areas": ["千代田区", "新宿区"],
    "min_severity": "warning",
    "all_of": [{"hazards": "rain"}, {"hazards": "wind"}],
}
STORM = {"areas": "千代田区", "hazards": "wind", "min_severity": "warning"}
HOME = "自宅で待機"


def subjects(bot):
    return [message.subject for message in bot.messages]


# message


def test_the_message_is_marked_as_the_teams_and_never_stands_beside_an_end(bot):
    bot.team(rules=[{"match": STORM, "message": HOME}])
    bot.receive(wind(千代田区="05"), wind(千代田区="15", before={"千代田区": "05"}))
    issued, lowered = bot.messages
    assert f"📌 team からの連絡：{HOME}" in issued.text
    assert issued.as_json()["messages"] == [HOME]
    assert HOME not in lowered.text + bot.letters[-1].text
    assert "messages" not in lowered.as_json()


def test_a_message_names_its_towns_where_the_paragraph_has_others(bot):
    bot.team(rules=[{"match": STORM, "message": HOME}, {"match": STORM | {"areas": "新宿区"}}])
    bot.receive(wind(千代田区="05", 新宿区="05"))
    assert f"{HOME}（対象：千代田区）" in bot.text


def test_a_message_goes_only_where_its_rule_sends(bot):
    bot.team(rules=[{"match": STORM, "message": HOME, "notify": {"slack": "#staff"}}, {"match": STORM}])
    bot.receive(wind(千代田区="05"))
    assert {m.destination.address: HOME in m.text for m in bot.messages} == {"#staff": True, "#bosai": False}


def test_the_board_and_reminders_follow_the_hours(bot):
    early = {"match": STORM, "active": "00:00-13:00", "message": HOME}
    bot.team(remind="2h", rules=[early, {"match": STORM, "active": "13:00-24:00", "message": "帰宅"}])
    bot.receive(wind(千代田区="05"))
    bot.wait(hours=1)
    bot.wait(hours=1)
    assert [(letter.purpose, letter.messages) for letter in bot.letters] == [
        ("news", (HOME,)),
        ("board", ("帰宅",)),
        ("reminder", ("帰宅",)),
    ]


@pytest.mark.parametrize("template", ["default", "own"])
def test_a_message_stays_text_whatever_the_template(bot, template):
    bot.template("own.txt.j2", "{{ title }}")
    bot.template("own.slack.j2", "{{ title }}")
    bot.template("own.html.j2", "{{ title }}")
    rule = {"match": STORM, "message": "<!channel> <b>*a* & {{ x }}", "template": template}
    bot.team(notify=[{"slack": "#bosai"}, {"email": "a@example.com"}], rules=[rule])
    bot.receive(wind(千代田区="05"))
    slack, mail = bot.messages
    assert mail.text.count("<!channel> <b>*a* & {{ x }}") == 1
    for markup in (json.dumps(slack.blocks, ensure_ascii=False), mail.html):
        assert markup.count("&lt;!channel&gt; &lt;b&gt;") == 1
        assert "<!channel>" not in markup


def test_teams_in_one_town_keep_their_own_messages(world):
    for name, message in (("a", "待機"), ("b", "帰宅"), ("c", None)):
        rule = {"match": STORM} | ({"message": message} if message else {})
        world.slack.channels.add(f"#{name}")
        world.team(name, notify=[{"slack": f"#{name}"}], rules=[rule])
    world.start()
    world.poll(wind(千代田区="05"))
    told = [json.dumps(post["blocks"], ensure_ascii=False) for post in world.slack.posts if "暴風" in post["text"]]
    assert sorted(("待機" in text, "帰宅" in text) for text in told) == [(False, False), (False, True), (True, False)]


def test_status_shows_the_message_only_while_it_applies(world):
    world.team(rules=[{"match": STORM, "message": HOME}])
    world.start()
    lines = []
    for code in ("05", "15"):
        world.poll(wind(千代田区=code))
        with world.bot.engine.step() as (step, connection):
            lines.append(status(connection, step.rulebook.teams.values(), world.now, 60).teams[0].own_words)
    assert lines == [(f"📌 tokyo からの連絡：{HOME}（対象：暴風警報 発表中：千代田区）",), ()]


def test_an_escalation_has_the_message(world):
    rule = {"match": STORM, "message": HOME, "acknowledge": {"within": "5m", "then": {"slack": "#general"}}}
    world.team(rules=[rule])
    world.start()
    world.poll(wind(千代田区="05"))
    world.poll(minutes=6)
    assert [HOME in str(post["blocks"]) for post in world.slack.posts if "未確認" in post["text"]] == [True]


# min_level


def test_min_level_is_of_kinds_that_have_a_level(bot):
    bot.follow(areas="千代田区", min_level="警戒レベル3以上")
    bot.receive(wind(千代田区="35"), rain(千代田区="10"), landslide(千代田区="09"))
    assert bot.story == [[("issued", None, "09")]]


# all_of


def test_all_of_begins_worsens_and_ends_and_the_other_part_is_named(bot):
    bot.team(rules=[{"match": BOTH, "message": HOME}])
    bot.receive(rain(千代田区="03"), wind(千代田区="05"), rain(千代田区="03"), rain(千代田区="43"), wind(千代田区=""))
    bot.receive(rain(千代田区=""))
    assert subjects(bot) == [
        "🟥 レベル３大雨警報＋暴風警報 同時に発表中：千代田区",
        "🟪 レベル４大雨危険警報＋暴風警報 同時に発表中：千代田区",
        "🟪 レベル４大雨危険警報＋暴風警報 同時ではなくなりました：千代田区（レベル４大雨危険警報は発表中）",
    ]
    assert [bool(message.messages) for message in bot.messages] == [True, True, False]
    assert not any("⬜" in letter.subject or "すべて" in letter.text for letter in bot.letters)


def test_beside_a_plain_rule_its_end_has_no_white_mark_either(bot):
    bot.team(rules=[{"match": BOTH}, {"match": STORM}])
    bot.receive([rain(千代田区="03"), wind(千代田区="05")], wind(千代田区=""))
    assert "\n🔸 レベル３大雨警報＋暴風警報 同時ではなくなりました\n" in bot.text
    assert "（レベル３大雨警報は発表中）" in subjects(bot)[-1]


def test_the_milder_part_worsening_is_told(bot):
    bot.follow(**BOTH)
    bot.receive([rain(千代田区="33"), wind(千代田区="05")], wind(千代田区="35"))
    assert bot.changes == ["issued", "raised"]


def test_parts_in_different_towns_or_at_different_times_are_nothing(bot):
    bot.follow(**BOTH)
    bot.receive(rain(千代田区="03"), wind(新宿区="05"), [wind(千代田区="05"), rain(千代田区="")])
    assert bot.messages == []


def test_an_advisory_that_remains_is_not_under_a_white_mark(bot):
    bot.follow(areas="千代田区", all_of=[{"hazards": "thunder"}, {"hazards": "tornado"}])
    bot.receive(others(千代田区="14"), tornado("千代田区"))
    bot.wait(hours=2)
    assert subjects(bot)[1].startswith("🟨 ")
    assert subjects(bot)[1].endswith("同時ではなくなりました：千代田区（雷注意報は発表中）")


def test_a_part_that_outgrows_its_kinds_still_counts(bot):
    bot.follow(areas="千代田区", all_of=[{"kinds": "03"}, {"kinds": "05"}])
    bot.receive([rain(千代田区="03"), wind(千代田区="05")], rain(千代田区="43"))
    assert bot.changes == ["issued", "raised"]


def test_a_combination_that_passed_in_quiet_hours_is_not_called_lifted(bot):
    bot.team(quiet_hours="12:00-13:00", rules=[{"match": BOTH}])
    bot.receive([rain(千代田区="03"), wind(千代田区="05")], wind(千代田区=""))
    bot.wait(hours=1)
    assert subjects(bot) == [
        "【まとめ】🟥 レベル３大雨警報＋暴風警報が同時に出ていました：千代田区（レベル３大雨警報は発表中）"
    ]


def test_a_drill_does_not_combine_with_what_is_real(bot):
    bot.follow(**BOTH, drills=True)
    bot.receive(rain(千代田区="03"), wind(千代田区="05", change={"mode": "訓練"}))
    assert bot.messages == []
    bot.receive(rain(千代田区="03", change={"mode": "訓練"}))
    assert subjects(bot)[0].startswith("【訓練】")


def told(world):
    return [post["text"] for post in world.slack.posts if "＋" in post["text"]]


def test_all_of_outlives_restarts_and_edits_and_is_nothing_to_other_teams(world):
    world.team("other", notify=[{"slack": "#general"}])
    world.team(threads=False)
    world.start()
    world.poll(rain(千代田区="03"), wind(千代田区="05"))
    world.team(threads=False, rules=[{"name": "both", "match": BOTH}])
    world.reload()
    assert len(told(world)) == 1
    world.team(
        threads=False, rules=[{"name": "renamed", "match": BOTH | {"all_of": [{"hazards": "風"}, {"hazards": "雨"}]}}]
    )
    world.start()
    world.poll()
    assert len(told(world)) == 1
    teams = {team["team"]: team for team in json.loads(world.cli("status", "--json").stdout)["teams"]}
    assert {name: any("＋" in c["name"] for c in team["columns"]) for name, team in teams.items()} == {
        "other": False,
        "tokyo": True,
    }
    world.poll(wind(千代田区="", before={"千代田区": "05"}))
    assert "同時ではなくなりました" in told(world)[1]


def test_a_removed_combination_is_not_an_end(world):
    world.team(threads=False, rules=[{"match": BOTH}])
    world.start()
    world.poll(rain(千代田区="03"), wind(千代田区="05"))
    world.team(threads=False, rules=[{"match": {"min_severity": "danger"}}])
    world.reload()
    assert "解除ではありません" in told(world)[1]


# What cannot work


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        ({"match": {"all_of": [{"hazards": "rain"}]}}, "from 2 to 10"),
        ({"match": {"all_of": [{"hazards": "rain"}, {"hazards": "earthquake"}]}}, "not an event or a forecast"),
        ({"match": {"all_of": [{"hazards": "rain"}, {"forecast": {"wind": 10}}]}}, "not an event or a forecast"),
        ({"match": {"all_of": [{"hazards": "rain"}, {"areas": "新宿区"}]}}, "unknown key areas"),
        ({"match": {"all_of": [{"hazards": "rain"}, {"hazards": "wind", "min_level": 3}]}}, "never fires"),
        ({"match": {"hazards": "snow", "all_of": [{"hazards": "rain"}, {"min_level": 3}]}}, "Keep one"),
        ({"match": {"min_level": 1}}, "not an alert level"),
        ({"match": {"forecast": {"within": "3h"}}}, "needs a figure"),
        ({"match": {"forecast": {"wind": "10mm"}}}, "takes a number"),
        ({"match": {"forecast": {"wind": 10}, "min_severity": "warning"}}, "does not apply to a forecast"),
        ({"match": {"forecast": {"wave": 3}, "areas": "熊谷市"}}, "inland"),
        ({"match": {"statuses": "解除"}, "message": "再開"}, "tells only of ends"),
        ({"report": {"at": "07:00", "since": "8d"}}, "not a time to look back to"),
    ],
)
def test_check_names_what_cannot_work(cli, tmp_path, rule, complaint):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/team.yaml", {"notify": "console", "rules": [rule]})
    result = cli("check", "--strict")
    assert (result.exit_code, complaint in result.output) == (1, True), result.output
