"""An office's files: on a share that goes down, locked by Excel, deleted, or caught half saved."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from urllib.request import urlopen

import pytest

from bot.jma import areas
from bot.service import reloading
from bot.service.bot import Bot
from bot.service.settling import STILL_FOR
from bot.settings.config import load_config
from tests.support.servers import eventually, free_port
from tests.support.story import rain, write_yaml
from tests.support.world import environment

WARNED = "🟥 レベル３大雨警報 発表：千代田区"
WHOLE = 'notify: {slack: "#bosai"}\nrules:\n  - match: {min_severity: warning}\nareas: 千代田区\n'
CUT_SHORT = WHOLE.partition("areas")[0]

# Excel keeps a file named ~$NAME beside one that it has open, and Windows then refuses other readers.
LOCKING_AS_ON_WINDOWS = """
import os, sys

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".csv"):
        folder, name = os.path.split(arguments[0])
        if os.path.exists(os.path.join(folder, "~$" + name)):
            raise PermissionError(13, "Permission denied")

sys.addaudithook(refuse)
"""


def troubles(world):
    return [title.removeprefix("⚠️ Keiho trouble: ") for title in world.slack.titles("#ops")]


def fail_under(monkeypatch, method, place, number):
    """Have a method of Path fail for `place` and all under it, as it does on a share that is down or a locked file."""
    usual = getattr(Path, method)

    def failing(path, *arguments, **options):
        if path.is_relative_to(place):
            raise OSError(number, os.strerror(number))
        return usual(path, *arguments, **options)

    monkeypatch.setattr(Path, method, failing)


def look(world, after_seconds):
    world.now += timedelta(seconds=after_seconds)
    world.bot.reloader.check(still_for=STILL_FOR)


def watched_towns(world):
    return len(world.bot.engine.rulebook.teams["tokyo"].rules[0].selection.every_town)


def restart_without_rules(world):
    """`World.start` would write a team where it finds none."""
    world.stop()
    world.bot = Bot(load_config(world.configure()), world.clock)
    world.bot.open()
    world.bot.once()


# A share that is down.


@pytest.mark.parametrize("named", [True, False], ids=["named in the config", "the usual folder"])
@pytest.mark.parametrize("outage", ["gone", "empty", "host down"])
def test_a_restart_while_the_share_is_down_keeps_alerting_until_it_is_back(world, monkeypatch, outage, named):
    rules = world.folder / "rules"
    world.configure(**{"rules": "rules"} if named else {})
    world.start().stop()
    rules.rename(world.folder / "away")
    if outage == "empty":
        rules.mkdir()
    with monkeypatch.context() as patch:
        if outage == "host down":
            fail_under(patch, "stat", rules, errno.EHOSTDOWN)
        restart_without_rules(world)
        restart_without_rules(world)
        world.poll(rain(千代田区="03"))
    assert world.slack.titles() == [WARNED]
    assert troubles(world) == ["Errors in the rules folder; what last loaded stays in use."]

    (world.folder / "away").replace(rules)
    world.reload()
    assert (world.slack.titles(), "recovered" in troubles(world)[-1]) == ([WARNED], True)


def test_a_team_in_a_folder_that_may_not_be_entered_is_not_taken_for_deleted(world, monkeypatch):
    world.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    folder = world.team("branches/tokyo").parent
    world.start()
    folder.rename(world.folder / "away")
    for method in ("stat", "open"):
        fail_under(monkeypatch, method, folder, errno.EACCES)
    world.reload()
    world.start().poll(rain(千代田区="03"))
    assert world.slack.titles() == [WARNED]
    assert ["what last loaded stays in use" in title for title in troubles(world)] == [True]


def test_a_restart_with_a_broken_file_neither_takes_leave_of_its_channel_nor_repeats_the_warning(world):
    world.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    world.team()
    world.start().poll(rain(千代田区="03"))
    world.team(colour="red")
    world.start().poll()
    assert world.slack.titles() == [WARNED]


def test_the_loss_of_the_templates_is_told_once(world):
    template = write_yaml(world.folder / "templates/default.txt.j2", "{{ title }}!")
    world.start().stop()
    template.parent.rename(world.folder / "away")
    world.start().start().poll(rain(千代田区="03"))
    assert world.slack.titles() == [WARNED]
    assert troubles(world) == ["The templates are gone, so messages are in the built-in form."]


def test_the_real_process_starts_and_alerts_while_the_share_is_down(live):
    live.team()
    live.configure(rules="rules")
    live.cli("run", "--once")
    (live.folder / "rules").rename(live.folder / "away")
    live.spawn()
    live.publish(rain(千代田区="03"))
    eventually(lambda: live.slack.titles() == [WARNED] and troubles(live))
    assert troubles(live) == ["Errors in the rules folder; what last loaded stays in use."]


# A deleted file.


@pytest.mark.parametrize("how", ["reload", "start"])
def test_the_operator_hears_of_a_deleted_file_and_of_its_return(world, how):
    world.team("okinawa", areas="那覇市")
    path = world.team(report={"at": "6:00", "notify": [{"slack": "#general"}]})
    world.start()
    path.unlink()
    getattr(world, how)()
    world.start()
    assert [title.rpartition(os.sep)[2] for title in troubles(world)] == [
        "tokyo.yaml is gone, so the team tokyo is no longer watched."
    ]
    assert world.slack.titles("#general") == ["⚠️ tokyo の監視を終了しました"]
    world.team()
    getattr(world, how)()
    assert "recovered" in troubles(world)[1]


def test_a_file_that_is_saved_by_deleting_it_and_writing_it_again_is_no_news(world):
    world.team("okinawa", areas="那覇市")
    path = world.team()
    world.start()
    path.unlink()
    look(world, 2)
    look(world, 2)
    world.team()
    for _ in range(4):
        look(world, 2)
    world.poll()
    assert world.slack.posts == []


def test_the_real_process_tells_the_channel_and_the_operator_of_a_deleted_file(live):
    live.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    path = live.team()
    live.spawn()
    live.publish(rain(千代田区="03"))
    eventually(lambda: live.slack.to("#bosai"))
    path.unlink()
    eventually(lambda: len(live.slack.to("#bosai")) == 2 and troubles(live))
    assert live.slack.titles()[1] == "【監視終了】🟥 レベル３大雨警報 通知対象から除外（解除ではありません）：千代田区"
    assert troubles(live) == [f"{Path('rules/tokyo.yaml')} is gone, so the team tokyo is no longer watched."]


# A locked file.


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("rules/sites.csv", "本社,千代田区\n支店,新宿区\n", "🟥 レベル３大雨警報 発表：新宿区"),
        ("rules/tokyo.yaml", WHOLE.replace("千代田区", "新宿区"), "🟥 レベル３大雨警報 発表：新宿区"),
        ("templates/default.txt.j2", "{{ team }}!", "tokyo!"),
    ],
)
def test_a_file_that_was_locked_is_read_once_it_is_free(world, monkeypatch, name, text, expected):
    write_yaml(world.folder / "rules/sites.csv", "本社,千代田区\n" if "rules" in name else "本社,新宿区\n")
    write_yaml(world.folder / "rules/tokyo.yaml", CUT_SHORT + "areas_from: sites.csv")
    world.start()
    path = write_yaml(world.folder / name, text)
    with monkeypatch.context() as patch:
        fail_under(patch, "open", path, errno.EACCES)
        world.reload()
    world.reload()
    world.poll(rain(新宿区="03"))
    assert world.slack.titles() == [expected]
    assert [title.startswith("✅") for title in troubles(world)] == [False, True]


def test_the_real_process_reads_a_list_once_excel_has_closed_it(live):
    sites = write_yaml(live.folder / "rules/sites.csv", "本社,新宿区\n")
    write_yaml(live.folder / "rules/tokyo.yaml", CUT_SHORT + "areas_from: sites.csv")
    windows = write_yaml(live.folder / "windows/sitecustomize.py", LOCKING_AS_ON_WINDOWS).parent
    live.spawn(PYTHONPATH=os.pathsep.join([environment()["PYTHONPATH"], str(windows)]))
    lock = write_yaml(sites.with_name("~$sites.csv"), "")
    write_yaml(sites, "本社,新宿区\n支店,千代田区\n")
    eventually(lambda: troubles(live))
    lock.unlink()
    eventually(lambda: len(troubles(live)) == 2)
    live.publish(rain(千代田区="03"))
    eventually(lambda: live.slack.titles() == [WARNED])


# A file that is caught half saved.


def test_a_file_is_adopted_only_once_it_has_held_still(world):
    path = write_yaml(world.folder / "rules/tokyo.yaml", WHOLE)
    world.start()
    for comment in ("", "#", "##"):
        write_yaml(path, CUT_SHORT + comment)
        look(world, 2)
        look(world, 2)
        assert watched_towns(world) == 1
    write_yaml(path, CUT_SHORT + "areas: 千代田区、新宿区")
    for _ in range(3):
        look(world, 2)
    assert watched_towns(world) == 2


def test_a_list_that_an_edit_names_for_the_first_time_must_hold_still_too(world):
    path = write_yaml(world.folder / "rules/tokyo.yaml", WHOLE)
    world.start()
    write_yaml(path, CUT_SHORT + "areas_from: sites.csv")
    rows = ["A,新宿区", "B,渋谷区", "C,目黒区", "D,中野区", "E,品川区"]
    for count in range(2, 6):
        write_yaml(path.with_name("sites.csv"), "\n".join(rows[:count]))
        look(world, 2)
        assert watched_towns(world) == 1


def test_a_start_waits_for_an_edit_that_is_still_being_saved(world, monkeypatch):
    path = write_yaml(world.folder / "rules/tokyo.yaml", WHOLE)
    world.start().stop()
    os.utime(write_yaml(path, CUT_SHORT), (world.now.timestamp(),) * 2)
    monkeypatch.setattr(reloading, "sleep", lambda _: write_yaml(path, WHOLE))
    world.start()
    assert (watched_towns(world), troubles(world)) == (1, [])


def test_an_instance_that_takes_over_waits_for_that_edit_without_holding_the_database(world, monkeypatch):
    path = write_yaml(world.folder / "rules/tokyo.yaml", WHOLE)
    database, was_free = world.start().bot.database, []

    def finish_saving(_):
        with ThreadPoolExecutor(1) as other:
            was_free.append(other.submit(database.lock.acquire, blocking=False).result())
            other.submit(database.lock.release)
        write_yaml(path, WHOLE)

    database.resign()
    os.utime(write_yaml(path, CUT_SHORT), (world.now.timestamp(),) * 2)
    monkeypatch.setattr(reloading, "sleep", finish_saving)
    world.bot.reloader.check(force=True)
    assert (world.bot.lead(), was_free, watched_towns(world)) == (True, [True], 1)


@pytest.mark.parametrize("how", ["reload", "start"])
def test_the_operator_hears_that_a_team_now_watches_all_japan_and_that_this_is_undone(world, how):
    path = write_yaml(world.folder / "rules/tokyo.yaml", WHOLE)
    world.start()
    write_yaml(path, CUT_SHORT)
    getattr(world, how)()
    world.start()
    [told] = world.slack.to("#ops")
    assert "Before: towns 1, rules 1" in told["text"]
    assert "Now: towns all Japan, rules 1" in told["text"]
    write_yaml(path, WHOLE)
    getattr(world, how)()
    assert "recovered" in troubles(world)[1]


WARDS = [areas.places()[code].full_name for code in sorted(areas.reach("130000"))[2:22]]
NAMED = [{"name": name} for name in "abcd"]


@pytest.mark.parametrize(
    ("before", "after", "drastic"),
    [
        ({"areas": WARDS}, {"areas": WARDS[:8]}, True),
        ({"areas": WARDS}, {"areas": WARDS[:15]}, False),
        ({"areas": WARDS[:2]}, {"areas": WARDS[:1]}, False),
        ({"areas": WARDS[:1]}, {"areas": WARDS}, False),
        ({"areas": WARDS[:1]}, {"areas": "関東"}, True),
        ({"rules": NAMED}, {"rules": NAMED[:2]}, True),
        ({"rules": NAMED}, {"rules": NAMED[:3]}, False),
        ({"notify": [{"slack": ["#bosai", "#a", "#b"]}]}, {}, True),
        ({"rules": NAMED[:1]}, {"rules": [NAMED[0], {"name": "far", "match": {"areas": "全国"}}]}, False),
        ({"rules": NAMED[:2]}, {"rules": [NAMED[0], NAMED[1] | {"match": {"areas": "全国"}}]}, True),
    ],
)
def test_only_a_drastic_change_is_told(world, before, after, drastic):
    world.team(**before)
    world.start()
    world.team(**after)
    world.reload()
    assert troubles(world) == ["What the team tokyo watches has changed drastically."] * drastic


def test_the_real_process_tells_the_operator_of_a_file_that_stays_cut_short(live):
    path = write_yaml(live.folder / "rules/tokyo.yaml", WHOLE)
    live.spawn()
    write_yaml(path, CUT_SHORT)
    assert eventually(lambda: troubles(live)) == ["What the team tokyo watches has changed drastically."]


# A file that has never loaded.


def test_what_is_said_of_a_broken_file_follows_what_is_in_use(world):
    world.team("okinawa", areas="那覇市")
    world.team(colour="red")
    world.start()
    world.team(notify=[{"slack": "#bosai"}, {"slack_webhook": "oosaka"}])
    world.reload()
    world.team()
    world.reload()
    world.team(colour="red")
    world.reload()
    assert [title.partition("; ")[2] for title in troubles(world) if not title.startswith("✅")] == [
        "it is not in use, and nobody gets the alerts that it asks for.",
        "no earlier version is kept, so it is used as far as it works.",
        "what last loaded stays in use.",
    ]


def test_the_real_process_does_not_say_that_a_team_which_never_loaded_is_in_use(live):
    live.team("okinawa", areas="那覇市")
    live.team(colour="red")
    port = free_port()
    live.configure(web={"listen": f"127.0.0.1:{port}"})
    bot = live.spawn()
    with urlopen(f"http://127.0.0.1:{port}/status.json") as response:
        shown = response.read().decode()
    for text in (bot.log(), shown):
        assert ("it is not in use" in text, "stays in use" in text) == (True, False)
