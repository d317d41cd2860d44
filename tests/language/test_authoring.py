"""Writing and trying a team file in Japanese."""

import pytest

from tests.language.english import english_lines
from tests.support.story import NOON, rain, write_yaml

TEAM = """
areas: 千代田区
notify: console
quiet_hours: "00:00-24:00"
rules:
  - match: {min_severity: warning}
  - match: {kinds: [43, 33], statuses: 解除}
tests:
  - {given: {kinds: 03, areas: 千代田区}, expect: console}
"""


@pytest.fixture
def ja(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", TEAM)

    def run(*arguments):
        output = cli("--language", "ja", *arguments).output
        assert english_lines(output) == []
        return output

    return run


def test_a_failed_test_gives_each_condition_and_the_hold(ja):
    said = ja("test")
    for words in ("実際は 通知なし", "該当：レベル３大雨警報の発表", "× kinds", "保留（通知を控える時間帯）"):
        assert words in said


def test_telegrams_are_explained_and_counted(ja, tmp_path):
    telegram = rain(千代田区="03")(NOON)
    (tmp_path / "t.xml").write_bytes(bytes(telegram))
    assert "条件は「警報以上」" in ja("explain", "t.xml")
    assert "合計" in ja("backtest", "t.xml")


@pytest.mark.parametrize(
    ("template", "said"),
    [
        ("{{ titel }}", "titel という変数"),
        ("{% if title %}", "endif がありません"),
        ("{{ title|shout }}", "shout というフィルター"),
        ("{{ 2 ** 3 }}", "テンプレートでは使えません"),
        ("{{ title", "タグの書き方"),
    ],
)
def test_jinjas_complaints_are_put_in_japanese(ja, tmp_path, template, said):
    write_yaml(tmp_path / "templates/own.txt.j2", template)
    assert said in ja("check")


def test_a_file_in_no_known_encoding_is_refused_in_japanese(ja, tmp_path):
    (tmp_path / "rules/a.yaml").write_bytes(b"\x81 \xff\xfd")
    assert "a.yaml:1: UTF-8、UTF-16、Shift_JIS" in ja("check")
