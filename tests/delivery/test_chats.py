"""What is true of one chat tool alone."""

import pytest

from bot.jma import areas
from bot.made_up import builders
from bot.model.clock import system_clock
from tests.support.chats import answer
from tests.support.lineworks import pem
from tests.support.story import rain, wind, write_yaml
from tests.support.tools import follow


def using(name):
    return pytest.mark.parametrize("tool", [name], indirect=True)


@using("msteams")
def test_teams_is_never_sent_what_it_would_drop_after_its_202_even_under_cron(tool, world):
    world.team(notify=[tool.connect(f"room{number}") for number in range(30)])
    world.start().poll(rain(千代田区="03"))
    world.start().poll()
    assert len(tool.server.posts) == len(tool.server.calls) == 20
    world.start().poll(minutes=5)
    assert len(tool.server.posts) == len(tool.server.calls) == 30


@using("msteams")
def test_a_level_5_takes_the_posts_that_were_kept_back_and_each_owner_has_a_limit_of_their_own(tool, world):
    world.team(notify=[tool.connect(f"room{number}") for number in range(20)])
    world.team("other", areas="中野区", notify=[tool.connect("other", owner="suzuki")])
    world.team("urgent", areas="新宿区", notify=[tool.connect("urgent")])
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区="03", 中野区="03", 新宿区="33"))
    assert (len(tool.posts("other")), len(tool.posts("urgent"))) == (1, 1)


@using("google_chat")
def test_google_chat_keeps_quiet_news_in_the_storms_thread_and_buries_nothing_else(tool):
    world = follow(tool)
    for kind in ("43", "03", "33", "03", ""):
        world.poll(rain(千代田区=kind))
    world.poll(rain(千代田区="03"), hours=9)
    threads = [post.sent["thread"] for post in tool.posts("soumu")]
    assert [threads.index(thread) for thread in threads] == [0, 0, 2, 0, 4, 5]


@using("google_chat")
def test_google_chat_is_given_the_means_to_drop_a_repeat(tool):
    tool.server.heeds_request_id = True
    world = follow(tool)
    tool.fail("post then drop")
    world.poll(rain(千代田区="03"))
    world.poll()
    tool.fail(answer(409, {"error": {"code": 409, "status": "ALREADY_EXISTS"}}))
    world.poll(wind(千代田区="05"))
    world.poll()
    assert (len(tool.posts("soumu")), len(tool.server.calls)) == (1, 3)


@using("chatwork")
def test_chatwork_links_back_to_the_first_message_and_keeps_it_true(tool):
    world = follow(tool)
    world.poll(rain(千代田区="03"))
    world.poll(wind(千代田区="05"))
    first, second = tool.posts("soumu")
    assert second.sent.startswith("[rp aid=4242 to=100-0]\n[info][title]🟥 暴風警報")
    assert ("大雨警報" in first.edits[-1], "暴風警報" in first.edits[-1]) == (True, True)


@using("chatwork")
def test_a_deleted_first_message_in_chatwork_is_replaced_once(tool):
    world = follow(tool)
    world.poll(rain(千代田区="03"))
    tool.server.deleted.add("0")
    world.poll(wind(千代田区="05"))
    world.poll(wind(千代田区=""))
    assert [len(post.edits) for post in tool.posts("soumu") if "最新の状況" in post.text] == [1]


@using("chatwork")
def test_two_teams_that_say_the_same_in_one_room_are_not_taken_for_a_repeat(tool, world):
    room = tool.connect("soumu")
    world.team("a", notify=[room])
    world.team("b", notify=[room])
    world.start().poll(rain(千代田区="03"))
    tool.fail("drop")
    world.poll()
    world.poll()
    assert len(tool.posts("soumu")) == 2


@using("chatwork")
@pytest.mark.parametrize(("remaining", "seconds"), [(200, 10), (0, 240)], ids=["the room's", "the account's"])
def test_chatwork_is_left_alone_for_as_long_as_the_limit_that_was_reached(tool, remaining, seconds):
    world = follow(tool)
    reset = int(world.now.timestamp()) + 300
    tool.fail(answer(429, {"errors": ["Limit"]}, x_ratelimit_remaining=remaining, x_ratelimit_reset=reset))
    world.poll(rain(千代田区="03"))
    world.poll(seconds=seconds - 1)
    assert tool.posts("soumu") == []
    world.poll(seconds=1)
    assert len(tool.posts("soumu")) == 1


@using("webhook")
def test_a_program_can_drop_the_message_that_makes_good_one_it_had_already_got(tool):
    world = follow(tool)
    tool.fail("post then drop", 400)
    world.poll(rain(千代田区="03"))
    world.poll(wind(千代田区="05"))
    world.poll()
    assert (len(tool.server.calls), len(tool.posts("soumu"))) == (4, 2)


def limit_the_look_up(tool):
    tool.fail("post then drop")
    tool.server.chaos = lambda: 429 if tool.server.calls[-1][0] == "GET" else None


@using("chatwork")
def test_a_look_up_that_meets_chatworks_limit_is_made_again_after_it(tool):
    world = follow(tool)
    limit_the_look_up(tool)
    world.poll(rain(千代田区="03"))
    world.poll()
    assert tool.server.calls[-1][0] == "GET"
    tool.server.chaos = None
    world.poll()
    assert len(tool.posts("soumu")) == 1
    assert not world.cli("history", "--undelivered", "--json").stdout


