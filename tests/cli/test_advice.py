"""`keiho check` on what a team will miss, and on words under the wrong key."""

import pytest

from tests.support.checking import check_rules

WIND = "match: {hazards: wind, min_severity: warning}"


@pytest.fixture
def check(cli, tmp_path):
    """The exit status under --strict, and what is said of the first rule."""

    def run(*rules):
        result = check_rules(cli, tmp_path, "千代田区, 川崎市", rules)
        return result.exit_code, "\n".join(line for line in result.stderr.splitlines() if "a.yaml:4:" in line)

    return run


@pytest.mark.parametrize(
    "rules",
    [
        ("match: {kinds: 03}", "match: {hazards: [rain, landslide], min_level: 3}"),
        ("match: {kinds: [03, 09]}", "match: {min_severity: danger, areas: 全国}"),
        ("match: {kinds: 震度4}", "match: {min_intensity: 5弱}"),
        ("match: {kinds: 津波注意報, areas: 川崎市}", "match: {hazards: tsunami, min_severity: warning}"),
        ("match: {kinds: 巨大地震注意}", "match: {kinds: 巨大地震警戒}"),
        ("match: {kinds: 氾濫警戒情報, rivers: 多摩川}", "match: {min_severity: danger, rivers: 多摩川}"),
        (WIND, "match: {hazards: snowstorm, areas: 東京都}", "match: {hazards: snowstorm, areas: 神奈川県}"),
        (WIND, "match: {kinds: [02, 32]}, active: 06:00-18:00", "match: {kinds: [02, 32]}, active: 18:00-06:00"),
        (f"{WIND}, active: 09:00-17:00", "match: {hazards: snowstorm}, active: 08:00-18:00", "match: {kinds: 35}"),
        ("match: {all_of: [kinds: 05, kinds: 06]}", "match: {hazards: snowstorm}"),
        ("match: {forecast: {wind: 10, rain_1h: 30}}",),
        ("match: {min_level: 3}",),
    ],
)
def test_what_the_team_hears_by_any_of_its_rules_is_not_missed(check, rules):
    assert check(*rules) == (0, "")


@pytest.mark.parametrize(
    "other",
    [
        "match: {hazards: snowstorm, areas: 千代田区}",
        "match: {hazards: snowstorm, areas: 全国, except_areas: 川崎市}",
        "match: {hazards: snowstorm, min_severity: emergency}",
        "match: {hazards: snowstorm, statuses: 解除}",
        "match: {hazards: snowstorm, conditions: 突風}",
        "match: {hazards: snowstorm}, active: 06:00-18:00",
        "match: {hazards: snowstorm}, active: {except_days: holidays}",
        "match: {all_of: [hazards: snowstorm, hazards: snow]}",
        "match: {forecast: {wind: 10}}",
        "match: {min_level: 2}",
    ],
)
def test_a_narrower_rule_leaves_the_note_which_fails_nothing(check, other):
    status, said = check(WIND, other)
    assert (status, "note: " in said, "02 (暴風雪警報)" in said, "風雪注意報" in said) == (0, True, True, False)


@pytest.mark.parametrize(
    ("rules", "status", "missed"),
    [
        (["match: {hazards: [rain, flood], min_level: 4}"], 0, ": 49 (レベル４土砂災害危険警報), 39"),
        (["match: {all_of: [hazards: rain, hazards: flood]}"], 0, "hears of landslide"),
        (["match: {kinds: [05, 35]}"], 0, "hears of snowstorm"),
        (["match: {kinds: [03, 09]}", "match: {min_level: 5}"], 1, "but not 43 (レベル４大雨危険警報), and"),
        (["match: {kinds: 氾濫警戒情報}", "match: {rivers: 多摩川}"], 1, "but not レベル４氾濫危険警報"),
    ],
)
def test_only_what_no_rule_hears_is_named(check, rules, status, missed):
    found, said = check(*rules)
    assert (found, missed in said) == (status, True), said


@pytest.mark.parametrize(
    ("match", "advice"),
    [
        ("hazards: 津波警報", "`hazards: tsunami` with `min_severity: 警報`"),
        ("hazards: 洪水警報", "`hazards: [rain, flood]`"),
        ("hazards: 震度5弱", "`min_intensity: 震度5弱`"),
        ("hazards: storm", "the name wind"),
        ("hazards: 線状降水帯", "線状降水帯発生, 線状降水帯直前予測"),
        ("kinds: 台風", "`hazards: 台風`"),
        ("kinds: 大雨警報以上", "`hazards: rain` with `min_severity: 警報`"),
        ("kinds: 雷警報", "The kinds are 雷注意報."),
        ("kinds: 大雨洪水警報", "`hazards: [rain, flood]`"),
        ("kinds: 噴火警報", "噴火警報（居住地域）"),
        ("kinds: 警戒レベル4", "`min_level: 警戒レベル4`"),
        ("kinds: 熱中症特別警戒アラート", "does not tell"),
        ("min_severity: 避難指示", "comes from the town"),
        ("min_severity: 暴風警報", "`hazards: wind`"),
        ("outlook_for: 津波", "`hazards: 津波`"),
        ("conditions: 竜巻注意情報", "`kinds: 竜巻注意情報`"),
        ("all_of: [hazards: 津波警報, hazards: wave]", "`hazards: tsunami`"),
        ("areas: 荒川", "`rivers: 荒川` under match. For the place, write 東京都荒川区."),
        ("areas: 富士山", "`volcanoes: 富士山`"),
        ("areas: 東京湾内湾", "`tsunami_regions: 東京湾内湾`"),
        ("areas: 浦和市", "former name. Write 埼玉県さいたま市."),
        ("areas: 東京都川崎市", "Elsewhere there is 神奈川県川崎市."),
        ("except_areas: 西多摩郡", "東京都瑞穂町"),
        ("rivers: 桜島", "`volcanoes: 桜島`"),
        ("volcanoes: 鹿児島県", "`areas: 鹿児島県`"),
    ],
)
def test_a_word_that_we_know_is_named_and_never_taken_for_a_misspelling(check, match, advice):
    status, said = check(f"match: {{{match}}}")
    assert (status, advice in said, "Did you mean" in said) == (1, True, False), said
