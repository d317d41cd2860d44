"""Polling, downloading, first starts and catching up."""

import threading
from dataclasses import replace
from datetime import timedelta

import pytest

from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.made_up import builders
from bot.model import limits
from bot.pipeline import news
from bot.sources.pacing import next_poll
from bot.telemetry import metrics
from tests.support.servers import Receiver, cut_short, eventually
from tests.support.shared import needs_jma, report, sample
from tests.support.slack import PAGE
from tests.support.story import NOON, landslide, legacy, others, rain, snapshot, tornado, town, wind

HOUR = timedelta(hours=1)
ARAKAWA = "830304000100"


def river(code):
    return lambda at: builders.river(at, ARAKAWA, code)


def timeline(at):
    return builders.timeline(at, [town("千代田区")], {Weather.RAIN: (3, 3, 0)})


def test_a_first_start_tells_each_destination_once_what_is_in_force_and_no_history(each_database):
    world = each_database
    world.team(rules=[{"match": {"hazards": "rain"}}, {"match": {"hazards": "wind"}, "template": "tornado"}])
    world.publish(rain(千代田区="33"), ago=3 * HOUR)
    world.publish(snapshot(千代田区="03"), ago=HOUR / 10)
    world.publish(wind(千代田区="05"))
    world.start().start().poll()
    assert world.slack.titles() == ["【監視開始】🟥 レベル３大雨警報 発表中：千代田区（ほか1件）"]


@pytest.mark.parametrize(
    ("published", "titles"), [([snapshot()], ["【監視開始】⬜ 通知対象の警報等は発表されていません"]), ([], [])]
)
def test_nothing_is_in_force_is_said_only_on_the_snapshots_word(world, published, titles):
    for maker in published:
        world.publish(maker)
    assert world.start().slack.titles() == titles


@pytest.mark.parametrize(("failing", "fault"), [("VPWW55", 404), ("extra_l", 503)])
def test_nor_is_it_said_while_something_could_not_be_read(world, failing, fault):
    world.publish(snapshot(), rain(新宿区="03"))
    world.jma.faults[failing] = fault
    assert world.start().slack.titles() == []


def test_rivers_in_force_survive_a_first_start(world):
    world.team(areas="川口市")
    world.publish(river("40"), ago=50 * HOUR)
    world.publish(river("30"), ago=30 * HOUR)
    world.jma.scrolled_off = 2
    world.start().poll(river("10"))
    assert [title.partition("：")[0] for title in world.slack.titles()] == [
        "【監視開始】🟥 荒川 レベル３氾濫警報 発表中",
        "⬜ 荒川 レベル３氾濫警報 解除",
    ]


def test_a_first_start_waits_for_the_feed(world):
    world.publish(rain(千代田区="03"))
    world.jma.faults["/feed/"] = 503
    world.start().poll()
    world.jma.faults.clear()
    world.poll()
    assert [title[:6] for title in world.slack.titles()] == ["【監視開始】"]


def test_polling_is_conditional_and_gzipped_across_restarts(world):
    world.publish(rain(千代田区="03"))
    world.start()
    world.jma.statuses.clear()
    world.start()
    assert world.jma.statuses == {304: 2}
    assert all(
        headers["Accept-Encoding"] == "gzip" and "Cache-Control" not in headers for _, headers in world.jma.requests
    )


def test_only_what_some_rule_can_use_is_downloaded_and_the_rest_is_counted(world):
    def passed_over():
        return (
            metrics.REGISTRY.get_sample_value("keiho_telegrams_total", {"telegram": "VPZJ50", "result": "passed_over"})
            or 0
        )

    before = passed_over()
    prose = builders.Telegram("VPZJ50", "010000", NOON, "全般気象情報")
    world.start().poll(
        *(
            rain(千代田区="03"),
            rain(さいたま市="03"),
            others(千代田区="14"),
            legacy(千代田区="03"),
            tornado("千代田区"),
        ),
        *(river("20"), snapshot(), timeline, prose),
        lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高"}),
    )
    world.poll()
    assert sorted(world.jma.downloads) == ["VPWP50_130000", "VPWS50_010000", "VPWW55_130000", "VXKO50_110000"]
    assert passed_over() == before + 1


def test_nationwide_is_not_hokkaido(world):
    world.team(areas="千代田区", rules=[{"match": {"hazards": "bulletin"}}])
    made = builders.bulletin(NOON, "記録雨", ["130010"], "K1")
    world.start().poll(replace(made, office="010000"), replace(made, office="016000"))
    assert world.jma.downloads == ["VPBS50_010000"]


def test_all_58_offices_are_followed_at_once(world):
    world.team(areas="全国")
    first_towns = [min(office.towns) for office in areas.at_level(areas.Level.OFFICE)]
    world.start().poll(*(builders.warning("VPWW55", NOON, {code: ["03"]}) for code in first_towns))
    shown = world.slack.to("#bosai")[0]["text"]
    assert [code for code in first_towns if areas.places()[code].name not in shown] == []


