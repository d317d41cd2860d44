"""Who the record says was told, who acknowledged, and when Keiho was not watching."""

import csv
import io
from datetime import timedelta

import pytest

from bot.pipeline import acknowledgements
from bot.record.export import export
from tests.record.reading import cells, episodes, later, record, sheets, visit
from tests.support.story import rain, wind, write_yaml
from tests.support.world import json_lines

STORES = "名称,住所,担当\n=本店,東京都千代田区丸の内,a@example.com\n神田店,東京都千代田区神田,b@example.com\n"


@pytest.fixture
def chain(each_database):
    write_yaml(each_database.folder / "rules/stores.csv", STORES)
    rule = {"match": {"min_severity": "warning"}, "acknowledge": {"within": "1h", "then": [{"slack": "#ops"}]}}
    notify = [{"slack": "#bosai"}, {"email": {"column": "担当"}}]
    each_database.team(areas=None, areas_from="stores.csv", notify=notify, rules=[rule])
    return each_database.start()


def press(world, member):
    with world.bot.engine.step() as (step, _):
        acknowledgements.acknowledge(step, step.ledger.keys(acknowledgements.DEADLINES), member)


def test_a_site_has_its_own_manager_and_not_that_of_its_neighbour(chain):
    chain.poll(rain(千代田区="03"))
    chain.poll()
    press(chain, "U777")
    chain.poll(rain(千代田区=""))
    chain.poll(wind(千代田区="05"))
    times = "07/01 12:01, 07/01 12:03"
    assert episodes(chain, "Site name", "Told to", "Acknowledged by", "Acknowledged at") == [
        ("=本店", f"email:a@example.com {times}\nslack:#bosai {times}", "U777", "12:02"),
        ("神田店", f"email:b@example.com {times}\nslack:#bosai {times}", "U777", "12:02"),
        ("=本店", "email:a@example.com 07/01 12:04\nslack:#bosai 07/01 12:04", None, None),
        ("神田店", "email:b@example.com 07/01 12:04\nslack:#bosai 07/01 12:04", None, None),
    ]
    assert ("slack:#bosai", "12:01", "U777") in cells(
        record(chain)["Messages"], "Told to", "Delivered at", "Acknowledged by"
    )


def test_without_addresses_nobody_is_named(chain):
    chain.slack.archived.add("#bosai")
    chain.poll(rain(千代田区="03"))
    press(chain, "U777")
    private = ["example.com", "#bosai", "U777", "丸の内", "archived"]
    for addresses, shown in ((True, private), (False, [])):
        text = visit(chain, lambda *asked: export(*asked, "csv"), addresses=addresses).decode()
        assert [word for word in private if word in text] == shown


def test_a_message_counts_as_told_only_once_it_is_delivered(world):
    world.start().slack.archived.add("#bosai")
    world.poll(rain(千代田区="03"))
    [(first, told)] = episodes(world, "First delivered", "Told to")
    assert (first, "archived" in told) == (None, True)
    world.slack.archived.clear()
    world.poll(minutes=20)
    assert episodes(world, "Began", "First delivered") == [("12:01", "12:21")]


def test_news_that_quiet_hours_held_says_so_and_has_its_summary(world):
    world.team(quiet_hours="12:00-12:03")
    world.start().poll(rain(千代田区="03"))
    assert episodes(world, "Told to") == [("slack:#bosai 07/01 12:01 Held (quiet hours)",)]
    world.poll(minutes=3)
    assert episodes(world, "First delivered") == [("12:04",)]


def test_a_renamed_team_keeps_its_record_from_one_that_takes_its_name(world):
    world.start().poll(rain(千代田区="03"))
    world.now += timedelta(minutes=1)
    (world.folder / "rules/tokyo.yaml").rename(world.folder / "rules/honsha.yaml")
    world.reload()
    world.now += timedelta(minutes=1)
    world.team(areas="新宿区", notify=[{"slack": "#general"}])
    world.reload()
    world.poll(wind(新宿区="05"))
    for team, what, to in (("honsha", "レベル３大雨警報", "slack:#bosai"), ("tokyo", "暴風警報", "slack:#general")):
        own = record(world, teams=[team])
        assert (cells(own["Alerts and stages"], "What"), set(cells(own["Messages"], "Told to"))) == ([(what,)], {(to,)})
    assert cells(own["Not watching"], "Began", "Ended", "Team name") == [("12:00", "12:03", "tokyo")]


