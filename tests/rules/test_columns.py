"""`{column: NAME}`: each recipient hears of its own rows, and of no others."""

from datetime import timedelta

import pytest

from bot.documents.problems import Gravity
from bot.insight import selftests
from bot.messages.rendering import Renderer
from bot.model import limits
from bot.model.destinations import Channel
from bot.pipeline import acknowledgements, escalations
from bot.pipeline.step import Step
from bot.rules.loading import load_team
from tests.support.chain import HEAD_OFFICE, MANAGERS, STORES, named, short, stores
from tests.support.story import NOON, rain, wind, write_yaml

WARNINGS = {"name": "warnings", "match": {"min_severity": "警報"}}


def chain(bot, *rows, rule=None, **keys):
    stores(bot.folder, *rows)
    bot.team(**{"areas_from": "stores.csv", "notify": [MANAGERS], "rules": [WARNINGS | (rule or {})], **keys})


def load(folder, *rows, **keys):
    stores(folder, *rows)
    usual = {"areas_from": "stores.csv", "notify": [MANAGERS], "rules": [WARNINGS]}
    return load_team(write_yaml(folder / "team.yaml", {k: v for k, v in (usual | keys).items() if v}))


def of(bot, purpose):
    return [letter for letter in bot.letters if letter.purpose == purpose]


def test_each_manager_gets_one_message_about_their_own_rows_and_head_office_one_about_all(bot):
    chain(bot, notify=[MANAGERS, HEAD_OFFICE])
    bot.receive(rain(新宿区="03", 渋谷区="03"))
    assert named(bot.messages) == {"aoki": ["新宿店 渋谷店"], "baba": ["四谷店"], "#hq": ["新宿店 四谷店 渋谷店"]}


def test_an_address_that_is_written_with_and_without_capitals_is_one_person(bot):
    chain(bot, "新宿店,新宿区,営業中,Aoki@example.com,,", "渋谷店,渋谷区,営業中,aoki@example.com,,")
    bot.receive(rain(新宿区="03", 渋谷区="03"))
    assert named(bot.messages) == {"aoki": ["新宿店 渋谷店"]}


def test_no_sort_of_message_speaks_of_anothers_row_or_town(bot):
    chain(bot, remind="30m", report={"at": "13:00", "when_clear": True})
    bot.receive(rain(新宿区="03", 渋谷区="43"), wind(渋谷区="05"))
    bot.wait(minutes=50)
    bot.receive(rain(before={"新宿区": "03", "渋谷区": "43"}, 新宿区="", 渋谷区="43"))
    own = [letter for letter in bot.letters if short(letter.destination) == "baba"]
    assert sorted(letter.purpose for letter in own) == ["news", "news", "reminder", "report"]
    assert named(own) == {"baba": ["四谷店"] * 4}
    assert not any("渋谷" in letter.text + letter.html for letter in own)
    assert named(of(bot, "report")) == {"aoki": ["新宿店 渋谷店"], "baba": ["四谷店"], "chiba": [""]}


def test_a_report_can_have_a_column_of_its_own(bot):
    chain(bot, report={"at": "13:00", "notify": [{"email": {"column": "上司"}}, HEAD_OFFICE]})
    bot.receive(rain(新宿区="03"))
    bot.wait(minutes=55)
    assert named(of(bot, "report")) == {"east": ["新宿店 四谷店"], "#hq": ["新宿店 四谷店"]}


def test_a_destination_that_the_file_names_too_gets_one_message_about_everything(bot):
    chain(bot, notify=[MANAGERS, {"email": "baba@example.com"}])
    bot.receive(rain(新宿区="03"))
    assert named(bot.messages) == {"aoki": ["新宿店"], "baba": ["新宿店 四谷店"]}


def test_rows_that_are_alike_but_for_their_managers_reach_both(bot):
    chain(bot, "売店,新宿区,,aoki@example.com", "売店,新宿区,,baba@example.com")
    bot.receive(rain(新宿区="03"))
    assert named(bot.messages, ["売店"]) == {"aoki": ["売店"], "baba": ["売店"]}