def test_an_entry_that_appears_late_with_an_older_time_is_read(world):
    world.start().poll(wind(千代田区="05"))
    world.publish(rain(千代田区="03"), ago=timedelta(minutes=3))
    world.poll()
    assert len(world.slack.to("#bosai")) == 2


@pytest.mark.parametrize("fault", [404, 500, PAGE, cut_short], ids=["404", "500", "a proxy's page", "cut short"])
def test_a_failed_download_stays_pending_through_304s_a_restart_and_leaving_the_feed(each_database, fault):
    world = each_database.start()
    world.jma.faults["/data/"] = fault
    world.poll(rain(千代田区="03"))
    world.jma.listings = []
    for _ in range(4):
        world.poll()
    world.jma.faults.clear()
    world.start().poll()
    assert len(world.slack.to("#bosai")) == 1


@pytest.mark.parametrize(
    "fault", [503, PAGE, b"", b"<feed xmlns='http://www.w3.org/2005/Atom'><entry>", b"<other/>", cut_short]
)
def test_a_broken_feed_is_an_error_and_never_no_warnings(world, fault):
    world.start().poll(rain(千代田区="03"))
    world.jma.faults["extra.xml"] = fault
    assert world.bot.once() is False
    assert len(list(world.slack.to("#bosai"))) == 1


def test_a_feed_past_the_size_limit_is_refused(world, caplog):
    world.start()
    world.jma.faults["extra.xml"] = b" " * (limits.FEED_BYTES + 1)
    assert world.bot.once() is False
    assert "limit of 32 MB" in caplog.text


def test_an_older_copy_of_the_feed_is_harmless(world):
    world.start().poll(rain(千代田区="03"))
    old = world.jma.atom("extra")
    world.poll(rain(千代田区=""))
    world.jma.faults["extra.xml"] = old
    world.poll()
    assert (len(world.slack.posts), len(world.jma.downloads)) == (2, 2)


def test_a_bad_telegram_is_put_aside_reported_once_and_blocks_nothing(each_database):
    world = each_database.start()
    bad = rain(千代田区="03")(world.now)
    world.jma.publish_files((bad.name, "", world.now, bytes(bad)[:-40]))
    world.poll(wind(千代田区="05"))
    assert len(world.slack.to("#bosai")) == 1
    for _ in range(5):
        world.poll()
    [trouble] = world.slack.to("#ops")
    assert "not well-formed XML" in trouble["text"]
    assert bad.name in world.cli("history", "--undelivered").stderr
    assert world.jma.downloads.count("VPWW55_130000") == 3


def test_a_telegram_that_trips_the_pipeline_blocks_no_other(world, monkeypatch):
    def merge(state, report, real=news.merge):
        assert report.source.telegram != "VPWW55"
        return real(state, report)

    monkeypatch.setattr(news, "merge", merge)
    world.start().poll(rain(千代田区="03"), wind(千代田区="05"))
    assert world.slack.titles() == ["🟥 暴風警報 発表：千代田区"]
    assert "VPWW55 could not be read" in world.slack.titles("#ops")[0]


@pytest.mark.parametrize("how", ["link", "redirect"])
def test_nothing_is_fetched_from_another_origin(world, how):
    elsewhere = Receiver()
    world.start()
    if how == "link":
        world.jma.origin = elsewhere.url
    else:
        world.jma.faults["/data/"] = lambda request: (
            world.jma.reply(request, 302, headers={"Location": elsewhere.url}) or True
        )
    world.poll(rain(千代田区="03"))
    elsewhere.close()
    assert elsewhere.received == []
    assert "not on the feed's own origin" in world.slack.to("#ops")[0]["text"]


def test_proxy_variables_are_honoured(world, monkeypatch):
    proxy = Receiver()
    proxy.reply = 200, world.jma.atom("extra"), {}
    monkeypatch.setenv("http_proxy", proxy.url.replace("//", "//user:p%40ss@"))
    monkeypatch.setenv("no_proxy", "")
    world.start()
    proxy.close()
    path, headers, _ = proxy.received[0]
    assert (path, headers["Proxy-Authorization"]) == (world.jma.base_url + "extra.xml", "Basic dXNlcjpwQHNz")
    assert world.jma.requests == []


def test_after_downtime_only_the_difference_is_news(each_database):
    world = each_database
    world.team(areas=["千代田区", "川口市"], rules=[{"name": "all"}])
    world.start().poll(wind(千代田区="05"))
    world.stop()
    world.now += 10 * HOUR
    for hours, makers in {
        9: [rain(千代田区="03"), river("30"), tornado("千代田区"), landslide(千代田区="09")],
        8: [rain(千代田区="33"), river("10")],
        7: [rain(千代田区=""), wind(千代田区=""), landslide(千代田区="49")],
    }.items():
        world.publish(*makers, ago=hours * HOUR)
    world.jma.scrolled_off = len(world.jma.listings)
    world.start().poll()
    [_, caught_up] = world.slack.to("#bosai")
    assert caught_up["text"].startswith("【遅延】🟪 レベル４土砂災害危険警報 発表：千代田区（ほか1件）")
    assert "暴風警報 解除" in caught_up["text"]
    assert not any(word in caught_up["text"] for word in ("大雨", "荒川", "竜巻", "レベル３"))


