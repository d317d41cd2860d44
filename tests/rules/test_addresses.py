"""What one cell of a list of sites is read as."""

import gzip
import re

import pytest

from bot.model.text import fold
from bot.rules.sites import cells, municipalities, postal
from bot.rules.sites.addresses import Clues
from bot.rules.sites.spelling import plain
from tests.support.shared import ROOT
from tools import compile_postal


def read(text):
    return cells.read(text, Clues())


def names(text):
    reading = read(text)
    assert reading.problem is None
    return " ".join(place.full_name for place in reading.places)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("〒100-0005 東京都千代田区丸の内１−１", "東京都千代田区"),
        ("北海道虻田郡倶知安町北1条", "北海道倶知安町"),
        ("奈良県大和郡山市北郡山町", "奈良県大和郡山市"),
        ("四日市市諏訪町", "三重県四日市市"),
        ("東京都武蔵村山市本町", "東京都武蔵村山市"),
        ("佐賀県杵島郡大町町大町", "佐賀県大町町"),
        ("横浜市 鶴見区 鶴見中央", "神奈川県横浜市鶴見区"),
        ("東京都八丈島八丈町大賀郷", "東京都八丈町"),
        ("東村山郡中山町長崎120", "山形県中山町"),
        ("東京都東京都府中市", "東京都府中市"),
        ("広島 府中市", "広島県府中市"),
        ("本社：大阪府堺市北区", "大阪府堺市北区"),
        ("松本市乗鞍上高地", "長野県乗鞍上高地"),
        # The county, the neighbourhood or the postal code tells namesakes apart.
        ("河北郡津幡町", "石川県津幡町"),
        ("揖斐郡池田町", "岐阜県池田町"),
        ("府中市府川町315", "広島県府中市"),
        ("港区海岸通1丁目", "大阪府大阪市港区"),
        ("〒542-0073 中央区日本橋1-1", "大阪府大阪市中央区"),
        ("栄町安食台1-2", "千葉県栄町"),
        ("〒260-0016 栄町1-1", "千葉県千葉市中央区"),
        ("〒244-0003 横浜市", "神奈川県横浜市戸塚区"),
        ("０６０－０００１", "北海道札幌市中央区"),
        # Variant characters.
        *(("塩竃市", "宮城県塩竈市"), ("葛\U000e0100飾区", "東京都葛飾区"), ("茅が崎市", "神奈川県茅ヶ崎市")),
        *(("川﨑市幸区", "神奈川県川崎市幸区"), ("ﾆｾｺ町", "北海道ニセコ町"), ("鹿島市", "佐賀県鹿島市")),
        *(("岐阜県飛驒市", "岐阜県飛騨市"), ("千葉縣木更津市", "千葉県木更津市"), ("兵庫県寶塚市", "兵庫県宝塚市")),
        # Characters that only look the same, as a PDF or a scanner gives them.
        *(("千葉県市川巿八幡1-1", "千葉県市川市"), ("⻑野県⻑野市", "長野県長野市"), ("⻘森県⼋⼾市", "青森県八戸市")),
        *(("兵庫県⻄宮市", "兵庫県西宮市"), ("埼玉県川ロ市", "埼玉県川口市"), ("二セコ町", "北海道ニセコ町")),
        ("⻑野市⻤無⾥⼾隠", "長野県鬼無里戸隠"),
        # Digits for the numerals in a neighbourhood's name, and the reverse.
        ("中央区北2条西23丁目1", "北海道札幌市中央区"),
        ("北区北２４条西6丁目", "北海道札幌市北区"),
        ("青葉区1番町3-7", "宮城県仙台市青葉区"),
        # A prefecture without its 県 runs into the town's name.
        *(("千葉市川市八幡1-1", "千葉県市川市"), ("千葉 市原市", "千葉県市原市"), ("山形村山市", "山形県村山市")),
        *(("千葉県千葉市川市", "千葉県市川市"), ("千葉市川戸町1", "千葉県千葉市"), ("栃木市貝町市塙", "栃木県市貝町")),
        # Latin letters.
        ("2-8-1 Nishi-Shinjuku, Shinjuku City, Tōkyō 163-8001, Japan", "東京都新宿区"),
        ("1-1 Umeda Kita-ku Osaka", "大阪府大阪市北区"),
        ("6-50-10 Honcho, Naka-ku, Yokohama, Kanagawa", "神奈川県横浜市中区"),
        ("Kano-cho, Chuo-ku, Kobe-shi", "兵庫県神戸市中央区"),
        ("Aramoto, Higashi Osaka City, Osaka Prefecture", "大阪府東大阪市"),
        ("Sakae-cho, Chiba-shi, Chiba", "千葉県千葉市"),
        ("Hakone-machi, Ashigarashimo-gun, Kanagawa", "神奈川県箱根町"),
    ],
)
def test_an_address_gives_its_municipality(text, expected):
    assert names(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("厚木市・伊勢原市及び秦野市地内", "神奈川県厚木市 神奈川県伊勢原市 神奈川県秦野市"),
        ("横浜市中区、戸塚区、南区", "神奈川県横浜市中区 神奈川県横浜市戸塚区 神奈川県横浜市南区"),
        ("自 三島市本町 至 駿東郡清水町伏見", "静岡県三島市 静岡県清水町"),
        ("秩父市から小鹿野町まで", "埼玉県秩父市 埼玉県小鹿野町"),
        ("東京都調布市と府中市", "東京都調布市 東京都府中市"),
        ("成田市、栄町", "千葉県成田市 千葉県栄町"),
        ("厚木市中町1-1\n伊勢原市田中348", "神奈川県厚木市 神奈川県伊勢原市"),
        ("東京都港区芝1-1大阪府吹田市", "東京都港区 大阪府吹田市"),
        ("山北町、松田町、開成町地内", "神奈川県山北町 神奈川県松田町 神奈川県開成町"),
        ("成田市花崎町760、栄町", "千葉県成田市 千葉県栄町"),
        ("国道246号（厚木市～伊勢原市）", "神奈川県厚木市 神奈川県伊勢原市"),
        ("厚木巿と伊勢原巿", "神奈川県厚木市 神奈川県伊勢原市"),
        ("千葉船橋市、千葉市川市", "千葉県船橋市 千葉県市川市"),
        # These name one place only.
        ("厚木市旭町、栄町", "神奈川県厚木市"),
        ("千葉市中央区 栄町 36", "千葉県千葉市中央区"),
        ("千代田区平河町2 横浜市東京事務所", "東京都千代田区"),
        ("厚木市中町（本社：東京都港区）", "神奈川県厚木市"),
        ("横浜市（戸塚区）", "神奈川県横浜市戸塚区"),
    ],
)
def test_every_town_in_a_cell_is_read(text, expected):
    assert names(text) == expected


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("東京都田無市本町", "東京都西東京市", "not today's name"),
        ("静岡県引佐郡細江町気賀305", "静岡県浜松市浜名区", "not today's name"),
        ("〒520-1592 旧役場前", "滋賀県高島市", "read by its postal code"),
        ("〒060-0001 東京都千代田区丸の内", "東京都千代田区", "its postal code is of 北海道札幌市中央区"),
        ("厚木市ほか2市", "神奈川県厚木市", "does not name"),
        ("厚木市ほか3カ所", "神奈川県厚木市", "does not name"),
        ("錦町", "熊本県錦町", "not as a neighbourhood"),
    ],
)
def test_what_is_inferred_has_a_note(text, expected, note):
    assert names(text) == expected
    assert note in read(text).notes[0]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("府中市1-1", "could be 東京都府中市 or 広島県府中市"),
        ("中央区日本橋1-1", "could be 東京都中央区 or 大阪府大阪市中央区"),
        ("高山村大字中山981", "could be"),
        ("池田町地内", "could be"),
        ("千葉市川八幡1-1", "could be 千葉県千葉市 or 千葉県市川市"),
        ("栄町7-7", "Add the municipality"),
        ("千葉県栄町7-7", "Add the municipality"),
        ("栄町、錦町", "Add the municipality"),
        ("新宮町新宮387", "Add the municipality"),
        ("愛知県宝飯郡一宮町", "no municipality"),
        ("埼玉県入間郡大井町", "no municipality"),
        ("韓国 ソウル 江南区", "no municipality"),
        ("東京都", "no municipality"),
        ("Sakae-cho, Chiba", "no municipality"),
        ("Obama City", "no municipality"),
        ("000-0000", "not a postal code"),
        ("410000", "not the code of a municipality"),
        ("35.6812, 139.7671", "coordinates are not read"),
        ("港区" * 200, "longer than the limit"),
    ],
)
def test_what_could_be_another_place_is_not_read(text, problem):
    assert read(text).places == ()
    assert problem in read(text).problem


