"""The commands, through the command line."""

import json
import subprocess
import sys
from datetime import timedelta

import pytest

from bot.families.warnings.kinds import Weather
from bot.made_up import builders
from bot.model.clock import JST, system_clock
from tests.support.mail import body
from tests.support.shared import needs_jma, paths
from tests.support.story import NOON, rain, snapshot, tornado, town, wind, write_yaml
from tests.support.world import environment, json_lines, keiho


def save(folder, *makers):
    folder.mkdir(exist_ok=True)
    made = [maker(NOON + timedelta(hours=7 * index)) for index, maker in enumerate(makers)]
    for telegram in made:
        (folder / telegram.name).write_bytes(bytes(telegram))
    return [folder / telegram.name for telegram in made]


def test_help_imports_nothing_heavy():
    script = "import sys, bot.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], env=environment(), capture_output=True, text=True, check=True
    )
    assert not {"pydantic", "sqlalchemy", "lxml", "rich", "jinja2", "yaml"} & set(loaded.stdout.split())


def test_parse_gives_one_line_per_telegram_and_carries_on_past_a_bad_one(cli, tmp_path):
    [good, other] = save(
        tmp_path,
        rain(千代田区="10", before={"千代田区": "03"}),
        lambda at: builders.Telegram("VPZJ50", "010000", at, "全般気象情報"),
    )
    result = cli("parse", write_yaml(tmp_path / "bad.xml", "<Report"), good, other, "missing.xml")
    first, second = json_lines(result.stdout)
    assert {key: first[key] for key in ("telegram", "office", "issued_at", "mode")} == {
        "telegram": "VPWW55",
        "office": "架空気象台",
        "issued_at": "2026-07-01T12:00:00+09:00",
        "mode": "通常",
    }
    contract = {
        "area_code": "1310100",
        "area_name": "千代田区",
        "hazard": "rain",
        "kind_code": "10",
        "kind_name": "レベル２大雨注意報",
        "severity": "advisory",
        "status": "警報から注意報",
        "in_force": True,
        "sighted": False,
    }
    assert [{key: alert[key] for key in contract} for alert in first["alerts"]] == [contract]
    assert (second["passed_over"], second["alerts"], result.exit_code) == (True, [], 1)
    assert [line[:16] for line in result.stderr.splitlines()] == [
        "bad.xml: not wel",
        "missing.xml: can",
        "Passed over 1 of",
    ]


@needs_jma
def test_parse_reads_all_of_jmas_files(cli):
    result = cli("parse", *paths("*"))
    assert (result.exit_code, len(json_lines(result.stdout))) == (0, len(paths("*")))


def test_replay_with_no_config_tells_warnings_for_all_japan_and_makes_no_database(cli, tmp_path):
    save(tmp_path / "t", rain(那覇市="10"), rain(那覇市="03"), rain(那覇市=""))
    issued, lifted = json_lines(cli("replay", "--json", "t").stdout)
    assert (issued["team"], issued["destination"], issued["rules"]) == ("japan", "console", ["warnings"])
    keys = ("area_code", "hazard", "change", "kind_code", "previous_kind_code", "sighted")
    assert [lifted["changes"][0][key] for key in keys] == ["4720100", "rain", "lifted", None, "03", False]
    assert cli("replay", "t").stdout.count("── japan → console ──") == 2
    assert [path.name for path in tmp_path.iterdir()] == ["t"]


def test_replay_plays_out_expiry_and_quiet_hours_at_their_own_times(cli, tmp_path):
    rules = [{"match": {"statuses": "expired"}}, {"match": {"hazards": "rain"}, "quiet_hours": "18:00-07:00"}]
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"notify": "console", "rules": rules})
    save(tmp_path / "t", tornado("千代田区"), rain(千代田区="03"))
    times = [message["time"] for message in json_lines(cli("replay", "--json", "t").stdout)]
    assert [NOON.fromisoformat(time).astimezone(JST).strftime("%d %H:%M") for time in times] == ["01 13:00", "02 07:00"]


