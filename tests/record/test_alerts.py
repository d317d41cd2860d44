"""What the record says was in force, where and when."""

from datetime import timedelta

from bot.record.episodes import timeline
from tests.record.reading import episodes, later, record, visit
from tests.store.recordings import install
from tests.support import tsunami
from tests.support.quakes import Quake
from tests.support.story import NOON, rain, snapshot, tornado, town, wind, write_yaml

LEVEL_3, LEVEL_4 = "レベル３大雨警報", "レベル４大雨危険警報"
COURSE = "What", "Began", "Peak", "Peak from", "Ended", "Outcome"


def stores(world, *rows):
    write_yaml(world.folder / "rules/stores.csv", "\n".join(["名称,住所", *rows]))
    world.team(areas=None, areas_from="stores.csv")


def test_a_warning_has_its_start_peak_and_end_without_the_advisory_around_it(each_database):
    world = each_database.start()
    for code in ("10", "03", "43", "03", "10", "", "03"):
        world.poll(rain(千代田区=code, 新宿区=code))
    assert episodes(world, "Municipality", *COURSE) == [
        ("東京都千代田区", LEVEL_3, "12:02", LEVEL_4, "12:03", "12:05", "Changed to レベル２大雨注意報"),
        ("東京都千代田区", LEVEL_3, "12:07", LEVEL_3, "12:07", None, "No end is recorded"),
    ]
    assert episodes(world, "Remarks")[0] == (f"07/01 12:02 {LEVEL_3} → 07/01 12:03 {LEVEL_4} → 07/01 12:04 {LEVEL_3}",)


def test_an_alert_that_crosses_the_time_asked_for_is_given_whole(each_database):
    world = each_database.start()
    for code in ("03", "", "03", "43", "03", "43", "33", "", "03"):
        world.poll(rain(千代田区=code))
    asked = {"since": later(minutes=5, seconds=10), "until": later(minutes=5, seconds=20)}
    assert episodes(world, *COURSE, "First delivered", **asked) == [
        (LEVEL_3, "12:03", "レベル５大雨特別警報", "12:07", "12:08", "Lifted", "12:03")
    ]
    assert record(world, **asked)["Messages"] == []


def test_times_are_jmas_even_if_all_of_it_was_read_in_one_poll(world):
    world.start()
    world.now += timedelta(minutes=4)
    for minutes, code in ((3, "03"), (2, "43"), (1, "")):
        world.publish(rain(千代田区=code), ago=timedelta(minutes=minutes))
    world.bot.once()
    assert episodes(world, *COURSE) == [(LEVEL_3, "12:01", LEVEL_4, "12:02", "12:03", "Lifted")]


def test_a_start_or_an_end_that_was_not_seen_is_not_given_as_known(world):
    world.start().poll(rain(千代田区="03", before={"千代田区": "03"}))
    world.poll(snapshot(), minutes=20)
    world.poll(wind(before={"千代田区": "05"}, 千代田区=""))
    unseen = "It was already in force then, and may have begun earlier."
    assert episodes(world, "What", "Ended", "Outcome", "Remarks") == [
        (LEVEL_3, "12:21", "Ended by then, at a time that is not known", unseen),
        ("暴風警報", "12:22", "Lifted", unseen),
    ]


def test_each_site_has_what_came_while_it_was_on_the_list(world):
    stores(world, "本店,東京都千代田区丸の内", "閉店,東京都千代田区神田")
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区="", 新宿区="03"))
    world.now += timedelta(minutes=1)
    stores(world, "本店,東京都千代田区丸の内", "新店,東京都千代田区麹町", "新宿店,東京都新宿区西新宿")
    world.reload()
    world.poll(wind(千代田区="05"))
    assert episodes(world, "Site name", "What", "Began") == [
        ("本店", LEVEL_3, "12:01"),
        ("閉店", LEVEL_3, "12:01"),
        ("新宿店", LEVEL_3, "12:02"),
        ("新店", "暴風警報", "12:04"),
        ("本店", "暴風警報", "12:04"),
    ]
    site = world.bot.engine.rulebook.teams["tokyo"].sites[1]
    [episode] = visit(world, lambda connection, query: timeline(connection, query, site=site), teams=["tokyo"])
    assert (episode.site, episode.name, [one.destination for one in episode.told]) == (
        "新店",
        "暴風警報",
        ["slack:#bosai"],
    )


def test_a_town_that_is_no_longer_watched_is_not_said_to_be_lifted(world):
    world.start().poll(rain(千代田区="03"))
    world.now += timedelta(minutes=1)
    world.team(areas="新宿区")
    world.reload()
    assert episodes(world, "Ended", "Outcome") == [("12:02", "No longer followed, and not known to have ended")]
    [episode] = visit(world, lambda connection, query: timeline(connection, query, town=town("千代田区")))
    assert episode.name == LEVEL_3


def test_a_quake_has_its_last_intensity_and_no_end_and_a_tsunami_its_coast(world):
    world.team(areas="江東区", rules=[{"match": {"min_intensity": 4}}, {"match": {"hazards": "tsunami"}}])
    quake = Quake(NOON, minutes=1)
    world.start().poll(quake.first_report(江東区="6-"), minutes=2)
    world.poll(quake.towns(江東区="5+"), tsunami.grades({"東京湾内湾": "00>51 ３ｍ"}))
    world.poll(tsunami.grades({"東京湾内湾": "51>60"}))
    world.poll(days=2)
    assert episodes(world, "What", "Peak", "Ended", "Outcome", "First delivered") == [
        ("地域の最大震度6弱", "震度5強", None, None, "12:02"),
        ("津波警報 (東京湾内湾)", "津波警報 (東京湾内湾)", "12:04", "Lifted", "12:03"),
    ]


def test_what_runs_out_ends_at_its_own_time_and_a_combination_is_only_for_who_asked(world):
    world.team(rules=[{"match": {"hazards": "tornado"}}])
    world.team("both", rules=[{"match": {"all_of": [{"kinds": "03"}, {"hazards": "tornado"}]}}])
    world.start().poll(tornado("千代田区"), rain(千代田区="03"))
    world.poll(hours=3)
    assert episodes(world, "What", "Ended", "Outcome", teams=["tokyo"]) == [("竜巻注意情報", "13:01", "Ran out")]
    told = [name for name, at in episodes(world, "What", "First delivered", teams=["both"]) if at]
    assert any(LEVEL_3 in name and "竜巻" in name for name in told), told


def test_the_record_goes_with_the_history_and_says_so(each_database):
    world = each_database
    world.configure(history={"keep": "2d"})
    world.start().poll(rain(千代田区="03"), wind(千代田区="05"))
    world.poll(rain(千代田区=""))
    world.poll(days=3)
    assert len(episodes(world, "What")) == 2
    world.bot.prune()
    assert episodes(world, "What") == [("暴風警報",)]
    gone = record(world)["Not watching"][0]
    assert (gone["Ended"].day, gone["What"][:18]) == (2, "There is no record")


def test_what_a_released_database_has_in_force_begins_the_record(each_database):
    world = install(each_database, "0004")
    world.now = later(minutes=3)
    world.start().poll(rain(千代田区=""))
    assert (LEVEL_3, "12:04", "Lifted", "12:04") in episodes(
        world, "What", "Ended", "Outcome", "First delivered", teams=["thread"]
    )
    assert record(world)["Not watching"][0]["Ended"].minute == 3
