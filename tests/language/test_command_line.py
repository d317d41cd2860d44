import unicodedata
from types import SimpleNamespace

import pytest

from bot.cli import main
from bot.rules.loading import load_team
from tests.language.english import JAPANESE, english_lines
from tests.support.world import json_lines, keiho
from tools.catalogues import SOURCE


@pytest.fixture
def ja(cli):
    """What a command prints in Japanese, which has no English sentence."""

    def run(*arguments, stdin="", status=0):
        result = cli("--language", "ja", *arguments, stdin=stdin)
        assert (result.exit_code, english_lines(result.output)) == (status, []), result.output
        assert JAPANESE.search(result.output)
        return result.output

    return run


def columns(line):
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in line)


@pytest.mark.parametrize("command", ["", *main.commands])
def test_help_is_japanese_and_fits_the_terminal(ja, cli, command):
    lines = ja(*command.split(), "--help").splitlines()
    assert max(map(columns, lines)) <= 80
    assert not any(line.strip().startswith(("、", "。", "）")) for line in lines)
    assert english_lines(cli(*command.split(), "--help").output)


@pytest.mark.parametrize(
    "arguments",
    ["--language ja check -h", "check --language ja -h", "check -h --language=ja", "--help --language ja"],
)
def test_the_option_governs_help_wherever_it_stands(cli, arguments):
    assert cli(*arguments.split()).output.startswith("使い方: ")
    assert cli("check", "-h").output.startswith("Usage: ")


@pytest.mark.parametrize(
    ("variables", "arguments", "start"),
    [
        ({"KEIHO_LANGUAGE": "ja", "PYTHONIOENCODING": "ascii"}, [], "使い方: "),
        ({"KEIHO_LANGUAGE": "ja"}, ["--language", "en"], "Usage: "),
        ({"KEIHO_LANGUAGE": "nihongo", "LANGUAGE": "ja"}, [], "使い方: "),
    ],
)
def test_the_option_comes_before_the_variable_and_that_before_the_locale(variables, arguments, start):
    assert keiho(*arguments, "--help", **variables).stdout.startswith(start)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "コマンドを指定してください"),
        ("chek", "'chek' というコマンドはありません"),
        ("check --strct", "というオプションはありません"),
        ("check --strict=1", "値は指定できません"),
        ("check --config", "値が必要です"),
        ("check one two", "余分な引数"),
        ("sites", "次の引数が必要です"),
        ("history --limit many", "整数ではありません"),
        ("history --limit 0", "範囲"),
        ("history --since soon", "時間の長さとして読めません"),
        ("check --language fr", "いずれかを指定してください"),
        ("mute 総務", "どちらか一方"),
    ],
)
def test_a_mistyped_command_is_answered_in_japanese(ja, arguments, said):
    assert said in ja(*arguments.split(), status=2)


def test_from_nothing_to_a_tested_team_without_english(ja, tmp_path):
    asked = ja("init", stdin="千代田区\n大雨\n危険警報\n#bosai\n同じ\n")
    assert "[警報]" in asked
    assert "大雨 という段階はありません" in asked
    for name in "config.yaml", "rules/my-team.yaml":
        assert english_lines((tmp_path / name).read_text("utf-8")) == []
    assert "OK：問題はありません（チーム 1件、" in ja("check", "--strict")
    assert "成功 1件、失敗 0件" in ja("test")
    assert "すでにあります" in ja("init", "--areas", "横浜市", status=1)
    assert "SLACK_BOT_TOKEN" in ja("send-test", status=1)
    assert "まだありません" in ja("status", status=1)
    assert "対応する警報の発表区域" in ja("areas", "横浜")


def test_input_that_ends_in_the_middle_is_aborted_in_japanese(ja):
    assert ja("init", stdin="全国\n大雨\n", status=1).endswith("中止しました。\n")


def test_a_bot_that_has_never_read_the_feed_says_so_in_a_sentence(ja, cli):
    cli("init", "--areas", "千代田区")
    assert "通知を" in ja("mute", "my-team", "--for", "2時間")
    assert "まだ一度も確認できていません" in ja("status")
    assert cli("status").stdout.startswith("STALE: JMA's data has not been confirmed yet.\n")
    assert "通知0件と電文0件" in ja("retry")
    assert "件名" in ja("history")


