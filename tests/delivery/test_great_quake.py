"""On a great quake's day, through the whole bot: the tsunami warning waits for nothing that Keiho can help."""

from datetime import timedelta

import pytest

from tests.support.chats import answer
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.story import rain, snapshot
from tests.support.tools import opened
from tests.support.tsunami import grades

RULES = [
    {"name": "quakes", "match": {"min_intensity": "4"}},
    {"name": "tsunami", "match": {"hazards": "tsunami"}},
    {"name": "weather", "match": {"min_severity": "warning"}},
]
ROOMS = [f"room{number}" for number in range(10)]
MAJOR_WARNING = grades({"宮城県": "00>53 巨大"})


def using(*names):
    return pytest.mark.parametrize("tool", names, indirect=True)


def coastal_teams(tool, rooms, **notify):
    for room in rooms:
        tool.world.team(room, areas=["石巻市", "女川町"], notify=[tool.connect(room) | notify], rules=RULES)
    return tool.world.start()


def titles(tool, room):
    return [post.text.partition("\n")[0] for post in tool.posts(room)]


def rising_first_reports(world):
    quake = Quake(world.now)
    for intensity in "5-", "6-", "6+":
        world.poll(quake.first_report(石巻市=intensity), seconds=20)


@using("msteams")
def test_ten_teams_with_one_owner_all_get_it_at_once_after_three_rising_first_reports(tool):
    world = coastal_teams(tool, ROOMS)
    rising_first_reports(world)
    world.poll(MAJOR_WARNING, seconds=20)
    assert ["大津波警報 発表" in titles(tool, room)[-1] for room in ROOMS] == [True] * 10


@using("email")
def test_a_mail_account_keeps_room_too(tool):
    tool.world.configure(email={"per_minute": 25})
    world = coastal_teams(tool, ROOMS)
    rising_first_reports(world)
    world.poll(MAJOR_WARNING, seconds=5)
    assert ["大津波警報 発表" in titles(tool, room)[-1] for room in ROOMS] == [True] * 10


@using("msteams")
def test_no_room_is_kept_for_destinations_that_no_rule_tells_of_a_tsunami(tool, world):
    world.team(notify=[tool.connect(f"room{number}") for number in range(25)], rules=[{"match": {"hazards": "rain"}}])
    world.start().poll(rain(千代田区="33"))
    assert len(tool.server.posts) == 25


@using("chatwork")
def test_the_edits_and_posts_of_a_swarm_leave_room_in_a_chatwork_account(tool, world):
    entries = [tool.connect(room) for room in ROOMS]
    for settings in world.settings["chatwork"].values():
        settings["token"] = tool.server.settings("shared")["token"]
    world.team(areas="石巻市", notify=entries, rules=RULES)
    world.start()
    for number in range(31):
        world.poll(Quake(world.now, minutes=-2 * number).towns(石巻市="4"), seconds=2)
    world.poll(MAJOR_WARNING, seconds=2)
    assert ["大津波警報 発表" in tool.posts(room)[-1].text for room in ROOMS] == [True] * 10


@using("msteams")
def test_waiting_first_reports_of_one_quake_become_one_with_the_worst(tool):
    world = coastal_teams(tool, ["soumu"], mention="yamada@example.com")
    tool.fail(answer(429, {}, Retry_After=100))
    quake, other = Quake(world.now), Quake(world.now, minutes=-20)
    world.poll(quake.first_report(石巻市="4", 女川町="4"), seconds=10)
    world.poll(other.towns(女川町="5+"), seconds=10)
    world.poll(quake.first_report(石巻市="6-", 女川町="6-"), seconds=10)
    world.poll(quake.first_report(石巻市="6+", 女川町="6+"), seconds=10)
    for _ in range(4):
        world.poll(seconds=30)
    merged, apart = tool.posts("soumu")
    assert ("震度6強" in merged.text, "6弱" in merged.text, merged.rings) == (True, False, ["yamada@example.com"])
    assert "震度5強" in apart.text


@using("slack")
def test_a_region_that_only_the_first_report_names_is_kept_and_so_is_the_thread(tool, world):
    world.team(areas=["石巻市", "千代田区"], notify=[tool.connect("soumu")], rules=RULES)
    world.start()
    tool.fail(*["service_unavailable"] * 2)
    quake = Quake(world.now)
    world.poll(quake.first_report(石巻市="5-", 千代田区="4"), seconds=10)
    world.poll(quake.first_report(石巻市="6+", 千代田区="4"), seconds=10)
    world.poll(seconds=10)
    [merged] = tool.posts("soumu")
    assert ("震度6強" in merged.text, "東京都２３区" in merged.text) == (True, True)
    world.poll(quake.towns(石巻市="6-", 千代田区="4"), seconds=10)
    assert "震度6弱" in tool.posts("soumu")[0].edits[-1]


@using("msteams")
def test_a_first_report_that_may_have_arrived_is_not_merged(tool):
    world = coastal_teams(tool, ["soumu"])
    tool.fail("drop")
    quake = Quake(world.now)
    world.poll(quake.first_report(石巻市="5-"), seconds=10)
    world.poll(quake.first_report(石巻市="6+"), seconds=10)
    world.poll(seconds=10)
    assert ["6強" in title for title in titles(tool, "soumu")] == [False, True]


