"""`keiho sites`, and what `check` and `replay` make of the same lists."""

import zipfile

import openpyxl
import pytest

from bot.model import limits
from bot.rules import places
from tests.support.shared import JMA
from tests.support.story import NOON, rain, town, write_yaml
from tests.support.world import json_lines

CASES = JMA.parent / "cases" / "sites"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def sites(request, cli, tmp_path):
    """Rows, divided by slashes, to what each became: its label and places, or its label and problem."""

    def run(text):
        rows = text.split(" / ")
        if request.param == "csv":
            path = write_yaml(tmp_path / "list.csv", "\n".join(rows))
        else:
            typed = [[int(cell) if cell.isdecimal() else cell or None for cell in row.split(",")] for row in rows]
            path = workbook(tmp_path / "list.xlsx", 拠点=typed)
        result = cli("sites", path, "--json")
        found = json_lines(result.stdout)
        assert result.exit_code == (not found or any(row["problem"] for row in found))
        return [f"{row['label']}={row['problem'] or '+'.join(row['places'])}" for row in found] or result.stderr

    return run


def test_it_gives_each_rows_number_label_areas_and_problem_with_no_config(cli, tmp_path):
    path = write_yaml(tmp_path / "list.csv", '名称,住所\n"本\n社",横浜市\n\n倉庫,どこか\n')
    rows = [[row[key] for key in ("row", "label", "areas")] for row in json_lines(cli("sites", "--json", path).stdout)]
    assert rows == [[2, "本 社", ["1410011", "1410012"]], [5, "倉庫", []]]
    shown = cli("sites", path)
    assert ("横浜市北部 1410011" in shown.stdout, "list.csv:5: no municipality" in shown.stderr) == (True, True)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("現場名,施主住所,現場住所 / A,東京都千代田区,大阪府吹田市", "A=大阪府吹田市"),
        ("工事名,住所,郵便番号,工事場所 / A,東京都千代田区,100-0005,吹田市", "A=大阪府吹田市"),
        ("名称,住所,設置場所 / A,吹田市,1階ロビー", "A=大阪府吹田市"),
        (
            "名称,市区町村,住所 / A,立川市,錦町 / B,大阪市,北区 / C,府中市,宮西町1",
            "A=東京都立川市 B=大阪府大阪市北区 C=東京都府中市",
        ),
        ("名称,市区町村,住所 / A,栄町,5-1 / B,港区,南都留郡山中湖村", "A=千葉県栄町 B=山梨県山中湖村"),
        (
            "名称,都道府県,住所 / A,広島,府中市 / B,,府中市 / C,13,府中市",
            "A=広島県府中市 B=広島県府中市 C=東京都府中市",
        ),
        (
            "名称,市区町村,住所 / A,珠洲市,石川県上戸町北方1 / B,千葉市,千葉県栄町1-1 / C,室蘭市,北海道清水町1丁目",
            "A=石川県珠洲市 B=千葉県千葉市 C=北海道室蘭市",
        ),
        (
            "名称,市区町村,住所 / A,軽井沢町,長野県北佐久郡長倉1 / B,珠洲市,石川県輪島市河井町1",
            "A=長野県軽井沢町 B=石川県輪島市",
        ),
        ("名称,郵便番号,住所 / A,1830022,府中市 / B,0600001,", "A=東京都府中市 B=北海道札幌市中央区"),
        ("名称,所在地_連結表記,地方公共団体名 / A,吹田市泉町1,大阪市", "A=大阪府吹田市"),
        ("名称,住所 / A,吹田市 / B,同上 / C,〃", "A=大阪府吹田市 B=大阪府吹田市 C=大阪府吹田市"),
        ("名称,住所 / ■東日本, / 関西, / A,吹田市 / 名称,住所 / 小計,1 / 合計：1拠点, / ※4月現在,", "A=大阪府吹田市"),
        ("No,名称,住所 / 1,A,吹田市 / 2,,", "A=大阪府吹田市"),
        ("店舗所在地 / 作成,横浜市教育委員会 / 名称,住所 / A,吹田市", "A=大阪府吹田市"),
        ("名称,所在地, / ,都道府県,市区町村 / A,広島県,府中市", "A=広島県府中市"),
        ("A,広島県,府中市 / B,東京都,府中市", "A=広島県府中市 B=東京都府中市"),
    ],
)
def test_the_sites_own_place_is_read_with_what_the_other_columns_say(sites, rows, expected):
    assert " ".join(sites(rows)) == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("名称,住所1,住所2 / 本社,東京都千代田,栄町1-2", "no municipality"),
        ("名称,市区町村,住所 / A,珠洲市,石川県輪鳥市河井町1", "no municipality"),
        ("名称,市区町村,住所 / A,珠洲市,富山県上戸町北方1", "no municipality"),
        ("名称,住所 / 本社,千代田区 / 倉庫,", "倉庫 has no municipality or address"),
        ("名称,住所 / 本社,千代田区 / #2倉庫,どこか", "no municipality"),
        ("名称,住所 / 本社,千代田区 / 台北,台湾台北市 / 倉庫,同上", "it repeats row 3"),
        ("名称,郵便番号,住所 / 上海,200021,中国上海市", "no municipality"),
        ("名称,団体コード / 仙台支店,410000", "410000 is not the code of a municipality"),
        ("名称,経度,緯度 / 現場,135.5,34.7", "coordinates are not read"),
        ("名称,自宅住所,勤務先住所 / A,港区,吹田市", "自宅住所 and 勤務先住所 could each be the place"),
        ("名称,住所,名称,住所 / A,調布市,B,吹田市", "could each be the place"),
        ("名称,住所", "it lists no site"),
    ],
)
def test_a_row_or_a_list_in_doubt_is_an_error(sites, rows, message):
    found = sites(rows)
    assert message in (found if isinstance(found, str) else found[-1])


