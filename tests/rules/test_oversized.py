"""Team files that would take minutes or hours if any step of reading them were not linear."""

import os

import pytest

from bot.rules.loading import load_team

SOUND = "notify: console\nrules: [name: a]\n"
LONG = 600_000


def messages(tmp_path, text):
    (tmp_path / "team.yaml").write_bytes(text.encode())
    return [problem.message for problem in load_team(tmp_path / "team.yaml").problems]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# " + "[" * LONG + "\nrules: [", "not valid YAML"),
        ("team: ]" + "[" * LONG, "not valid YAML"),
        (SOUND + "team: あ" + "\u3000" * LONG + "x", "longer than the limit"),
        (SOUND + "# あ" + ": ［" * (LONG // 2) + "\nx: 1", "unknown key x"),
        (SOUND + "\r" * LONG + "x: 1", "limit of 200,000 lines"),
        (SOUND + "team: a" + "\u0301\u0316" * (LONG // 2), "accents"),
        (SOUND + "areas: " + "a," * LONG, "limit of 200,000 values"),
        (SOUND + "areas: " + "、".join(f"千代円{n}区" for n in range(20_000)), "more than 100 mistakes"),
        (SOUND + "x: 1\n" * 5000, "also set on line"),
        (SOUND + "x: &x " + "x" * LONG + "\nareas: [" + "*x, " * 20_000 + "]", "aliases expand"),
        ("notify: console\nrules: [" + "{}, " * 2001 + "]", "limit of 2,000 rules"),
        ("notify: {slack: [" + "a, " * 5000 + "]}\nrules: [" + "{}, " * 2000 + "]", "counted for each rule"),
        ("rules: [notify: {slack: [" + "a, " * 500 + "]}]\nreport: [" + "{at: 7時}, " * 500 + "]", "destinations"),
    ],
    ids=lambda value: value[:30].replace("\n", " "),
)
def test_it_is_refused_with_the_reason_and_few_lines(tmp_path, text, message):
    found = messages(tmp_path, text)
    assert message in found[-1]
    assert len(found) <= 101


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_list_of_sites_that_is_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "sites.csv")
    assert "it is a pipe" in messages(tmp_path, SOUND + "areas_from: sites.csv")[0]