def gaps(world):
    return [(began, ended, what[:36]) for began, ended, what in cells(record(world)["Not watching"], *GAP)]


GAP = "Began", "Ended", "What"


def test_a_stop_is_recorded_while_it_lasts_and_afterwards(each_database):
    world = each_database.start()
    world.poll()
    world.poll()
    assert gaps(world) == []
    world.stop()
    world.now = later(hours=1)
    assert gaps(world) == [("12:02", None, "Keiho was stopped or could not work,")]
    world.start().poll()
    assert gaps(world) == [("12:02", "13:00", "Keiho was stopped or could not work,")]


@pytest.mark.parametrize(("feed", "words"), [("extra", "weather warnings"), ("eqvol", "earthquakes, tsunami")])
def test_a_feed_that_is_down_is_recorded_from_its_last_reading(world, feed, words):
    world.team(rules=[{"match": {"min_severity": "warning"}}, {"match": {"hazards": "tsunami"}}])
    world.start().poll()
    world.jma.faults[f"/feed/{feed}.xml"] = 503
    for _ in range(8):
        world.poll()
    world.jma.faults.clear()
    world.poll()
    [(began, ended, what)] = cells(record(world)["Not watching"], *GAP)
    assert (began, ended, words in what, "could not be read" in what) == ("12:01", "12:10", True, True)


def test_the_command_writes_either_form_in_japanese_and_refuses_what_would_do_harm(world, cli, monkeypatch):
    write_yaml(world.folder / "rules/stores.csv", STORES)
    world.team(areas=None, areas_from="stores.csv")
    world.start().poll(rain(千代田区="03"))
    for arguments, error in (
        ("--since 2026-07-01 a.xls", "must end in .xlsx or .csv"),
        ("--since 2026-07-01 rules/stores.csv", "is a team's list of sites"),
        ("--since soon a.csv", "soon is not a date"),
        ("--since 2026-07-02 --until 2026-07-01 a.csv", "before --until"),
        ("--since 7d --team tokio a.csv", "tokyo"),
    ):
        result = cli("export", *arguments.split())
        assert (result.exit_code > 0, error in result.stderr) == (True, True), result.output
    monkeypatch.setenv("KEIHO_LANGUAGE", "ja")
    for name in ("記録.xlsx", "記録.CSV"):
        assert cli("export", "--since", "2026/7/1", "--until", "2026/7/1", "--team", "tokyo", name).exit_code == 0
    book = sheets((world.folder / "記録.xlsx").read_bytes())
    assert cells(book["警報と段階"], "拠点", "開始") == [("=本店", "12:01"), ("神田店", "12:01")]
    rows = list(csv.DictReader(io.StringIO((world.folder / "記録.CSV").read_text("utf-8-sig"))))
    assert (rows[0]["拠点"], rows[0]["開始"]) == ("'=本店", "2026-07-01 12:01:00")
    assert list(dict.fromkeys(row["区分"] for row in rows)) == [
        "警報等",
        "通知",
        "監視していない時間",
        "この記録について",
    ]


def test_the_history_has_the_changes_of_each_message_even_after_pruning(world, cli):
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区=""))
    world.bot.prune()
    messages = json_lines(cli("history", "--json", "--team", "tokyo").stdout)
    changes = [[(c["area_name"], c["change"], c["kind_code"]) for c in one["changes"]] for one in messages]
    assert changes[-2:] == [[("千代田区", "issued", "03")], [("千代田区", "lifted", None)]]


def test_messages_that_were_folded_are_told_when_the_one_in_their_place_arrives(world):
    world.start().slack.archived.add("#bosai")
    for code in ("03", "43", "33"):
        world.poll(rain(千代田区=code))
    world.slack.archived.clear()
    world.poll(minutes=20)
    assert episodes(world, "Told to") == [("slack:#bosai 07/01 12:23",)]
    assert ("Not sent, since a later message took its place",) in cells(record(world)["Messages"], "Outcome")


def test_a_backup_has_the_record(world, cli):
    world.start().poll(rain(千代田区="03"))
    assert cli("backup", "keiho.zip").exit_code == cli("restore", "keiho.zip", "--dir", "new").exit_code == 0
    cli("export", "--config", "new/config.yaml", "--since", "2026-07-01", "record.csv")
    assert "レベル３大雨警報,2026-07-01 12:01:00" in (world.folder / "record.csv").read_text("utf-8")