@using("chatwork")
def test_a_limit_on_chatworks_look_up_that_never_ends_does_not_keep_a_warning_back(tool):
    world = follow(tool)
    limit_the_look_up(tool)
    world.poll(rain(千代田区="03"))
    for _ in range(5):
        world.poll()
    assert len(tool.posts("soumu")) == 2


@using("chatwork")
def test_chatwork_makes_no_emoticon_of_the_data(tool):
    follow(tool).poll(rain(千代田区="03", headline="(y) :D"))
    assert "(\u200by) :\u200bD" in tool.posts("soumu")[0].sent


@using("lineworks_bot")
def test_line_works_rooms_share_a_token_until_it_runs_out_or_is_refused(tool, world):
    world.team(notify=[tool.connect("soumu"), tool.connect("eigyo")])
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区="43"))
    assert len(tool.server.tokens) == 1
    world.poll(rain(千代田区="33"), hours=1)
    assert len(tool.server.tokens) == 2
    tool.server.tokens.clear()
    world.poll(wind(千代田区="05"))
    assert len(tool.server.posts) == 8


@using("lineworks_bot")
def test_a_line_works_bot_writes_to_one_person_with_a_key_from_a_file(tool, world):
    (world.folder / "private.key").write_text(pem().replace("\n", "\r\n"), "utf-8-sig")
    settings = tool.server.settings("unused") | {"user_id": "yamada", "private_key_file": "private.key"}
    del settings["channel_id"], settings["private_key"]
    world.configure(lineworks={"yamada": settings})
    world.team(notify=[{"lineworks": "yamada", "mention": "@all"}])
    world.start().poll(rain(千代田区="03"))
    assert [post.rings for post in tool.posts("yamada")] == [[]]


@using("lineworks_bot")
def test_a_line_works_bot_needs_no_cryptography_package(tool, world):
    """It has no wheel for Intel Macs or 32-bit Windows."""
    for name in "cryptography", "jwt":
        (world.folder / f"{name}.py").write_text("raise ImportError('it is not installed')")
    world.now = system_clock()
    world.team(notify=[tool.connect("soumu")])
    assert world.cli("send-test", "tokyo").returncode == 0
    assert len(tool.posts("soumu")) == 1


@using("lineworks_bot")
def test_each_page_of_a_long_message_says_what_happened_and_only_the_first_rings(tool):
    world = follow(tool, "@all", areas="全国")
    towns = areas.at_level(areas.Level.TOWN)[::2]
    world.poll(lambda at: builders.snapshot(at, {town.code: ["03"] for town in towns}, at))
    for _ in range(9):
        world.poll(seconds=1)
    pages = tool.posts("soumu")
    assert [post.rings for post in pages] == [["all"]] + [[]] * (len(pages) - 1)
    for number, post in enumerate(pages, 1):
        title, _, body = post.text.partition("\n")
        assert title.endswith(f" ({number}/{len(pages)})")
        assert "出典：気象庁" in body
        assert "レベル３大雨警報" in title


@using("chatwork")
def test_a_token_is_not_sent_to_the_usual_address_when_the_one_that_was_meant_is_unset(tool, world):
    world.configure(chatwork={"soumu": tool.server.settings("soumu") | {"api_url": "${KEIHO_NOT_SET}"}})
    world.team(notify=[{"chatwork": "soumu"}])
    assert "FAILED chatwork:soumu: ${KEIHO_NOT_SET} is not set" in world.cli("send-test", "tokyo").stdout


@pytest.mark.parametrize(
    ("config", "notify", "said"),
    [
        ("msteams:\n  a: example.com", "msteams: a", "config.yaml:2: url is not a URL"),
        (
            "msteams:\n  a: https://x.webhook.office.com/b",
            "msteams: a",
            "config.yaml:2: warning: Microsoft has retired",
        ),
        ("msteams:\n  soumu: ${A}", "msteams: somu", "no somu under msteams. Did you mean soumu?"),
        ("msteams:\n  a: ${A}", '{msteams: a, mention: "@channel"}', "Teams cannot mention @channel"),
        ("google_chat:\n  a: ${A}", "{google_chat: a, mention: 山田}", "Google Chat cannot mention 山田"),
        ("chatwork:\n  a: {token: abcd}", "chatwork: a", "config.yaml:2: chatwork.a.room_id is missing"),
        ("chatwork:\n  a: {token: abcd, room_id: 総務}", "chatwork: a", "room_id takes the digits after #!rid"),
        ("chatwork:\n  a: {token: abcd, room: 1}", "chatwork: a", "Did you mean room_id?"),
        ("lineworks:\n  a: {bot_id: 1}", "lineworks: a", "lineworks.a.channel_id or user_id is missing"),
        ("lineworks:\n  a: {url: http://localhost/a, bot_id: 1}", "lineworks: a", "both url and bot_id. Keep one"),
        ("lineworks:\n  a: {private_key: not-a-key}", "lineworks: a", "is not an RSA private key"),
        ("lineworks:\n  a: {private_key_file: a.key}", "lineworks: a", "the private key cannot be read"),
        ("apprise:\n  a: ${A}", '{apprise: a, mention: "@all"}', "mention works only beside"),
    ],
)
def test_check_names_the_mistake_and_its_fix(cli, tmp_path, config, notify, said):
    write_yaml(tmp_path / "config.yaml", config)
    write_yaml(tmp_path / "rules/team.yaml", f"rules:\n  - notify:\n      - {notify}")
    result = cli("check", "--strict")
    assert (result.exit_code, said in result.stderr) == (1, True), result.stderr
