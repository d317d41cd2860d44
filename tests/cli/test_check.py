"""`keiho check`: every mistake, with its file, its line and its fix."""

import random
import shutil
from pathlib import Path

import pytest

from bot.documents.problems import ProblemsError
from bot.rules.loading import load_team
from bot.settings.config import load_config
from tests.support.shared import ROOT
from tests.support.story import write_yaml

CONFIG = "slack:\n  token: ${TOKEN}\n  webhooks:\n    osaka: ${OSAKA}\n"


@pytest.fixture
def check(cli, tmp_path):
    def run(team, *options, config=CONFIG):
        write_yaml(tmp_path / "config.yaml", config)
        write_yaml(tmp_path / "rules/tokyo.yaml", team)
        result = cli("check", *options)
        return result.exit_code, [line for line in result.stderr.splitlines() if ": note: " not in line]

    return run


def rule(match="min_severity: warning", notify="console", more=""):
    return f"rules:\n  - match:\n      {match}\n    notify:\n      - {notify}\n    {more}\n"


def test_the_example_passes_with_no_secrets_set_and_its_teams_pass_their_tests(cli):
    assert cli("check", "--strict", "--config", ROOT / "config.example.yaml").stdout == "OK: 4 teams, 13 rules.\n"
    assert cli("test", "--config", ROOT / "config.example.yaml").stdout.endswith("13 passed, 0 failed\n")


@pytest.mark.parametrize(
    ("team", "line", "message"),
    [
        (rule("areas: 府中市"), 3, "府中市 could be 東京都府中市 or 広島県府中市. Write one of those."),
        (rule("hazard: rain"), 3, "unknown key hazard. Did you mean hazards?"),
        (rule("kinds: 大雨警砲"), 3, "Did you mean 大雨警報"),
        (rule("kinds: 51"), 3, "Other kinds go by name"),
        (rule("kinds: 警報"), 3, "Write `min_severity: 警報`"),
        (rule("statuses: 発令"), 3, "発令 is not a status"),
        (rule("rivers: 荒川"), 3, "830304000100 (埼玉県・東京都)"),
        (rule("rivers: 利根河"), 3, "Did you mean 利根川"),
        (rule("within: 48"), 3, "Write it with a unit"),
        (rule("areas:"), 3, "areas is empty"),
        (rule("areas: []"), 3, "areas is empty"),
        (rule("areas: 、"), 3, "areas is empty"),
        (rule("areas: {a: b}"), 3, "takes plain values"),
        (rule("areas_from: nowhere.csv"), None, "cannot be read"),
        (rule("kinds: 33\n      Kinds: 39"), 4, "kinds is also set on line 3"),
        (rule(notify="slack: #bosai"), 5, 'YAML reads #bosai as a comment. Write "#bosai" with quotes.'),
        (rule(notify="slack: [#a, #b]"), 5, "Put quotes around a channel"),
        (rule(notify="slack: bosai, #general"), 5, "the rest of this line as a comment"),
        (rule(notify='slack: "#a"、"#b"'), 5, "Put brackets"),
        (rule(notify="slack: https://hooks.example/made-up"), 5, "a webhook's URL is a secret"),
        (rule(notify="console: false"), 5, "names no destination"),
        ("areas: 府中市\n" + rule(notify="slack_webhook: osaca"), 6, "no osaca under"),
        (rule(notify="slack_webhook: osaca"), 5, "no osaca under slack.webhooks. Did you mean osaka?"),
        (rule(notify="email: soumu@example,com"), 5, "is not a mail address"),
        (rule(notify="soumu@example.com"), 5, "as in `- email: soumu@example.com`"),
        (rule(notify="slack: a\n        mention: @channel"), 6, 'as in "@channel"'),
        (rule(notify="slack: a\n        mention: tanaka"), 6, "cannot mention tanaka by name"),
        (rule(more="kinds: 33"), 6, "kinds belongs under match"),
        (rule(more="template: tornade"), 2, "no template called tornade. Did you mean tornado?"),
        (rule(more="quiet_hours: 22:00"), 6, "not a span of hours"),
        (rule(more="active: {days: 2026-02-30}"), 6, "not in the calendar"),
        ("rules:\n  - name: a\n", 2, "nowhere to send"),
        ("notify: console\nrules:\n  - name: a\n  - name: a\n", 4, "also called a"),
        ("rules:\n\t- name: a\n", 2, "spaces, not tabs"),
        ("team: a\n", 1, "rules is missing"),
        ("", 1, "the file is empty"),
        ("a: 1\x01\n", 1, "control character"),
        ("rules: " + "[" * 40 + "]" * 40, 1, "nested deeper than the limit"),
        ("rules: " + "[" * 100_000, 1, "nest"),
        ("a: &a [*a]\n", 1, "aliases expand beyond the limit"),
        (
            "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            None,
            "aliases expand",
        ),
        ("#" * 3_000_000, None, "larger than the limit"),
    ],
    ids=lambda value: value[-40:] if isinstance(value, str) else "",
)
def test_a_mistake_is_an_error_with_its_line_and_fix(check, team, line, message):
    code, problems = check(team)
    assert code == 1
    assert any(message in problem and (not line or f"tokyo.yaml:{line}: " in problem) for problem in problems), problems