def test_every_shown_sheet_with_headings_is_read(cli, tmp_path):
    sheets = {
        name: [["名称", "住所"], [name, place]]
        for name, place in (("東", "調布市"), ("hidden", "柏市"), ("西", "吹田市"))
    }
    result = cli("sites", "--json", workbook(tmp_path / "list.xlsx", 選択肢=[["那覇市"]], **sheets))
    assert [(row["sheet"], row["areas"]) for row in json_lines(result.stdout)] == [
        ("東", [town("調布市")]),
        ("西", [town("吹田市")]),
    ]
    assert "note: the sheet 選択肢 is not read" in result.stderr


def test_rows_past_the_size_that_a_sheet_declares_are_read(cli, tmp_path):
    sound = workbook(tmp_path / "sound.xlsx", 拠点=[["名称", "住所"], ["A", "調布市"]])
    with zipfile.ZipFile(sound) as source, zipfile.ZipFile(tmp_path / "list.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'ref="A1:B2"', b'ref="A1:A1"'))
    assert "調布市" in cli("sites", "list.xlsx").stdout


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
        (b"PK\x03\x04 cut short", "not readable as an Excel workbook"),
        ('名称,住所,備考\n本社,千代田区,"要確認\n支店,大阪市,'.encode(), ":2: not readable as CSV"),
    ],
)
def test_a_file_that_cannot_be_read_says_how_to_save_it(cli, tmp_path, data, message):
    (tmp_path / "list").write_bytes(data)
    result = cli("sites", "list")
    assert (result.exit_code, message in result.stderr) == (1, True)


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "list.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.SITE_LISTS_BYTES + 1))
    assert "MB unpacked" in cli("sites", "list.xlsx").stderr


def repacked(tmp_path, change, compression=zipfile.ZIP_DEFLATED):
    """A sound workbook, with its parts as `change` returns them."""
    with zipfile.ZipFile(workbook(tmp_path / "sound.xlsx", 拠点=[["名称", "住所"], ["A", "調布市"]])) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(tmp_path / "list.xlsx", "w", compression) as target:
        for name, data in change(parts).items():
            target.writestr(name, data)
    return tmp_path / "list.xlsx"


def with_a_huge_sheet_among_the_pictures(parts):
    sheet = parts.pop("xl/worksheets/sheet1.xml") + b" " * limits.SITE_LISTS_BYTES
    moved = {name: data.replace(b"xl/worksheets/sheet1", b"xl/media/sheet1") for name, data in parts.items()}
    return moved | {"xl/media/sheet1.xml": sheet}


def test_a_part_that_is_read_counts_wherever_it_lies_and_the_real_process_alerts_on(live):
    live.team("okinawa", areas="那覇市")
    live.team(areas_from=str(repacked(live.folder, with_a_huge_sheet_among_the_pictures)))
    live.publish(rain(那覇市="03"))
    assert "MB unpacked" in live.cli("run", "--once").stderr
    assert len(live.slack.to("#bosai")) == 1