def test_replay_sends_only_with_send_and_marks_it(world):
    world.team(notify=[{"slack": "#bosai"}, {"email": "a@example.com"}])
    save(world.folder / "t", rain(千代田区="03"), rain(千代田区=""))
    world.cli("replay", "t")
    assert world.slack.posts == []
    assert world.cli("replay", "--send", "t").returncode == 0
    assert world.slack.titles() == [mail["Subject"] for mail in world.mail.mails]
    assert [title[:11] for title in world.slack.titles()] == ["【テスト・過去の電文】"] * 2
    world.mail.refuse = lambda address: "550 Gone"
    assert world.cli("replay", "--send", "t").returncode == 1
    assert world.cli("--language", "ja", "replay", "--send", "t").returncode == 1
    assert not (world.folder / "keiho.db").exists()


def test_the_demo_rises_to_level_5_and_clears_for_three_teams_and_leaves_nothing_behind(tmp_path):
    result = keiho("demo", cwd=tmp_path)
    messages = [message.splitlines() for message in result.stdout.split("── ")[1:]]
    assert (result.returncode, len({lines[0].split()[0] for lines in messages}), list(tmp_path.iterdir())) == (0, 3, [])
    assert all(lines[1].startswith(("【テスト・架空の情報】", "[TEST, made up]")) for lines in messages)
    assert (
        0
        < result.stdout.index("目撃情報あり")
        < result.stdout.index("レベル５大雨特別警報")
        < result.stdout.index("すべて解除")
        < result.stdout.index("地域の最大震度5強")
        < result.stdout.index("津波警報")
        < result.stdout.index("震度5強：千代田区")
    )


def test_the_demo_can_go_to_real_destinations_marked_and_without_ringing(live):
    live.team(areas="那覇市", notify=[{"slack": "#bosai", "mention": "@channel"}, {"email": "a@example.com"}])
    assert live.cli("demo", "--config", "config.yaml", "--send").returncode == 0
    assert any("レベル５大雨特別警報 発表：那覇市" in title for title in live.slack.titles())
    assert all(post["text"].startswith("【テスト・架空の情報】") for post in live.slack.posts + live.slack.edits)
    assert len(live.mail.mails) == len(live.slack.posts)
    assert all(body(mail).startswith("【テスト・架空の情報】") for mail in live.mail.mails)
    assert (live.jma.requests, (live.folder / "keiho.db").exists()) == ([], False)


@pytest.mark.parametrize(
    ("arguments", "stdin"),
    [
        (
            [
                "--areas",
                "千代田区、東京都府中市",
                "--min-severity",
                "danger",
                "--slack",
                "#bosai",
                "--email",
                "a@example.com",
            ],
            "",
        ),
        ([], "府中市\n千代田区, 東京都 府中市\n4\nhttps://hooks.example/secret\n#bosai a@example.com\n"),
    ],
    ids=["flags", "questions"],
)
def test_init_writes_a_working_config_and_team(cli, tmp_path, arguments, stdin):
    assert "SLACK_BOT_TOKEN" in cli("init", *arguments, stdin=stdin).stdout
    assert (cli("check", "--strict").exit_code, cli("test").stdout.splitlines()[-1]) == (0, "1 passed, 0 failed")
    save(tmp_path / "t", rain(東京都府中市="03"), rain(東京都府中市="43"))
    assert [m["destination"] for m in json_lines(cli("replay", "--json", "t").stdout)] == [
        "slack:#bosai",
        "email:a@example.com",
    ]


def test_init_replaces_nothing_and_leaves_example_teams_out(cli, tmp_path):
    write_yaml(tmp_path / "rules/example.yaml", "notify: console\nrules: [name: a]")
    cli("init", "--slack-webhook")
    config = (tmp_path / "config.yaml").read_text("utf-8")
    assert cli("check", "--strict").stdout == "OK: 1 team, 4 rules.\n"
    assert "exists already" in cli("init").stderr
    assert cli("init", "--team", "second").exit_code == 0
    assert (tmp_path / "config.yaml").read_text("utf-8") == config