@pytest.mark.parametrize("channel", [channel for channel in Channel if channel is not Channel.CONSOLE])
def test_every_channel_takes_a_column(bot, channel):
    address = {Channel.EMAIL: "a@example.com", Channel.SLACK: "#a"}.get(channel, "a")
    chain(bot, f"新宿店,新宿区,,{address}", notify=[{channel.value: {"column": "担当"}}])
    bot.receive(rain(新宿区="03"))
    assert [letter.destination for letter in bot.messages] == [(channel, address)]


@pytest.mark.parametrize(
    ("cell", "told", "gravity"),
    [
        ("a@example.com; b@example.com", ["a", "b"], None),
        ("ａ＠ｅｘａｍｐｌｅ．ｃｏｍ　b@example.com", ["a", "b"], None),
        ('"青木 太郎 <a@example.com>\nb@example.com"', ["a", "b"], None),
        ("a@example.com、青木", ["a"], Gravity.ERROR),
        ("青木", ["console"], Gravity.ERROR),
        ("", ["console"], Gravity.WARNING),
        ("#N/A", ["console"], Gravity.WARNING),
    ],
)
def test_a_cell_holds_any_number_of_addresses_and_a_bad_one_costs_only_itself(tmp_path, cell, told, gravity):
    team = load(tmp_path, f"新宿店,新宿区,,{cell}", "柏店,柏市,,chiba@example.com").team
    assert list(map(short, team.destinations)) == [*told, "chiba"]
    assert [(bad.problem.line, bad.problem.gravity) for bad in team.bad_cells] == [(2, gravity)] * bool(gravity)


@pytest.mark.parametrize("channel", ["slack", "webhook", "apprise"])
@pytest.mark.parametrize("cell", ["https://example.com/made-up", "${made-up}", "xoxb-made-up"])
def test_a_cell_never_names_a_url_or_a_secret_and_is_not_quoted(tmp_path, channel, cell):
    team = load(tmp_path, f"新宿店,新宿区,,{cell}", notify=[{channel: {"column": "担当"}}, HEAD_OFFICE]).team
    [bad] = team.bad_cells
    assert (list(map(short, team.destinations)), "made-up" in str(bad.problem)) == (["#hq"], False)


def test_a_manager_whose_only_row_is_unread_hears_that_and_never_of_calm_or_all_japan(bot):
    rows = "新宿店,新宿区,,aoki@example.com", "台北店,台湾台北市,,baba@example.com"
    chain(bot, *rows, report={"at": "13:00", "when_clear": True})
    assert named(bot.rehearsal.opening(NOON).letters, rows) == {"baba": ["台北店"]}
    bot.receive(rain(新宿区="03"))
    bot.wait(minutes=55)
    assert named(bot.letters, rows) == {"aoki": ["新宿店", "新宿店"]}


def test_a_named_coast_is_for_the_managers_who_are_near_it(tmp_path):
    rows = "梅田店,大阪市,,aoki@example.com", "松本店,松本市,,baba@example.com"
    team = load(tmp_path, *rows, rules=[{"match": {"tsunami_regions": "大阪府"}}]).team
    prefectures = [{town[:2] for town in share.in_sight} for share in team.shares]
    assert prefectures == [{"27"}, {"20"}]


BY_SLACK = {"slack": {"column": "担当"}}


def press(bot, letter):
    step = Step(bot.rehearsal.pipeline, bot.now)
    acknowledgements.acknowledge(step, letter.acknowledgements, "U1")
    return step.letters


def overdue(bot):
    step = Step(bot.rehearsal.pipeline, bot.now + timedelta(minutes=30))
    escalations.escalate(step)
    return step.letters


def asking(bot):
    rows = [row.replace("@example.com", "", 1) for row in STORES]
    then = [{"email": {"column": "上司"}}, HEAD_OFFICE]
    chain(bot, *rows, notify=BY_SLACK, rule={"acknowledge": {"within": "30m", "then": then}})


def test_a_rule_escalates_once_and_each_superior_hears_only_of_their_rows(bot):
    asking(bot)
    bot.receive(rain(新宿区="03"))
    assert named(overdue(bot)) == {"#hq": ["新宿店 四谷店"], "east": ["新宿店 四谷店"]}


def test_an_escalation_has_what_every_share_was_told(bot):
    asking(bot)
    bot.receive([rain(新宿区="03"), rain(柏市="03")])
    assert named(overdue(bot)) == {"#hq": ["新宿店 四谷店 柏店"], "east": ["新宿店 四谷店"], "west": ["柏店"]}


