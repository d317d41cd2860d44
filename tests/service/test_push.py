"""Telegrams that are pushed as well as listed: each is told once, and no calm is claimed ahead of the feed."""

import gzip
import io
import threading
import zipfile
import zlib
from base64 import b64encode
from dataclasses import replace
from datetime import timedelta

import pytest

from bot.families import reading
from bot.families.warnings.kinds import Weather
from bot.made_up import builders
from bot.model import limits
from bot.pipeline.step import CHARTS
from bot.service.pushes import Pushes
from bot.sources.dmdata_socket import push_in
from tests.support import tsunami
from tests.support.dmdata import KEY, frame, frame_of, respaced
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.story import legacy, rain, snapshot, tornado, town, wind

ISSUED, CALM = "🟥 レベル３大雨警報 発表：千代田区", "⬜"
EVERYTHING = [
    {"name": "warnings", "match": {"min_severity": "advisory"}},
    {"name": "others", "match": {"hazards": ["tornado", "earthquake"]}},
    {"name": "coast", "match": {"tsunami_regions": "東京湾内湾"}},
]


@pytest.fixture
def world(world):
    world.configure(dmdata={"api_key": KEY})
    world.publish(snapshot())
    return world


def hand_over(world, *frames):
    pushes = Pushes(world.bot.engine)
    for push in filter(None, map(push_in, frames)):
        pushes.offer(push)
    pushes.flush()
    world.bot.courier.flush(0)


def push(world, maker):
    [telegram] = world.issue(maker)
    hand_over(world, frame_of(telegram))
    return telegram


def told(world):
    return world.slack.titles()[1:]  # after the welcome


def explained(world):
    result = world.cli("explain", "tokyo", "--at", f"{world.now:%Y-%m-%d %H:%M}")
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize(
    "maker",
    [
        rain(千代田区="03"),
        tornado("千代田区"),
        tsunami.grades({"東京湾内湾": "00>51"}),
        lambda at: Quake(at, minutes=-2).towns(千代田区="5-")(at),
    ],
    ids=["warning", "tornado", "tsunami", "quake"],
)
@pytest.mark.parametrize("pushed_first", [True, False])
def test_the_first_copy_is_told_and_the_second_adds_nothing(world, maker, pushed_first):
    world.team(rules=EVERYTHING)
    world.start().poll()
    [telegram] = world.issue(maker)
    first, second = lambda: hand_over(world, frame_of(telegram)), lambda: world.poll(telegram)
    (first if pushed_first else second)()
    assert len(told(world)) == 1
    world.start()
    (second if pushed_first else first)()
    assert len(told(world)) == 1


def test_the_second_copy_is_not_in_the_explanation(world):
    world.start()
    world.poll(push(world, rain(千代田区="03")))
    assert (explained(world).count("VPWW55"), "No message" in explained(world)) == (1, False)


def test_white_space_does_not_change_the_checksum_and_a_word_does(world):
    one, other = map(bytes, world.issue(rain(千代田区="03"), rain(千代田区="43")))
    checksums = [reading.read(data).source.checksum for data in (one, respaced(one), b"\xef\xbb\xbf" + one, other)]
    assert checksums[0] == checksums[1] == checksums[2] != checksums[3]


def test_what_an_older_version_took_in_is_not_told_again_from_its_copy(world, monkeypatch):
    world.team(rules=[{"name": "all", "match": {"statuses": ["issued", "continued"]}}])
    world.start()
    for code in ("03", "43", "33", "10") * 2:
        with monkeypatch.context() as older:
            older.setattr(reading, "_checksum", zlib.crc32)
            telegram = world.poll(rain(千代田区=code))
        before = told(world)
        hand_over(world, frame_of(telegram))
        assert told(world) == before


def storm_lifted_by_push(world):
    world.start().poll(rain(千代田区="03"))
    world.poll()
    unpushed, *_ = world.issue(wind(千代田区="05"))
    lifting = push(world, rain(千代田区=""))
    assert ["解除" in told(world)[-1], told(world)[-1].startswith(CALM)] == [True, False]
    return unpushed, lifting


def test_a_pushed_lifting_is_told_alone_and_the_all_clear_follows_the_feeds_copy(world):
    _, lifting = storm_lifted_by_push(world)
    world.start().poll()
    assert len(told(world)) == 2
    world.poll(lifting)
    assert [title[0] for title in told(world)[2:]] == [CALM]


def test_a_warning_that_was_never_pushed_stops_the_all_clear(world):
    world.poll(*storm_lifted_by_push(world))
    world.poll(minutes=10)
    assert told(world)[2:] == ["🟥 暴風警報 発表：千代田区"]


def test_the_all_clear_follows_when_the_feed_has_gone_on_without_the_lifting(world):
    storm_lifted_by_push(world)
    world.poll(minutes=4)
    assert len(told(world)) == 2
    world.poll(minutes=2)
    assert told(world)[2].startswith(CALM)


def test_the_pushed_lifting_of_a_warning_that_was_never_seen_proves_no_calm_either(world):
    world.start().poll(rain(千代田区="03"))
    world.poll(wind(千代田区=""))
    [unpushed] = world.issue(wind(千代田区="05"))
    world.now += timedelta(minutes=1)
    lifting = push(world, wind(千代田区="", before={"千代田区": "05"}))
    world.poll(unpushed, rain(千代田区=""))
    assert told(world)[-1].startswith("⚠️ レベル３大雨警報 解除")
    world.poll(lifting)
    assert told(world)[-1].startswith(CALM)