@pytest.mark.parametrize("query", ["横浜", "よこはま", "ヨコハマ", "Yokohama", "14100", "1410000"])
def test_areas_finds_a_place_and_shows_what_it_resolves_to(cli, query):
    assert any(
        "神奈川県横浜市" in line and "横浜市北部 1410011" in line for line in cli("areas", query).stdout.splitlines()
    )


def test_areas_reads_romaji_however_long_vowels_are_spelt_and_says_when_nothing_matches(cli):
    assert {json_lines(cli("areas", "--json", query).stdout)[0]["name"] for query in ("Kōchi", "kouchi", "KOCHI")} == {
        "高知県"
    }
    assert cli("areas", "アトランティス").exit_code == 1


def test_kinds_lists_codes_only_where_a_rule_can_use_them(cli):
    listed = {kind["name"]: kind["code"] for kind in json_lines(cli("kinds", "--json").stdout)}
    assert (listed["レベル４土砂災害危険警報"], listed["レベル４氾濫危険警報"], listed["竜巻注意情報"]) == (
        "49",
        "",
        "",
    )
    assert "土砂災害警戒情報" in cli("kinds").stdout


def test_send_test_reaches_each_destination_and_explains_each_failure(world):
    world.team(notify=[{"slack": ["#bosai", "#general"]}, {"email": ["a@example.com", "b@example.com"]}])
    world.slack.fail("#general", "not_in_channel")
    world.mail.refuse = {"b@example.com": "550 Unknown"}.get
    result = world.cli("send-test")
    assert (result.returncode, result.stdout.splitlines()) == (
        1,
        [
            "ok     slack:#ops",
            "ok     slack:#bosai",
            "FAILED slack:#general: Slack: not_in_channel. Type `/invite @Keiho` in the channel.",
            "ok     email:a@example.com",
            "FAILED email:b@example.com: SMTP: 550 Unknown. Check the address.",
        ],
    )
    assert world.slack.titles() == [world.mail.mails[0]["Subject"]] == ["【テスト】Keihoからのテスト通知です"]


def test_a_failing_team_test_says_why(cli, tmp_path):
    [file] = save(tmp_path, rain(千代田区="03"))
    tests = [
        {"name": "file", "given": {"telegrams": file.name}, "expect": "console"},
        {"name": "wrong", "given": {"kinds": "10", "areas": "千代田区"}, "expect": "console"},
        {"name": "noisy", "given": {"kinds": "03", "areas": "東京都"}, "expect": "silence"},
        {"name": "nowhere", "given": {"kinds": "43", "river": "淀川"}, "expect": "silence"},
        {"name": "missing", "given": {"telegrams": "nowhere.xml"}, "expect": "silence"},
    ]
    team = write_yaml(
        tmp_path / "a.yaml", {"notify": "console", "rules": [{"match": {"min_severity": 3}}], "tests": tests}
    )
    result = cli("test", team)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, "1 passed, 4 failed")
    assert "expected console, got silence" in result.stdout
    assert "min_severity failed: wants warning or worse; this is advisory" in result.stdout


def test_explain_says_for_each_rule_what_held_or_failed(cli, tmp_path):
    rules = [
        {"name": "hit", "match": {"hazards": "rain"}},
        {"name": "elsewhere", "match": {"areas": "那覇市"}},
        {"name": "worse", "match": {"areas": "千代田区", "kinds": 33}},
        {"name": "ends", "match": {"statuses": "解除"}},
        {"name": "asleep", "quiet_hours": "11:00-13:00", "notify": {"slack": "#night"}},
    ]
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"notify": "console", "rules": rules})
    lines = [line.strip() for line in cli("explain", *save(tmp_path, rain(千代田区="03"))).stdout.splitlines()]
    assert {
        "match: レベル３大雨警報 issued in 千代田区",
        "hazards held: wants rain; this is rain",
        "no match: areas failed. The changes are in 千代田区, which it does not watch.",
        "kinds failed: wants 33; this is 03 (レベル３大雨警報)",
        "statuses failed: wants 解除; this is issued, 発表",
        "→ a, console: would be sent: 🟥 レベル３大雨警報 発表：千代田区",
        "→ a, slack:#night: would be held (quiet hours): 🟥 レベル３大雨警報 発表：千代田区",
    } <= set(lines)