@using("msteams")
@pytest.mark.parametrize("restart", [False, True])
def test_it_skips_the_rest_after_lost_answers(tool, restart):
    world = coastal_teams(tool, ["soumu"])
    tool.fail("drop", "drop", "drop")
    world.poll(rain(石巻市="03"))
    world.poll()
    world.poll()
    if restart:
        world.start()
    world.poll(MAJOR_WARNING, seconds=2)
    assert "大津波警報 発表" in titles(tool, "soumu")[0]


@using("msteams")
@pytest.mark.parametrize("restart", [False, True])
def test_it_waits_as_long_as_the_service_has_asked(tool, restart):
    world = coastal_teams(tool, ["soumu"])
    tool.fail(answer(429, {}, Retry_After=40))
    world.poll(rain(石巻市="03"))
    if restart:
        world.start()
    world.poll(MAJOR_WARNING, seconds=39)
    assert tool.posts("soumu") == []
    world.poll(seconds=1)
    assert "大津波警報 発表" in titles(tool, "soumu")[0]


@using("email")
def test_it_gets_one_sign_in_during_the_rest_after_a_failed_one(tool):
    world = coastal_teams(tool, ROOMS)
    tool.revoke()
    world.poll(rain(石巻市="03"))
    tool.revoke(False)
    world.poll(MAJOR_WARNING, seconds=2)
    assert [any("大津波警報" in title for title in titles(tool, room)) for room in ROOMS] == [True] * 10


@using("email")
def test_with_a_dead_password_it_does_not_lock_the_account(tool):
    world = coastal_teams(tool, ROOMS)
    tool.revoke()
    world.poll(rain(石巻市="03"))
    world.poll(MAJOR_WARNING, seconds=2)
    world.poll(seconds=2)
    assert [mechanism for mechanism, _ in tool.server.sign_ins].count("LOGIN") == 2


@using("msteams")
@pytest.mark.parametrize("waited", [5, 90], ids=["for seconds", "for over a minute"])
def test_an_all_clear_that_still_waits_is_never_posted_after_it_nor_in_its_place(tool, waited):
    world = coastal_teams(tool, ROOMS)
    world.poll(snapshot())
    world.poll(seconds=1)
    world.poll(rain(石巻市="03"), minutes=6)
    world.poll(rain(石巻市=""), seconds=10)
    in_the_queue = [room for room in ROOMS if "⬜" not in titles(tool, room)[-1]]
    assert 0 < len(in_the_queue) < 10
    tool.server.posts.clear()
    world.poll(MAJOR_WARNING, seconds=waited)
    assert ["大津波警報 発表" in "".join(titles(tool, room)) for room in ROOMS] == [True] * 10

    for _ in range(2):
        world.poll(minutes=6)
    assert [title for room in ROOMS for title in titles(tool, room) if "大津波警報" not in title] == []
    for room in in_the_queue:
        _, lifting = tool.posts(room)
        assert ("解除" in lifting.text, "大津波警報" in lifting.text) == (True, True)


def test_a_first_report_that_it_has_overtaken_comes_once_and_names_it(each_database):
    with opened("msteams", each_database) as teams:
        world = coastal_teams(teams, ROOMS)
        rising_first_reports(world)
        world.poll(MAJOR_WARNING, seconds=20)
        world.poll(seconds=5)
        world.poll(minutes=6)
        assert ["大津波警報" in titles(teams, room)[-1] for room in ROOMS] == [True] * 10
        assert [sum("震度6強" in post.text for post in teams.posts(room)) for room in ROOMS] == [1] * 10


def test_the_real_process_keeps_the_room(live):
    with opened("msteams", live) as teams:
        for room in ROOMS:
            live.team(room, areas="石巻市", notify=[teams.connect(room)], rules=RULES)
        live.spawn()
        quake = Quake(live.clock())
        for intensity, posts in ("5-", 10), ("6-", 15), ("6+", 15):
            live.publish(quake.first_report(石巻市=intensity))
            eventually(lambda posts=posts: len(teams.server.posts) >= posts)
        live.polls_pass(10)
        live.publish(MAJOR_WARNING)
        eventually(lambda: all("大津波警報" in titles(teams, room)[-1] for room in ROOMS))
        assert len(teams.server.posts) == 25


@using("msteams")
@pytest.mark.parametrize(("rooms", "noted"), [(20, False), (21, True)])
def test_check_notes_more_coastal_rooms_than_one_owner_can_keep_room_for(tool, world, cli, rooms, noted):
    world.team(areas="石巻市", notify=[tool.connect(f"room{number}") for number in range(rooms)], rules=RULES)
    result = cli("check")
    assert (result.exit_code, f"note: {rooms} destinations that hear of a tsunami" in result.stderr) == (0, noted)


@using("msteams")
def test_news_that_it_is_about_to_overtake_names_it_though_no_tick_comes_between(tool):
    world = coastal_teams(tool, ["soumu"], mention="yamada@example.com")
    for maker in (Quake(world.now).towns(石巻市="6+"), MAJOR_WARNING):
        world.now += timedelta(seconds=1)
        world.publish(maker)
        world.bot.poll("eqvol")
    for _ in range(3):
        world.now += timedelta(seconds=2)
        world.bot.courier.flush()
    warning, quake = tool.posts("soumu")
    assert warning.text.startswith("⬛ 大津波警報")
    assert quake.text.startswith("⬛ 地震 震度6強")
    assert ("大津波警報は発表中" in quake.text.splitlines()[0], quake.rings) == (True, ["yamada@example.com"])