def test_the_long_feed_is_read_again_once_it_has_caught_up(world):
    world.team(areas="川口市")
    world.start()
    world.now += 2 * HOUR
    world.poll()
    world.publish(river("30"), ago=HOUR / 3)
    world.jma.scrolled_off = 1
    for _ in range(8):
        world.poll(minutes=9)
    assert len(world.slack.to("#bosai")) == 1


def test_a_tornado_advisory_expires_across_a_restart(each_database):
    world = each_database
    world.team(rules=[{"match": {"hazards": "tornado", "statuses": ["発表", "expired"]}}])
    world.start().poll(tornado("千代田区"))
    world.now += 2 * HOUR
    world.start().start()
    assert world.slack.titles() == ["🟨 竜巻注意情報 発表：千代田区", "⬜ 竜巻注意情報 有効期間終了：千代田区"]


@pytest.mark.parametrize("slow", ["VPWS50", "VPWP50", "VPWW58"])
def test_an_urgent_telegram_does_not_wait_for_a_slow_download(live, slow):
    release = threading.Event()
    live.team()
    live.spawn()
    live.jma.faults[slow] = lambda request: release.wait(60) and False
    live.publish(snapshot(timedelta(minutes=12)), timeline, wind(千代田区="05"))
    eventually(lambda: any(slow in name for name in live.jma.downloads))
    live.publish(rain(千代田区="33"))
    eventually(lambda: any("特別警報" in title for title in live.slack.titles()))
    release.set()
    eventually(lambda: "暴風警報 発表" in "".join(post["text"] for post in live.slack.posts))


def test_over_budget_timelines_go_first_and_warnings_never(world):
    world.configure(feed={"daily_budget_mb": 0.001})
    world.start().poll(wind(千代田区="05"))
    world.poll(timeline, rain(千代田区="03"))
    assert world.jma.downloads == ["VPWW58_130000", "VPWW55_130000"]
    assert "budget is used up" in world.slack.titles("#ops")[0]
    world.configure(feed={"daily_budget_mb": 1})
    world.start().poll(timeline, hours=12)
    assert world.jma.downloads[-1] == "VPWP50_130000"


def test_the_legacy_feed_can_be_switched_to_and_from(world):
    world.start().poll(landslide(千代田区="49"), legacy(千代田区="03"))
    world.configure(feed={"formats": "legacy"})
    world.start().poll(landslide(千代田区=""), legacy(千代田区="33"))
    assert [title.partition("：")[0] for title in world.slack.titles()] == [
        "🟪 レベル４土砂災害危険警報 発表",
        "【監視開始】🟥 レベル３大雨警報 発表中",
        "⬛ レベル５大雨特別警報 発表",
    ]
    world.configure(feed={"formats": "current"})
    world.start().poll(rain(千代田区="03"))
    assert world.slack.titles()[3:] == ["🟥 レベル３大雨警報 発表：千代田区"]


@needs_jma
def test_live_legacy_telegrams_make_one_message_whichever_comes_first(world):
    def publish(pattern, code):
        source = report(pattern).source
        world.now = source.sent_at
        name = f"{source.sent_at:%Y%m%d%H%M%S}_0_{code}.xml"
        world.jma.publish_files((name, "", world.now, sample(pattern).read_bytes()))
        world.poll()

    world.now = report("62_01_01*").source.sent_at - HOUR
    world.configure(feed={"formats": "legacy"})
    world.team("nara", areas="奈良市", rules=[{"match": {"hazards": "rain"}}])
    world.team("toyama", areas="富山市", notify=[{"slack": "#general"}])
    world.start()
    for step in "1234":
        publish(f"62_01_0{step}*", "VPNO50_290000")
        publish(f"15_08_0{step}*53.xml", "VPWW54_290000")
    assert world.slack.titles() == ["⬛ 大雨特別警報 発表：奈良市", "🟨 大雨注意報に切り替え：奈良市"]
    publish("20260728094214*", "VXWW50_160000")
    assert "レベル４土砂災害危険警報" in world.slack.titles("#general")[0]


@pytest.mark.parametrize(
    ("interval", "age", "max_age", "wait"),
    [(60, 10, 60, 51), (60, 0, 60, 61), (60, 500, 60, 16), (120, 10, 60, 111), (0.2, 10, 60, 0.2), (60, 0, None, 60)],
)
def test_the_next_poll_comes_just_after_the_cache_lets_go(interval, age, max_age, wait):
    assert next_poll(interval, age, max_age) == wait


def test_the_poller_times_itself_by_the_caches_headers(world):
    headers = {"Age": "45", "Cache-Control": "max-age=60"}
    world.jma.faults["extra.xml"] = lambda request: (
        world.jma.reply(request, 200, world.jma.atom("extra"), headers) or True
    )
    assert world.start().bot.pollers["extra"].wait == 16
