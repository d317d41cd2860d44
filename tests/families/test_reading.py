"""Telegram files as they are saved, damaged or newer than our tables."""

import codecs
import gc
import gzip
import random
from dataclasses import replace

import pytest
from lxml import etree

from bot.demo.storm import SCENES, Storm
from bot.families import reading
from bot.families.tornadoes.kinds import sighted_here
from bot.families.warnings.kinds import Weather
from bot.made_up import builders, scenarios
from bot.model import limits
from bot.model.kinds import Severity
from bot.model.reports import OtherTypeError, UnreadableError
from bot.rules.teams import default_team
from bot.sources import atom
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.heavy import big_snapshot
from tests.support.shared import JMA, needs_jma
from tests.support.story import NOON, rain, tornado

RAIN = bytes(rain(千代田区="03", headline="大雨に警戒")(NOON))
TEXT = RAIN.decode()


def made_up():
    storm, flood = Storm([default_team()]), builders.river(NOON, "830304000100", "40")
    yield from storm.opening(NOON)
    yield from (telegram for scene in SCENES for telegram in storm.play(scene, NOON, NOON - NOON))
    yield from (flood, builders.cancellation(NOON, flood), builders.bulletin(NOON, "記録雨", ["130010"], "K1"))
    played = (scene for name in scenarios.SCENARIOS for scene in scenarios.scenes(name, default_team(), NOON))
    yield from (telegram for scene in played for telegram in scene.telegrams(NOON))


def reindented():
    root = etree.fromstring(RAIN)
    for element in root.iter():
        element.text = f"\n    {element.text}\n  " if element.text else None
    return etree.tostring(root, pretty_print=True, encoding="utf-8")


@pytest.mark.parametrize(
    "saved",
    [
        pytest.param(codecs.BOM_UTF8 + RAIN, id="bom"),
        pytest.param(gzip.compress(RAIN), id="gzip"),
        pytest.param(TEXT.replace("UTF-8", "Shift_JIS").encode("cp932"), id="shift_jis"),
        pytest.param(TEXT.encode("cp932"), id="shift_jis that says utf-8"),
        pytest.param(TEXT.replace("UTF-8", "Shift_JIS").encode(), id="utf-8 that says shift_jis"),
        pytest.param(TEXT.replace("UTF-8", "EUC-JP").encode("euc_jp"), id="euc-jp"),
        pytest.param(TEXT.encode("utf-16"), id="utf-16"),
        pytest.param(TEXT.encode("utf-16-be"), id="utf-16 without a bom"),
        pytest.param(b"\r\n\r\n" + RAIN, id="leading blank lines"),
        pytest.param(RAIN.replace(b"<Item>", b"<Item><!-- a note -->"), id="comments"),
        pytest.param(reindented(), id="reindented"),
    ],
)
def test_a_file_saved_another_way_reads_the_same(saved):
    clean, other = reading.read(RAIN), reading.read(saved)
    assert (other.alerts, other.areas) == (clean.alerts, clean.areas)
    assert replace(other.source, checksum=0) == replace(clean.source, checksum=0)