def test_a_large_picture_costs_nothing(cli, tmp_path):
    repacked(tmp_path, lambda parts: parts | {"xl/media/image1.emf": bytes(limits.SITE_LISTS_BYTES + 1)})
    assert "調布市" in cli("sites", "list.xlsx").stdout


def test_a_compression_that_excel_never_uses_is_not_unpacked(cli, tmp_path):
    repacked(tmp_path, dict, zipfile.ZIP_BZIP2)
    assert "not readable as an Excel workbook" in cli("sites", "list.xlsx").stderr


@pytest.mark.parametrize("address", ["栄町、" * 99, "ku " * 99], ids=["kanji", "latin"])
def test_a_row_that_names_many_places_counts_as_many_rows(cli, tmp_path, address):
    write_yaml(tmp_path / "list.csv", "名称,住所\n" + f"A,{address}\n" * 7000)
    assert "limit of 100,000 rows" in cli("sites", "list.csv").stderr


@pytest.fixture
def team(tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/team.yaml", "areas_from: list.csv\nnotify: console\nrules: [name: all]")
    write_yaml(tmp_path / "rain.xml", bytes(rain(千代田区="03", 新宿区="03")(NOON)).decode())
    return lambda rows: write_yaml(tmp_path / "rules/list.csv", rows)


def test_a_row_that_is_not_read_fails_check_but_replay_watches_the_others(cli, team):
    team("名称,住所\n本社,千代田区\n台北支店,台湾台北市\n")
    checked, replayed = cli("check"), cli("replay", "--json", "rain.xml")
    assert (checked.exit_code, "list.csv:3: no municipality" in checked.stderr) == (1, True)
    assert [change["area_name"] for line in json_lines(replayed.stdout) for change in line["changes"]] == ["千代田区"]
    assert [line["purpose"] for line in json_lines(replayed.stdout)] == ["unread_sites", "news"]
    assert "list.csv:3: no municipality" in cli("test").stderr
    assert (replayed.exit_code, replayed.stderr.count("list.csv:3: no municipality")) == (0, 1)


def test_a_list_with_no_readable_row_never_means_all_japan(cli, team):
    team("名称,住所\n台北支店,台湾台北市\n")
    replayed = cli("replay", "rain.xml")
    assert (replayed.exit_code, replayed.stdout) == (1, "")


def test_a_split_city_has_a_note_that_names_its_parts_and_passes_strict(cli, team):
    team("名称,住所\n支店,長野県伊那市下新田3050\n")
    checked = cli("check", "--strict")
    assert (checked.exit_code, "長野県伊那市伊那 or 長野県伊那市長谷" in checked.stderr) == (0, True)


@pytest.mark.skipif(not CASES.is_dir(), reason="the sample lists are not in ../shared/cases")
@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "construction": "横須賀市 山北町+南足柄市 熱海市+湯河原町 厚木市+伊勢原市",
        "construction-owner2": "箱根町",
        "english": "千代田区",
        "gov-old": "軽井沢町 箱根町",
        "higashimurayama": "山辺町 天童市",
        "latlon": "-",
        "lookalikes": "飛騨市 市川市 長野市 札幌市",
        "no-ken": "市川市",
        "town-in-its-column": "珠洲市 珠洲市",
        "merged-pref": "東京都港区 東京都府中市",
        "old-names": "丹波篠山市 那珂川市 浜松市南部 さいたま市 "
        "須恵町 葛城市 塩竈市 龍ケ崎市 檮原町 五條市 四條畷市 諫早市 鹿嶋市",
        "one-bad-row": "千代田区 須恵町",
        "overseas": "千代田区 - -",
        "postcode-only": "千代田区 札幌市",
        "pref-short": "東京都府中市 大阪市",
        "section-rows": "千代田区 大阪市",
        "shikugun-column": "千葉市",
        "split-city": "松本市",
        "town-part-only": "- -",
    }.items(),
)
def test_the_sample_lists(cli, name, expected):
    found = json_lines(cli("sites", "--json", CASES / f"{name}.csv").stdout)
    rows = [[] if row == "-" else row.split("+") for row in expected.split()]
    assert [row["areas"] for row in found] == [sorted(c for n in row for c in places.resolve(n).towns) for row in rows]
    assert [bool(row["problem"]) for row in found] == [not row for row in rows]
