"""What an English reader is told to do."""

import pytest

from bot.families import FAMILIES
from bot.sources import files
from tests.support.hazard_files import hazard_files
from tests.support.shared import needs_jma, paths
from tests.support.story import rain, wind


def translated(line):
    return next(filter(None, (family.translation(line) for family in FAMILIES)), "")


@pytest.mark.parametrize(
    ("line", "english"),
    [
        (
            "山頂火口から概ね４ｋｍの範囲では、弾道を描いて飛散する大きな噴石や火砕流に警戒してください 。",
            "Within about 4 km of the summit crater, beware of large flying rocks and pyroclastic flows.",
        ),
        (
            "架空の文です。これも架空です。また、降雨時には土石流にも注意して下さい。",
            "[…] When it rains, beware of debris flows.",
        ),
        ("火口から概ね２ｋｍの範囲では大きな噴石に、１ｋｍの範囲では火砕流に警戒してください。", ""),
        ("危険な居住地域では、市町村の指示に従い、避難してくださいとは限りません。", ""),
        ("北部では、隕石に厳重に警戒してください。", ""),
    ],
    ids=["a zone", "what is left out is marked", "two zones", "more than the fixed sentence", "an unknown danger"],
)
def test_a_sentence_is_translated_whole_or_not_at_all(line, english):
    assert translated(line) == english


@needs_jma
def test_all_that_jma_advises_in_its_own_grave_telegrams_is_translated():
    grave = [*hazard_files("*VFVO5[0456]"), *paths("*VXKO*"), *paths("*VPWW5[5-9]*")]
    reports = [files.read(path) for path in grave]
    details = (report.details(alert) for report in reports for alert in report.alerts if alert.in_force)
    lines = {line for one in details if one for line in one.advice}
    assert len(lines) > 12
    assert [line for line in lines if not translated(line) or "[…]" in translated(line)] == []


def test_a_level_four_says_in_english_what_its_headline_asks_and_what_the_level_means(bot):
    headline = "東京地方では、低い土地の浸水や川の増水に厳重に警戒をしてください。"
    bot.team(language="en", areas="千代田区", rules=[{"name": "all"}])
    bot.receive(rain(千代田区="03", headline=headline))
    assert "From Keiho" not in bot.text
    bot.receive(rain({"千代田区": "03"}, 千代田区="43", headline=headline))
    english = "In 東京地方, be on high alert for flooding of low ground and rising rivers. (Keiho's translation)"
    assert f"{english}\n{headline}" in bot.text
    assert "4 means that everyone should leave dangerous places" in bot.text


@pytest.mark.parametrize(
    ("telegram", "meaning"),
    [(rain(千代田区="33"), "5 means that lives are in danger"), (wind(千代田区="35"), "act at once to protect")],
)
@pytest.mark.parametrize("language", ["ja", "en"])
def test_an_emergency_without_advice_is_explained_to_english_readers_alone(bot, telegram, meaning, language):
    bot.team(language=language, areas="千代田区", rules=[{"name": "all"}])
    bot.receive(telegram)
    assert (meaning in bot.text) == (language == "en")


@needs_jma
@pytest.mark.parametrize(
    ("sample", "english"),
    [
        ("74_01_01*", "act to keep yourself safe"),
        ("74_01_04*", "Take the precautions that the government"),
        ("74_01_07*", "is not thought to have made"),
        ("80_01_01*", "thought to be likelier than usual"),
    ],
)
def test_a_megaquake_headline_is_translated(bot, sample, english):
    bot.team(language="en", areas="高知市", rules=[{"match": {"hazards": "megaquake"}}])
    bot.replay(hazard_files(sample))
    assert english in bot.text