def test_a_cell_with_one_town_that_is_not_read_keeps_the_other():
    reading = read("厚木市、伊勢腹市")
    assert ([place.name for place in reading.places], "伊勢腹市" in reading.problem) == (["厚木市"], True)


def test_every_municipality_is_read_from_its_full_address_and_no_former_name_is_in_use():
    for place in municipalities.every():
        county = municipalities.county_of(place)
        assert read(f"{place.prefecture.name}{county}{place.name}1番地").places == (place,)
    today = {plain(place.prefecture.name + place.name) for place in municipalities.every()}
    assert today.isdisjoint(plain(prefecture + former) for prefecture, former, _ in postal.rows("former.tsv"))


def test_no_municipality_is_misread_after_its_prefecture_without_the_last_character():
    for place in municipalities.every():
        short = re.sub("[都府県]$", "", place.prefecture.name)
        county = municipalities.county_of(place)
        assert read(f"{short}{county}{place.name}1番地").places == (place,)
        assert read(f"{short}{place.name}1番地").places in ((place,), ())


def test_plain_spelling_makes_no_two_municipalities_alike():
    names = {place.name for place in municipalities.every()}
    assert len({plain(name) for name in names}) == len({fold(name) for name in names})


def test_the_tables_are_what_the_script_makes(tmp_path):
    compile_postal.main(tmp_path)
    for made in tmp_path.iterdir():
        assert unpacked(made) == unpacked(ROOT / "bot/rules/sites/tables" / made.name)


def unpacked(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
