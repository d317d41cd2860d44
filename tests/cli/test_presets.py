"""`keiho init --preset`."""

import re

import pytest
import yaml

from bot.setup.presets import Preset
from tests.language.english import JAPANESE, english_lines
from tests.support.story import write_yaml

# No rule for heat can be without this note, so the presets repeat it beside theirs.
HEAT_NOTE = "https://www.wbgt.env.go.jp/"
WORDING = {"team", "language", "name", "message", "says", "does_not_say", "stage"}
SYNONYMS = {"警報": "warning", "特別警報": "emergency", "5弱": "5-", "前日17時": "17:00"}


def team_file(folder, name="my-team"):
    return (folder / f"rules/{name}.yaml").read_text("utf-8")


def policy(value):
    """A team file without its wording."""
    if isinstance(value, dict):
        return {key: key in WORDING or policy(item) for key, item in value.items()}
    return list(map(policy, value)) if isinstance(value, list) else SYNONYMS.get(value, value)


@pytest.mark.parametrize("language", ["ja", "en"])
@pytest.mark.parametrize(
    ("places", "destinations"),
    [
        pytest.param("熊谷市", ["--slack", "#bosai"], id="inland"),
        pytest.param("輪島市", ["--email", "a@example.com", "--email", "b@example.com"], id="coastal"),
        pytest.param("京都府", ["--msteams", "--google-chat"], id="a prefecture"),
        pytest.param("松本市", ["--chatwork"], id="a split city"),
        pytest.param("全国", [], id="all Japan"),
        pytest.param("東京都府中市,墨田区,那覇市", ["--lineworks", "--slack-webhook"], id="one near another coast"),
    ],
)
def test_every_preset_is_sound_and_passes_its_tests(cli, tmp_path, monkeypatch, language, places, destinations):
    for preset in Preset:
        cli("--language", language, "init", "--preset", preset, "--team", preset, "--areas", places, *destinations)
    config = (tmp_path / "config.yaml").read_text("utf-8")
    usable = {"URL": "https://127.0.0.1/hook", "FROM": "keiho@example.com", "TOKEN": "xoxb-1"}
    for variable in re.findall(r"\$\{(\w+)\}", config):
        monkeypatch.setenv(variable, usable.get(variable.rpartition("_")[2], "1"))
    checked, tested = cli("check", "--strict"), cli("test")
    assert checked.stdout.startswith("OK: 4 teams,"), checked.output
    assert [line for line in checked.stderr.splitlines() if HEAT_NOTE not in line] == []
    assert re.fullmatch(r"(30|34) passed, 0 failed", tested.stdout.splitlines()[-1]), tested.stdout


@pytest.mark.parametrize("preset", Preset)
def test_both_languages_state_one_policy_and_say_that_it_is_an_example(cli, tmp_path, preset):
    for language in "ja", "en":
        cli("--language", language, "init", "--preset", preset, "--team", language, "--areas", "墨田区")
    japanese, english = (yaml.safe_load(team_file(tmp_path, language)) for language in ("ja", "en"))
    assert policy(japanese) == policy(english)
    assert (japanese["language"], english["language"]) == ("ja", "en")
    assert not any(JAPANESE.search(rule.get("message", "")) for rule in english["rules"])
    assert all(JAPANESE.search(rule.get("message", rule["name"])) for rule in japanese["rules"])
    assert all(map(JAPANESE.search, re.findall(r"# (?! +match:)(.+)", team_file(tmp_path, "ja"))))
    assert re.search("これは記入例です.*避難のための警報装置ではありません", team_file(tmp_path, "ja"), re.DOTALL)
    assert re.search("This is an example.*no evacuation alarm", team_file(tmp_path, "en"), re.DOTALL)


@pytest.mark.parametrize(("place", "told"), [("熊谷市", "silence"), ("墨田区", "console"), ("江東区", "console")])
def test_a_tsunami_is_heard_on_the_coast_and_near_it(cli, tmp_path, place, told):
    cli("init", "--preset", "office", "--areas", place)
    test = f"  - {{given: {{kinds: 津波注意報, tsunami_region: 東京湾内湾}}, expect: {told}}}\n"
    write_yaml(tmp_path / "rules/my-team.yaml", team_file(tmp_path) + test)
    assert cli("test").exit_code == 0


def test_a_preset_for_all_japan_says_how_much_that_is(cli):
    assert "watches all Japan" in cli("init", "--preset", "school", "--slack", "#bosai").stdout
    assert "all Japan" not in cli("init", "--preset", "school", "--areas", "横浜市", "--force").stdout


@pytest.mark.parametrize(
    ("options", "answers"),
    [([], "横浜市\n介護施設\n#bosai\n\nさくら苑\n"), (["--preset", "care"], "横浜市\n#bosai\n\nさくら苑\n")],
    ids=["offered", "given"],
)
def test_the_questions_lead_to_a_preset_that_the_team_signs(cli, tmp_path, options, answers):
    result = cli("--language", "ja", "init", *options, stdin=answers)
    assert ("学校、建設現場" in result.stderr, english_lines(result.output)) == (not options, [])
    written = yaml.safe_load(team_file(tmp_path, "さくら苑"))
    assert (written["team"], written["areas"], written["notify"]) == (
        "さくら苑",
        ["神奈川県横浜市"],
        [{"slack": "#bosai"}],
    )
    assert {"min_level": 3} in [rule["match"] for rule in written["rules"]]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--preset", "hospital"], "Write office, school, site or care."),
        (["--preset", "care", "--min-severity", "danger"], "not both"),
    ],
)
def test_what_cannot_be_meant_is_refused_before_anything_is_written(cli, tmp_path, options, said):
    result = cli("init", *options)
    assert (result.exit_code, said in result.stderr, list(tmp_path.iterdir())) == (2, True, [])