def to(letters, name):
    return [letter for letter in letters if short(letter.destination) == name][-1]


def test_a_managers_press_answers_for_no_other_store_even_in_the_same_town(bot):
    asking(bot)
    bot.receive([rain(新宿区="03"), rain(柏市="03")])
    press(bot, to(bot.messages, "#aoki"))
    letters = overdue(bot)
    assert named(letters) == {"#hq": ["四谷店 柏店"], "east": ["四谷店"], "west": ["柏店"]}
    assert all(one.subject.startswith("【未確認】") and "次の拠点でまだ確認されて" in one.text for one in letters)


def test_nobody_is_told_once_every_store_in_the_news_has_answered(bot):
    asking(bot)
    bot.receive(rain(新宿区="03"))
    for manager in ("#aoki", "#baba"):
        press(bot, to(bot.messages, manager))
    assert overdue(bot) == []


def test_a_press_answers_the_managers_earlier_news_and_not_another_sites(bot):
    asking(bot)
    bot.receive(rain(柏市="03"), rain(渋谷区="03"), rain(渋谷区="43"))
    press(bot, to(bot.messages, "#aoki"))
    told = [(short(letter.destination), "発表：柏市" in letter.subject) for letter in overdue(bot)]
    assert told == [("#hq", True), ("west", True)]


def test_a_press_by_those_who_hear_of_every_row_answers_for_all(bot):
    rule = {"acknowledge": {"within": "30m", "then": [{"slack": "#boss"}]}}
    chain(bot, *(row.replace("@example.com", "") for row in STORES), notify=[BY_SLACK, HEAD_OFFICE], rule=rule)
    bot.receive([rain(新宿区="03"), rain(柏市="03")])
    edits = press(bot, to(bot.messages, "#hq"))
    assert (overdue(bot), named(edits).keys()) == ([], {"#hq", "#aoki", "#baba", "#chiba"})


def test_a_superiors_press_answers_only_for_their_own_rows(bot):
    rule = {"acknowledge": {"within": "30m", "then": [{"slack": {"column": "上司"}}]}}
    chain(bot, *(row.replace("@example.com", "") for row in STORES), notify=BY_SLACK, rule=rule)
    bot.receive([rain(新宿区="03"), rain(柏市="03")])
    edits = press(bot, to(overdue(bot), "#west"))
    assert ("#west" in named(edits), named(edits).keys() & {"#east", "#aoki", "#baba"}) == (True, set())


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"notify": {"email": {"column": "担当者"}}}, "no column called 担当者. Did you mean 担当?"),
        ({"notify": {"email": {"colum": "担当"}}}, "or one column of the list as {column: 担当}"),
        ({"areas_from": None}, "sends to the column 担当, and has no list of sites"),
        ({"report": {"at": "07:00", "notify": {"email": {"column": "部長"}}}}, "no column called 部長"),
    ],
)
def test_a_column_that_cannot_work_is_an_error_in_the_team_file(tmp_path, keys, said):
    loaded = load(tmp_path, **keys)
    assert (loaded.team, [said in problem.message for problem in loaded.problems]) == (None, [True]), loaded.problems


def test_the_limits_count_one_rule_and_every_recipient(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RULES", 1)
    assert len(load(tmp_path).team.rules) == 1
    monkeypatch.setattr(limits, "DESTINATIONS", 2)
    assert "limit of 2 destinations" in load(tmp_path).problems[0].message


@pytest.mark.parametrize(
    ("kind", "expected", "passes"),
    [
        ("暴風警報", [MANAGERS, HEAD_OFFICE], True),
        ("暴風警報", [HEAD_OFFICE], False),
        ("暴風警報", [MANAGERS], False),
        ("強風注意報", [MANAGERS], False),
    ],
)
def test_a_teams_test_may_expect_a_column(tmp_path, kind, expected, passes):
    tests = [{"given": {"kinds": kind, "areas": "新宿区"}, "expect": expected}]
    team = load(tmp_path, notify=[MANAGERS, HEAD_OFFICE], tests=tests).team
    assert [not outcome.failure for outcome in selftests.run(team, Renderer())] == [passes]