@pytest.mark.parametrize(
    ("match", "message"),
    [
        ("kinds: [04, 18]", "04 (洪水警報), 18 (洪水注意報) never comes on the current feed"),
        ("kinds: [03, 33]", "not 43 (レベル４大雨危険警報)"),
        ("kinds: [03, 33]", "add 09 (レベル３土砂災害警報), 49 (レベル４土砂災害危険警報), 39"),
        ("kinds: [08, 38]", "not 48"),
        ("kinds: 暴風警報", "not 35 (暴風特別警報)"),
        ("kinds: 氾濫警戒情報", "not レベル４氾濫危険警報, レベル５氾濫特別警報"),
        ("{hazards: wave, areas: 奈良市}", "inland"),
        ("{hazards: thunder, min_severity: warning}", "never fires"),
        ("{hazards: [rain, tornado], min_severity: warning}", "rule out every kind of tornado"),
        ("{areas: 千代田区, except_areas: 東京都}", "never fires"),
        ("{areas: 那覇市, rivers: 太平川}", "never fires"),
        ("{hazards: rain, within: 48h}", "narrow outlooks only"),
        ("{hazards: rain, conditions: 土砂災害}", "Use `hazards: landslide`"),
        ("{possibility: 中}", "中 without 高"),
        ("{conditions: うねる}", "Did you mean うねり?"),
    ],
)
def test_a_rule_that_cannot_fire_or_will_miss_something_is_a_warning(check, match, message):
    code, problems = check(rule(match))
    assert (code, check(rule(match), "--strict")[0]) == (0, 1)
    assert any(message in problem and "tokyo.yaml:2: warning: " in problem for problem in problems), problems


@pytest.mark.parametrize("match", ["kinds: [33, 39, 暴風特別警報]", "{hazards: wave, areas: 千葉県}", "sighted: here"])
def test_a_sound_rule_draws_no_warning(check, match):
    assert check(rule(match), "--strict") == (0, [])


@pytest.mark.parametrize(
    ("team", "message"),
    [
        (rule("{areas: 横浜市, except_areas: 横浜市鶴見区}"), "leaves out all of 横浜市北部"),
        (rule(more="active: {days: 2020-08-13}"), "active on no day"),
        (rule(more='quiet_hours: [weekdays, "22:00-06:00"]'), "one is whole days"),
        ("notify: console\nrules:\n  - name: a\n  - match: {kinds: 35}", "dash a slip?"),
    ],
)
def test_a_file_that_may_not_mean_what_it_says_is_a_warning(check, team, message):
    code, [problem] = check(team, "--strict")
    assert (code, message in problem) == (1, True)