@pytest.mark.parametrize(
    ("config", "said"),
    [
        ("rules: rules\n\tdatabase: a\n", "タブ"),
        ("slack:\n    token: a\n  pace: 1\n", "インデント（行頭の空白）がそろっていない"),
        ("rules: a: b\n", "ここに「キー: 値」は書けません"),
        ('rules: "rules\n', "引用符が閉じられていません"),
        ('rules: "C:\\Users\\keiho"\n', "Windows のパス"),
        ("rules: [a, b\n", "閉じ括弧"),
        ("rules: *all\n", "エイリアス"),
        ("%YAML 9\n", "書き方に誤りがあります"),
        ("rulse: rules\n", "rulse というキーはありません。rules の誤りではありませんか。"),
        ("operator:\n  notify:\n    - slack: #ops\n", "引用符で囲んでください"),
        ("slack: yes\n", "`キー: 値` の行を書きます"),
        ("feed: {interval: often}\n", "often"),
        ("rules: a\nrules: b\n", "1行目にも書かれています"),
        ("rules: nowhere\n", "ファイルまたはフォルダーがありません"),
    ],
)
def test_a_broken_config_speaks_japanese(ja, tmp_path, config, said):
    (tmp_path / "config.yaml").write_text(config, "utf-8")
    assert said in ja("check", status=1)


def test_a_refusal_by_the_system_names_the_file_in_japanese(ja, tmp_path):
    (tmp_path / "taken").touch()
    assert "フォルダーではありません" in ja("init", "--areas", "千代田区", "--dir", "taken", status=1)


@pytest.mark.parametrize(
    ("listed", "said"),
    [
        ("名称,住所\n本社,どこか\n", "「どこか」に市区町村が見つかりません"),
        ("名称,住所\n本社,府中市\n", "東京都府中市 または 広島県府中市"),
        ("名称,住所\n本社,同上\n支社,同上\n", "2行目と同じ"),
        ("名称,住所\n本社,\n", "本社 に市区町村も住所もありません"),
        ("名称,緯度,経度\n本社,35.68,139.76\n", "緯度・経度は読み取れません"),
        ('名称,住所\n本社,"千代田区\n', "CSV として読めません"),
        ("PK\x03\x04", "Excel のブックとして読めません"),
        ("", "拠点が1件もありません"),
    ],
)
def test_a_broken_list_of_sites_speaks_japanese(ja, tmp_path, listed, said):
    (tmp_path / "sites.csv").write_text(listed, "utf-8")
    assert said in ja("sites", "sites.csv", status=1)


@pytest.mark.parametrize("command", ["areas 横浜市", "kinds", "sites sites.csv"])
def test_json_has_the_same_keys_in_either_language(cli, tmp_path, command):
    (tmp_path / "sites.csv").write_text("本社,千代田区\n", "utf-8")
    japanese, english = (json_lines(cli(*command.split(), "--json", "--language", it).stdout) for it in ("ja", "en"))
    assert [list(row) for row in japanese] == [list(row) for row in english] != []


@pytest.mark.parametrize(
    ("platform", "setting", "config"),
    [
        ("win32", "$env:SLACK_BOT_TOKEN = '...'", "'Sato''s bot"),
        ("linux", "export SLACK_BOT_TOKEN='...'", """'Sato'"'"'s bot"""),
    ],
)
def test_init_advises_in_the_words_of_the_platforms_shell(cli, monkeypatch, platform, setting, config):
    monkeypatch.setattr("bot.setup.shell.sys", SimpleNamespace(platform=platform))
    said = cli("init", "--slack", "#bosai", "--dir", "Sato's bot").stdout
    assert f"  {setting}\n" in said
    assert f"keiho run --config {config}" in said


@pytest.mark.parametrize(
    ("match", "said"),
    [
        ("{hazards: tsunami}", "対象の地域に海岸がないため"),
        ("{hazards: volcano}", "噴火警報は何年も続く"),
        ("{hazards: heat}", "最も暑い日には通知されません"),
        ("{min_intensity: 9}", "9 は震度ではありません"),
        ("{rivers: ほげほげ}", "洪水予報の対象河川ではありません"),
    ],
)
def test_a_family_doubts_a_rule_in_japanese(cli, tmp_path, match, said):
    team = f"team: 総務\nareas: 松本市\nnotify: [console]\nrules:\n  - name: 規則\n    match: {match}\n"
    (tmp_path / "team.yaml").write_text(team, "utf-8")
    (tmp_path / "config.yaml").write_text("rules: team.yaml\n", "utf-8")
    assert said in cli("--language", "ja", "check").output


def test_a_damaged_telegram_is_refused_in_japanese(ja, tmp_path):
    (tmp_path / "cut.xml").write_text("<Report><Control>", "utf-8")
    assert "途中で切れているか" in ja("parse", "cut.xml", status=1)


def test_the_japanese_demo_has_the_same_rules_and_no_english_team():
    japanese, english = (
        [load_team(path).team for path in sorted((SOURCE / "demo/teams" / it).iterdir())] for it in ("ja", "en")
    )
    assert {team.language for team in japanese} == {"ja"}
    assert [[rule.selection for rule in team.rules] for team in japanese] == [
        [rule.selection for rule in team.rules] for team in english
    ]