def with_doctype(declarations):
    return RAIN.replace(b"<Report", b"<!DOCTYPE Report [%s]><Report" % declarations, 1)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "neither XML nor a text bulletin"),
        (RAIN[:-300], "not well-formed XML|not readable as"),
        (gzip.compress(RAIN)[:-200], "cut short"),
        (b"<!DOCTYPE html><html><body>Sign in</body></html>", "web page"),
        (b"<feed/>", "not a JMA telegram"),
        (with_doctype(b'<!ENTITY secret SYSTEM "secret.txt">'), "DTD"),
        (with_doctype(b'<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">'), "DTD"),
        (RAIN.replace(b"<Report", b"<!-- first --><!DOCTYPE Report []><Report", 1), "DTD"),
        (RAIN.replace(b"<Item>", b"<Item>" + b"<a>" * 300 + b"</a>" * 300, 1), "depth"),
        (gzip.compress(b" " * (limits.TELEGRAM_BYTES + 1), 1), "limit of 16 MB"),
        (RAIN.replace(b"2026-07-01T03:00:00Z", b"yesterday"), "Control/DateTime is not a time"),
        (TEXT.replace("（市町村等）", "（別の層）").encode(), "lists no municipality"),
        (RAIN.replace("千代田".encode(), b"\xff\xfe\xfd"), "line 2: this is not readable"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_trusted_is_refused_with_the_reason(data, reason):
    with pytest.raises(UnreadableError, match=reason):
        reading.read(data)


def test_an_unknown_status_still_alerts():
    read = reading.read(TEXT.replace("<Status>発表", "<Status>切替").encode())
    assert (read.alerts[0].in_force, read.unknown) == (True, {"status 切替"})


@pytest.mark.parametrize(
    ("name", "hazard", "severity"),
    [("暴風危険警報", Weather.WIND, Severity.DANGER), ("謎の情報", Weather.RAIN, Severity.WARNING)],
)
def test_an_unknown_kind_is_classified_by_its_name_and_telegram(name, hazard, severity):
    read = reading.read(TEXT.replace("レベル３大雨警報", name).replace("<Code>03<", "<Code>45<").encode())
    assert (read.alerts[0].kind.hazard, read.alerts[0].kind.severity) == (hazard, severity)
    assert read.unknown == {f"kind 45 {name}"}


def test_a_changed_title_is_read_by_the_files_name():
    retitled = TEXT.replace("（Ｒ０６）", "（Ｒ１０）").encode()
    assert reading.read(retitled, "x_VPWW55_130000.xml").alerts
    with pytest.raises(OtherTypeError):
        reading.read(retitled)


def test_a_sighting_in_a_place_that_is_not_understood_counts_for_the_whole_advisory():
    telegram = replace(
        tornado("さいたま市", "熊谷市", code="VPHW50")(NOON), headline="【目撃情報あり】どこかで竜巻が発生"
    )
    assert [sighted_here(alert) for alert in reading.read(bytes(telegram)).alerts] == [True, True]


def test_a_snapshot_of_five_megabytes_is_read_whole():
    data = bytes(big_snapshot(NOON))
    read = reading.read(data)
    assert len(data) > 5_000_000
    assert (len(read.areas), len(read.alerts)) == (1805, 1805 * 4)


def test_a_snapshot_keeps_no_part_of_its_tree_which_would_take_most_of_a_second_to_free():
    def elements():
        gc.collect()
        return sum(type(thing) is etree._Element for thing in gc.get_objects())

    before = elements()
    report = reading.read(bytes(builders.snapshot(NOON, {"1310100": ["03"]}, NOON)))
    assert (len(report.alerts), elements()) == (1, before)


@needs_jma
def test_made_up_telegrams_are_valid_against_jmas_schema():
    schema = etree.XMLSchema(file=str(JMA / "xsd" / "jmx.xsd"))
    for telegram in (*made_up(), big_snapshot(NOON)):
        schema.assertValid(etree.fromstring(bytes(telegram)))
    assert not schema.validate(etree.fromstring(RAIN.replace(b"<Item>", b"<Item><Nonsense/>")))


def mutate(data, rng):
    """Half the time damage the bytes, and half the tree, which gets past the XML parser to our own code."""
    if rng.random() < 0.5 or not data.startswith(b"<"):
        at = rng.randrange(len(data))
        return data[:at] + rng.randbytes(rng.randrange(3)) + data[at + rng.randrange(60) :]
    root = etree.fromstring(data)
    elements = list(root.iter())[1:]
    for element in (rng.choice(elements[: rng.choice([12, 40, len(elements)])]) for _ in range(rng.randrange(1, 4))):
        action = rng.randrange(4)
        if action == 0 and element.getparent() is not None:
            element.getparent().remove(element)
        elif action == 1:
            element.attrib.clear()
        else:
            element.text = rng.choice(
                [None, "", "0", "-1", "99", "解除", "取消", "9999-12-31T23:59:59Z", "P999D", "あ" * 300]
            )
    return etree.tostring(root, encoding="utf-8")


def test_mutated_telegrams_are_refused_or_read_and_never_crash():
    rng, outcomes = random.Random(1), set()
    originals = [bytes(telegram) for telegram in made_up() if telegram.code != "VPWS50"]
    for _ in range(1500):
        try:
            merge(State(), reading.read(mutate(rng.choice(originals), rng)))
            outcomes.add("read")
        except (UnreadableError, OtherTypeError):
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@needs_jma
def test_mutated_real_telegrams_never_crash():
    rng, read = random.Random(2), 0
    originals = [path.read_bytes() for path in sorted(JMA.glob("[sl]*/*.xml")) if path.stat().st_size < 25_000]
    for _ in range(1500):
        try:
            read += bool(merge(State(), reading.read(mutate(rng.choice(originals), rng)))[1])
        except (UnreadableError, OtherTypeError):
            continue
    assert read > 500


def test_mutated_feeds_never_crash(world):
    world.publish(rain(千代田区="03"), tornado("さいたま市"))
    rng, outcomes = random.Random(3), set()
    for _ in range(500):
        try:
            outcomes.add(len(atom.parse(mutate(world.jma.atom("extra"), rng), "http://127.0.0.1/", NOON).entries))
        except UnreadableError:
            outcomes.add("refused")
    assert {2, "refused"} <= outcomes


@needs_jma
def test_a_real_feed_gives_each_entrys_type_office_and_time():
    feed = atom.parse((JMA / "feeds" / "extra_20230710T085741JST.xml").read_bytes(), "", NOON)
    first = feed.entries[0]
    assert (first.telegram, first.office, first.published_at.isoformat()) == (
        "VXKO53",
        "400000",
        "2023-07-09T23:57:31+00:00",
    )