def test_a_word_of_calm_that_waits_for_its_channel_is_withdrawn_as_soon_as_a_warning_is_pushed(world):
    world.start().poll(rain(千代田区="03"))
    world.slack.chaos = lambda method: "service_unavailable" if method == "chat.postMessage" else None
    world.poll(rain(千代田区=""))
    world.slack.chaos = None
    world.now += timedelta(minutes=2)
    push(world, wind(千代田区="05"))
    assert "暴風警報" in told(world)[-1]
    assert not any(CALM in title for title in told(world))


def test_a_feed_that_is_stuck_proves_nothing(world):
    stuck = world.jma.atom("extra")
    storm_lifted_by_push(world)
    world.jma.faults["/feed/extra.xml"] = stuck
    for _ in range(10):
        world.poll()
    assert len(told(world)) == 2


def test_a_pushed_beginning_puts_no_calm_in_doubt(world):
    world.start().poll(rain(千代田区="03"))
    push(world, wind(新宿区="15"))
    world.poll(rain(千代田区=""))
    assert told(world)[-1] == "⬜ レベル３大雨警報 解除：千代田区"


def test_nor_does_a_pushed_snapshot_that_ends_something_elsewhere(world):
    world.start().poll(rain(千代田区="03"))
    world.poll(snapshot(千代田区="03", 那覇市="03"), minutes=10)
    world.poll(minutes=16)
    push(world, snapshot(千代田区="03", 那覇市=""))
    world.poll(rain(千代田区=""))
    assert told(world)[-1] == "⬜ レベル３大雨警報 解除：千代田区"


def test_a_timeline_that_was_of_no_use_when_pushed_is_taken_from_the_feed_for_a_new_team(world):
    world.configure(web={"listen": 8730})  # for its charts; nothing is served here
    world.start()
    timeline = push(world, lambda at: builders.timeline(at, [town("那覇市")], {Weather.RAIN: [2, 3]}))
    world.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    world.reload()
    before = world.bot.engine._pipeline.ledger.keys(CHARTS)
    world.poll(timeline)
    assert (len(before), len(world.bot.engine._pipeline.ledger.keys(CHARTS))) == (0, 1)


def test_what_is_pushed_during_a_first_start_waits_for_it(world):
    world.start(poll=False)
    listed, unlisted = world.publish(rain(千代田区="03")), *world.issue(wind(千代田区="05"))
    pushes = Pushes(world.bot.engine)
    for telegram in (listed, unlisted):
        pushes.offer(push_in(frame_of(telegram)))
    pushes.flush()
    world.bot.once()
    pushes.flush()
    world.poll(unlisted)
    welcome, news = world.slack.titles()
    assert ("大雨" in welcome, "暴風" in welcome, news) == (True, False, "🟥 暴風警報 発表：千代田区")


def test_a_snapshot_that_is_being_read_holds_up_nothing(world, monkeypatch):
    reached, release, stopping = (threading.Event() for _ in range(3))

    def slowly(data, name, read=reading.read):
        if name == "VPWS50":
            reached.set()
            release.wait(60)
        return read(data, name)

    world.team(rules=EVERYTHING)
    world.start()
    monkeypatch.setattr(reading, "read", slowly)
    pushes = Pushes(world.bot.engine)
    pushes.start(stopping)
    try:
        for telegram in world.issue(snapshot(), tsunami.grades({"東京湾内湾": "00>51"}), rain(千代田区="03")):
            pushes.offer(push_in(frame_of(telegram)))
        eventually(lambda: (world.bot.courier.flush(0), reached.is_set() and len(told(world)) == 2)[1])
    finally:
        stopping.set()
        release.set()


def zipped(data, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr("telegram.xml", data)
    return {"compression": "zip", "body": b64encode(file.getvalue()).decode()}


@pytest.mark.parametrize("packing", [zipped, lambda d: {"compression": None, "encoding": "utf-8", "body": d.decode()}])
def test_the_other_documented_packings_are_read(world, packing):
    world.start()
    data = bytes(*world.issue(rain(千代田区="03")))
    hand_over(world, frame("VPWW55", data, **packing(data)))
    assert told(world) == [ISSUED]


def test_what_cannot_be_trusted_is_left_to_the_feed(world, caplog):
    world.start()
    [telegram] = world.issue(rain(千代田区="03"))
    data = bytes(telegram)
    padded = data + b" " * limits.TELEGRAM_BYTES
    hand_over(
        world,
        frame("VPWW55", data, format="a/n"),
        frame("VPWW55", data, test=True),
        frame("VPWW55", data, head=None),
        frame("VXSE43", data),
        frame("VPWW55", data[:-20]),
        frame("VPWW55", data, body="壊れた"),
        frame("VPWW55", data, body=b64encode(gzip.compress(data)[:-20]).decode()),
        frame("VPWW55", data, compression="zip"),
        frame("VPWW55", data, **zipped(data, zipfile.ZIP_BZIP2)),
        frame("VPWW55", padded),
        frame("VPWW55", data, **zipped(padded)),
    )
    assert (told(world), caplog.text.count("left to the feed"), caplog.text.count("16 MB")) == ([], 7, 2)
    world.poll(telegram)
    assert told(world) == [ISSUED]


def test_only_what_would_be_downloaded_is_taken_in(world):
    world.start()
    before = world.bot.engine._pipeline.state
    push(world, legacy(千代田区="03"))
    push(world, rain(さいたま市="03"))
    assert world.bot.engine._pipeline.state is before


def test_a_drill_goes_only_to_a_rule_that_asks(world):
    world.team()
    world.team("drills", notify=[{"slack": "#drills"}], rules=[{"name": "drills", "match": {"drills": True}}])
    world.start()
    push(world, lambda at: replace(rain(千代田区="03")(at), mode="訓練"))
    assert (told(world), "訓練" in world.slack.titles("#drills")[-1]) == ([], True)