def test_files_that_would_be_overlooked_are_pointed_out(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml.txt", "")
    assert "config.yaml.txt: warning: not read" in cli("check").stderr
    for name, text in {
        "config.yaml": "",
        "rules/a.yaml": rule(),
        "rules/b.ymal": "",
        "templates/default.txt.j2.txt": "",
    }.items():
        write_yaml(tmp_path / name, text)
    assert cli("check").stdout == "0 errors, 2 warnings.\n"


def test_a_template_is_found_by_the_name_of_its_file_and_full_width_braces_are_an_error(check, tmp_path):
    write_yaml(tmp_path / "templates/Footer.j2", "｛｛ title ｝｝")
    write_yaml(tmp_path / "templates/警報１.txt.j2", '{% include "Footer.j2" %}')
    [problem] = check(rule(more="template: 警報１"))[1]
    assert "Footer.j2:1: full-width braces" in problem


def test_on_the_legacy_feed_the_old_codes_are_right(check):
    assert check(rule("kinds: [03, 33, 04]"), "--strict", config="feed: {formats: legacy}") == (0, [])


def test_every_problem_is_reported_at_once(check, tmp_path):
    write_yaml(tmp_path / "templates/own.txt.j2", "{{ title }}\n{{ groups[0].previous.name }}")
    write_yaml(tmp_path / "rules/saved-by-notepad.yaml.txt", "")
    team = """notify: console
rules:
  - match: {areas: [府中市, 東京], kind: 3}
  - match: {kinds: 04}
    notify: {slack_webhook: x}
"""
    places = [problem.split(": ")[0].replace("\\", "/") for problem in check(team)[1]]
    assert places == [
        "rules/saved-by-notepad.yaml.txt",
        *["rules/tokyo.yaml:3"] * 3,
        "rules/tokyo.yaml:4",
        "rules/tokyo.yaml:5",
        "templates/own.txt.j2:2",
    ]


def test_a_template_is_tried_on_every_kind_of_change(check, tmp_path):
    write_yaml(tmp_path / "templates/own.html.j2", "x\n{% if groups[0].change == 'cancelled' %}{{ oops }}{% endif %}")
    code, [problem] = check(rule())
    assert (code, "own.html.j2:2: UndefinedError: 'oops'" in problem) == (1, True)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("feed:\n  interval: 5", "config.yaml:2: JMA's feed changes once a minute"),
        ("feed:\n  intervall: 60", "Did you mean interval?"),
        ("web:\n  listen: 0.0.0.0:8730", "needs web.token"),
        ("email:\n  security: ssl", "Write starttls, tls or none"),
        ("email:\n  ca_file: none.pem", "no file none.pem"),
        ("email:\n  oauth: {provider: google}", "email.oauth.refresh_token is missing"),
        ("database: mysql://user:made-up@host/db", "database takes sqlite"),
        ("slack:\n  webhooks:\n    a: made-up", "a is not a URL"),
        ('slack:\n  token: "made-up', "not valid YAML"),
        ("rules: elsewhere", "cannot be read"),
    ],
)
def test_a_mistake_in_the_config_is_an_error_that_quotes_no_secret(check, config, message):
    code, problems = check(rule(), config=config)
    assert (code, message in "".join(problems), "made-up" in "".join(problems)) == (1, True, False), problems


def test_a_mistake_in_the_config_does_not_hide_those_in_the_teams(check):
    assert len(check(rule("areas: 府中市"), config="colour: red")[1]) == 2


def test_variables_are_expanded_in_the_config_and_never_in_team_files(tmp_path, monkeypatch):
    monkeypatch.setenv("NAME", "a: [b")
    assert load_config(write_yaml(tmp_path / "c.yaml", "operator:\n  name: ${NAME}")).file.operator.name == "a: [b"
    assert load_team(write_yaml(tmp_path / "t.yaml", "team: ${NAME}\n" + rule())).team.name == "${NAME}"


def test_mutated_config_team_and_site_files_never_crash(tmp_path):
    rng, outcomes = random.Random(7), set()
    folder = Path(shutil.copytree(ROOT / "rules", tmp_path / "rules"))
    originals = {path: path.read_text("utf-8") for path in sorted(folder.iterdir())}
    originals[tmp_path / "config.yaml"] = (ROOT / "config.example.yaml").read_text("utf-8")
    for _ in range(600):
        path = rng.choice(list(originals))
        text, at = originals[path], rng.randrange(len(originals[path]))
        insert = rng.choice(
            ["", "", "\n", ": ", "- ", "[", "{}", "~", "&a ", "*a", "<<: ", "? ", "!!int ", "\u3000", '"', "\0", "²"]
        )
        path.write_text(text[:at] + insert + text[at + rng.randrange(12) :], "utf-8")
        try:
            team = folder / "construction.yaml" if path.suffix == ".csv" else path
            outcomes.add(bool(load_team(team).team if path.parent == folder else load_config(path)))
        except ProblemsError:
            outcomes.add(False)
        path.write_text(text, "utf-8")
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("config", "said"),
    [
        ("dmdata:\n  api_kee: ${KEIHO_NOT_SET}", "config.yaml:2: unknown key api_kee. Did you mean api_key?"),
        ("databse: ${KEIHO_NOT_SET}", "config.yaml:1: unknown key databse. Did you mean database or dmdata?"),
        ("web:\n  tokn: ${KEIHO_NOT_SET}", "config.yaml:2: unknown key tokn. Did you mean token?"),
        ("msteams:\n  a:\n    urll: ${KEIHO_NOT_SET}", "config.yaml:3: unknown key urll. Did you mean url?"),
    ],
)
def test_a_misspelt_key_is_found_though_its_variable_is_unset(check, config, said):
    status, lines = check("areas: 千代田区\nnotify: console\nrules: [{name: all}]", config=config)
    assert (status, said in lines) == (1, True), lines
