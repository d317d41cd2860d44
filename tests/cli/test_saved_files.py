"""Files as people really save them give the same result as clean ones."""

import codecs

import pytest

from tests.support.story import NOON, rain, write_yaml
from tests.support.world import json_lines

CLEAN = """team: 総務
rules:
  - name: 大雨
    match:
      areas: [茅ヶ崎市, 0110000, 千代田区]
      kinds: [03, レベル４大雨危険警報, 33]
      min_severity: warning
    notify:
      - slack: "#bosai"
"""


@pytest.fixture
def replay(cli, tmp_path):
    for name, kind in (("茅ヶ崎市", "43"), ("札幌市", "03"), ("千代田区", "33"), ("那覇市", "03")):
        write_yaml(tmp_path / f"telegrams/{name}.xml", bytes(rain(**{name: kind})(NOON)).decode())
    write_yaml(tmp_path / "config.yaml", "rules: rules")
    (tmp_path / "rules").mkdir()

    def run(data, name="team.yaml"):
        (tmp_path / "rules" / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        result = cli("replay", "--json", "telegrams")
        (tmp_path / "rules" / name).unlink()
        return json_lines(result.stdout) or result.stderr

    return run


@pytest.mark.parametrize(
    "saved",
    [
        pytest.param(codecs.BOM_UTF8 + CLEAN.encode(), id="bom"),
        pytest.param(CLEAN.replace("\n", "\r\n").encode("cp932"), id="shift_jis and crlf"),
        pytest.param(CLEAN.encode("utf-16"), id="utf-16"),
        pytest.param(CLEAN.encode("utf-16-le"), id="utf-16 without a bom"),
        pytest.param(CLEAN.replace("0110000", "０１１００００").replace("03", "０３"), id="full-width digits"),
        pytest.param(CLEAN.replace(": ", "：").replace(":\n", "：\n"), id="full-width colons"),
        pytest.param(CLEAN.replace(" ", "\u3000"), id="full-width spaces, one for one"),
        pytest.param(CLEAN.replace("  ", "\u3000"), id="full-width spaces, one for two"),
        pytest.param(CLEAN.replace("      min", "\u3000" * 3 + "min"), id="one line indented in full width"),
        pytest.param(CLEAN.replace(", ", "、"), id="joined with 、"),
        pytest.param(CLEAN.replace(", ", "、").replace("[", "").replace("]", ""), id="without brackets"),
        pytest.param(CLEAN.replace(", ", "，").replace("[", "［").replace("]", "］"), id="full-width brackets"),
        pytest.param(CLEAN.replace("ヶ", "ケ").replace("４", "4"), id="ケ and レベル4"),
        pytest.param(
            CLEAN.replace("areas", "Areas").replace("warning", "WARNING").replace("slack", "Slack"), id="case"
        ),
        pytest.param(CLEAN.replace("千代田区", "131016").replace("0110000", "01100"), id="local government codes"),
        pytest.param(CLEAN.replace("03,", "3,").replace("33", '"33"'), id="3 for 03"),
        pytest.param(CLEAN.replace('"#bosai"', "＃bosai"), id="full-width #"),
        pytest.param(CLEAN.replace('"#bosai"', "“#bosai”"), id="curly quotes"),
        pytest.param(CLEAN.replace("min_severity: ", "min_severity:"), id="no space after a colon"),
        pytest.param(CLEAN.replace("min_severity: warning", "<<: {min_severity: warning}"), id="a merge key"),
    ],
)
def test_a_team_file(replay, saved):
    [clean] = replay(CLEAN)
    assert len(clean["changes"]) == 3
    assert replay(saved) == [clean]


def test_yml_in_any_case_is_read(replay):
    assert replay(CLEAN, "TEAM.YML") == replay(CLEAN)


def test_a_file_in_no_known_encoding_is_refused_by_line(replay):
    assert "team.yaml:3: this is not readable" in replay(CLEAN.encode().replace("大雨\n".encode(), b"\xff\n"))


SITES = "拠点名,住所\n本社,東京都千代田区丸の内1-1\n湘南工場,茅ヶ崎市\n仙台支店,宮城県仙台市青葉区\n"
WITH_SITES = "areas_from: sites.csv\nnotify: console\nrules: [name: all]"


@pytest.mark.parametrize(
    "saved",
    [
        pytest.param(SITES.encode(), id="clean"),
        pytest.param(SITES.replace("\n", "\r\n").encode("cp932"), id="excel csv"),
        pytest.param(SITES.encode("utf-8-sig"), id="excel utf-8"),
        pytest.param(SITES.replace(",", "\t").encode("utf-16"), id="excel unicode text"),
        pytest.param(("sep=;\n" + SITES.replace(",", ";")).encode(), id="semicolons"),
        pytest.param(("拠点一覧,\n,\n" + SITES + ",\n\n").encode(), id="a title and empty rows"),
        pytest.param(("横浜市立学校一覧,\n" + SITES).encode(), id="a title that starts like a place"),
        pytest.param(
            "code,担当者名,name,address\n47,a,本社,東京都千代田区\n13,b,湘南工場,茅ヶ崎市".encode(), id="a code column"
        ),
        pytest.param(
            "名称,地域,住所1,住所2\n本社,北海道,東京都千代田区,栄町1\n湘南工場,,茅ヶ崎市,".encode(), id="address in two"
        ),
        pytest.param(
            "名称,都道府県,住所\n本社,東京都,〒100-0001 千代田区\n湘南工場,神奈川県,茅ヶ崎市".encode(), id="postcode"
        ),
        pytest.param("本社,東京都千代田区,11201\n湘南工場,神奈川県茅ヶ崎市,11201".encode(), id="a stray code"),
        pytest.param(SITES.partition("\n")[2].encode(), id="no headings"),
        pytest.param(
            "No,都道府県,市区町村,名称\n1,東京都,千代田区,本社\n2,神奈川県,茅ケ崎市,湘南工場".encode(),
            id="more columns",
        ),
        pytest.param(
            'address,label\n"〒100-0005 東京都千代田区丸の内1,2",本社\n142077,湘南工場'.encode(), id="swapped"
        ),
        pytest.param("1,本社,千代田区\n2,湘南工場,茅ヶ崎市".encode(), id="numbered, without headings"),
    ],
)
def test_messages_name_the_affected_sites(replay, tmp_path, saved):
    (tmp_path / "rules/sites.csv").write_bytes(saved)
    [message] = replay(WITH_SITES)
    assert [line.strip() for line in message["text"].splitlines() if "拠点" in line] == [
        "対象拠点：本社",
        "対象拠点：湘南工場",
    ]
