import pytest

from bot.jma import areas
from bot.rules import places
from tests.support.story import rain


def towns(text):
    return sorted(places.resolve(text).towns)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("横浜市", ["1410011", "1410012"]),
        ("1410000", ["1410011", "1410012"]),
        ("横浜市保土ヶ谷区", ["1410012"]),
        ("戸塚区", ["1410012"]),
        ("横浜市神奈川区", ["1410011"]),
        ("川崎市高津区", ["1413000"]),
        ("仙台市青葉区", ["0410001", "0410002"]),
        ("長野市", ["2020111", "2020112"]),
        ("郡山市", ["0720301", "0720302"]),
        ("津市", ["2420111", "2420112"]),
        ("東京都 府中市", ["1320600"]),
        ("北海道伊達市", ["0123301", "0123302"]),
        ("埼玉県入間郡三芳町", ["1132400"]),
        ("0110000", ["0110000"]),
        ("13101", ["1310100"]),
        ("１３１０１６", ["1310100"]),
        ("011002", ["0110000"]),
        ("茅ケ崎市", ["1420700"]),
    ],
)
def test_a_name_or_code_means_these_warning_areas(text, expected):
    assert towns(text) == expected


@pytest.mark.parametrize(
    ("text", "prefix", "offices"),
    [
        ("北海道", "01", 8),
        ("鹿児島県", "46", 2),
        ("沖縄県", "47", 4),
        ("100000", "10", 1),
        ("京都府", "26", 1),
        ("016000", "01", 1),
    ],
)
def test_a_prefecture_is_its_own_towns_and_no_others(text, prefix, offices):
    assert {code[:2] for code in towns(text)} == {prefix}
    assert len({areas.office_of(code) for code in towns(text)}) == offices


def test_kobe_is_its_wards_and_tokyo_has_ogasawara():
    assert len(towns("神戸市")) == 9
    assert "1342100" in towns("東京都")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("府中市", "could be 東京都府中市 or 広島県府中市"),
        ("伊達市", "could be 北海道伊達市 or 福島県伊達市"),
        ("港区", "could be 東京都港区, 愛知県名古屋市港区 or 大阪府大阪市港区"),
        ("長野", "could be 長野県, 長野県長野市 or"),
        ("16000", "could be 北海道石狩・空知・後志地方 or 富山県"),
        ("東京", "Did you mean 東京都"),
        ("千代円区", "Did you mean 東京都千代田区"),
        ("ちよだく", "Did you mean 東京都千代田区"),
        ("120200", "Did you mean 0120200"),
        ("首都圏", "Write 南関東"),
        ("131017", "not a place"),
    ],
)
def test_doubt_is_an_error_that_lists_the_candidates(text, message):
    with pytest.raises(ValueError, match=message):
        places.resolve(text)


def test_every_place_can_be_written_as_it_is_suggested():
    for place in areas.places().values():
        assert places.resolve(places.unambiguous_name(place).partition(" ")[0]).towns == place.towns


@pytest.mark.parametrize(
    ("text", "prefectures", "count"),
    [("東京23区", ["13"], 23), ("東京２３区", ["13"], 23), ("四国地方", ["36", "37", "38", "39"], 97)],
)
def test_an_everyday_region_is_its_towns(text, prefectures, count):
    assert (sorted({code[:2] for code in towns(text)}), len(towns(text))) == (prefectures, count)


def test_a_region_can_be_watched_and_left_out(bot):
    bot.follow(areas=["関東", "九州"], except_areas="東京23区")
    bot.receive(*(rain(**{name: "03"}) for name in ("千代田区", "八王子市", "水戸市", "甲府市", "奄美市", "那覇市")))
    assert [change["area_name"] for message in bot.messages for change in message.changes] == [
        "八王子市",
        "水戸市",
        "奄美市",
    ]


def test_the_commands_that_take_places_take_regions(cli):
    assert "東京23区" in cli("areas", "23区").stdout
    assert (cli("init", "--areas", "関東").exit_code, cli("check", "--strict").exit_code, cli("test").exit_code) == (
        0,
        0,
        0,
    )
