"""JMA's own telegrams, read and compared with an independent XPath reading."""

import pytest
from lxml import etree

from bot.model.reports import OtherTypeError
from bot.sources import files
from tests.support.shared import needs_jma, paths

pytestmark = needs_jma

NAMESPACES = {"m": "http://xml.kishou.go.jp/jmaxml1/body/meteorology1/"}


def by_xpath(path, layer):
    kinds = etree.parse(path).xpath(f"//m:Warning[@type='{layer}']/m:Item/m:Kind[m:Code != '0']", namespaces=NAMESPACES)
    fields = ("../m:Area/m:Code", "../m:Area/m:Name", "m:Code", "m:Name", "m:Status")
    return sorted(tuple(kind.xpath(f"string({field})", namespaces=NAMESPACES) for field in fields) for kind in kinds)


def by_keiho(path):
    return sorted((a.area_code, a.area_name, a.kind.code, a.kind.name, a.status) for a in files.read(path).alerts)


@pytest.mark.parametrize("path", paths("*VPWW*"), ids=lambda path: path.name)
def test_every_town_has_the_kinds_and_statuses_of_the_file(path):
    assert by_keiho(path) == by_xpath(path, "気象警報・注意報（市町村等）")


@pytest.mark.parametrize("path", paths("*VPHW*"), ids=lambda path: path.name)
def test_every_advised_town_is_read(path):
    assert by_keiho(path) == by_xpath(path, "竜巻注意情報（市町村等）") != []


@pytest.mark.parametrize("path", paths("*VXWW50*"), ids=lambda path: path.name)
def test_being_listed_in_a_landslide_alert_is_not_being_under_it(path):
    expected = [(code, status, level == "3") for code, _, level, _, status in by_xpath(path, "土砂災害警戒情報")]
    assert sorted((a.area_code, a.status, a.in_force) for a in files.read(path).alerts) == expected


def test_every_file_is_read_or_knowingly_passed_over():
    passed_over, empty = [], []
    for path in paths("*"):
        try:
            report = files.read(path)
        except OtherTypeError as other:
            passed_over.append(other.source.telegram)
        else:
            assert report.source.telegram == path.stem[-6:]
            empty += [] if report.alerts or report.charts else [path.name]
    assert sorted(passed_over) == ["VPFD51", "VPFJ51"]
    # Neither a distant quake nor the end of a special warning lists a town.
    assert empty == ["32-35_01_03_100514_VXSE53.xml", "62_01_05_130412_VPNO50.xml"]