def test_explain_and_history_answer_from_the_database(each_database):
    world = each_database.start()
    world.poll(rain(千代田区="10"))
    world.slack.fail("#bosai", 429)
    world.poll(rain(千代田区="03"))
    world.poll()
    why = world.cli("explain", "tokyo", "2026/7/1 12:00").stdout
    assert why == world.cli("explain", "--team", "tokyo", "--at", "2026-07-01T03:00Z").stdout
    assert why.index("min_severity failed") < why.index("→ slack:#bosai: sent 2026-07-01 12:03:00 after 2 tries")
    assert "No telegram for the areas of tokyo" in world.cli("explain", "tokyo", "2026-06-01 12:00").stdout
    [sent] = json_lines(world.cli("history", "--json").stdout)
    assert (sent["state"], sent["attempts"], sent["subject"]) == ("sent", 2, "🟥 レベル３大雨警報 発表：千代田区")


def test_status_shows_what_is_in_force_and_how_old_the_data_is(world):
    assert "There is no database" in world.cli("status").stderr
    world.start().poll(rain(千代田区="43"), wind(千代田区="15"))
    shown = world.cli("status").stdout
    assert shown.startswith("STALE: ")
    assert "千代田区: ★ レベル４大雨危険警報, ● 強風注意報" in shown
    assert json.loads(world.cli("status", "--json", "tokyo").stdout)["stale"] is True


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mute", "tokio", "--for", "2h"], "Did you mean tokyo?"),
        (["mute", "tokyo", "--for", "2"], "with a unit"),
        (["explain", "tokyo", "yesterday"], "not a date and time"),
        (["run", "--config", "nowhere.yaml"], "nowhere.yaml: cannot be read"),
        (["replay", "rules"], "no telegram"),
        (["demo", "--send"], "needs --config"),
    ],
)
def test_a_users_mistake_is_one_clear_message(cli, world, arguments, message):
    world.team()
    world.configure()
    result = cli(*arguments)
    assert (result.exit_code > 0, result.stdout, message in result.stderr) == (True, "", True)


@pytest.mark.parametrize(
    "database", ["sqlite:///no/such/folder/keiho.db", "sqlite:///config.yaml", "postgresql://u:made-up@127.0.0.1:9/d"]
)
def test_a_database_that_cannot_be_used_is_one_clear_message(world, database):
    world.team()
    world.configure(database=database)
    (world.folder / "no").touch()
    result = world.cli("run")
    assert (result.returncode, "the database" in result.stderr, "made-up" in result.stderr) == (1, True, False)
    assert "base_url" in (world.folder / "config.yaml").read_text("utf-8")


def test_backtest_counts_a_drafts_messages_per_day_over_a_folder(cli, tmp_path):
    save(tmp_path / "t", *(rain(千代田区=kind) for kind in ("10", "03", "43", "")))
    draft = write_yaml(
        tmp_path / "draft.yaml", {"notify": ["console", {"slack": "#a"}], "rules": [{"match": {"min_severity": 3}}]}
    )
    result = cli("backtest", "--json", "--rules", draft, "t")
    assert json_lines(result.stdout) == [{"team": "draft", "messages": 3, "days": {"2026-07-01": 1, "2026-07-02": 2}}]


def test_backtest_takes_from_the_feed_only_what_it_needs_and_only_once(live):
    live.team()
    live.publish(rain(千代田区="33"), ago=timedelta(days=5))
    live.publish(rain(千代田区="03"), rain(那覇市="03"), snapshot(), ago=timedelta(days=1))
    live.publish(builders.timeline(system_clock(), [town("千代田区")], {Weather.RAIN: (3,)}), rain(千代田区=""))
    live.jma.scrolled_off = 4
    first, second = live.cli("backtest", "--days", 2), live.cli("backtest", "--days", 2)
    assert first.stdout == second.stdout
    assert (first.stdout.split()[-2:], "100%" in first.stderr) == (["total", "2"], True)
    assert live.jma.downloads == ["VPWW55_130000"] * 2
