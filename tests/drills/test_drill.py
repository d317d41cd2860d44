"""A drill beside the running bot, on a clock that the tests move."""

from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from bot.drills import ending, plans
from bot.drills.player import Player
from bot.made_up.quakes import Quake
from bot.record import export
from bot.record.query import Query
from bot.service.slack_commands import SlackCommands
from bot.setup import installation
from bot.store import drills, history, memory
from bot.store.database import Database
from bot.store.drills import Ending
from tests.support.servers import eventually
from tests.support.slack import APP_TOKEN, texts
from tests.support.story import rain

MINUTE = timedelta(minutes=1)
LEVEL_3 = "【訓練】🟥 レベル３大雨警報 発表：千代田区"
RAIN = [{"name": "rain", "match": {"hazards": "rain", "min_severity": "warning"}}]


def plan_for(world, scenario="storm", team="tokyo"):
    loaded = installation.load(world.bot.config)
    [chosen] = [one for one in loaded.teams if one.name == team]
    return plans.Plan(chosen, scenario, MINUTE, loaded.renderer())


@pytest.fixture
def begin():
    opened = []

    def begin(world, *arguments):
        opened.append(Database(world.bot.config.database, world.clock))
        player = Player(plan_for(world, *arguments), opened[-1], world.clock, "総務")
        player.turn()
        world.bot.once()
        return player

    yield begin
    for database in opened:
        database.close()


def minutes_pass(world, player, count=1):
    for _ in range(count):
        world.now += MINUTE
        ended = player.turn()
        world.bot.once()
    return ended


def started(world, **keys):
    world.team(**{"rules": RAIN} | keys)
    world.start()
    world.slack.posts.clear()
    return world


def test_a_storm_is_played_to_its_end_and_every_message_says_drill_first(each_database, begin):
    world = started(each_database, notify=[{"slack": "#bosai", "mention": "here"}, {"email": "a@example.com"}])
    world.mail.mails.clear()
    assert minutes_pass(world, begin(world), 5) is Ending.FINISHED
    titles = [title.removeprefix("<!here> ") for title in world.slack.titles()]
    assert (len(titles), titles[-1]) == (6, "【訓練】訓練を終了しました")
    assert titles[2] == "【訓練】⬛ レベル５大雨特別警報 発表：千代田区"
    assert titles[4] == "【訓練】⬜ レベル３大雨警報 解除：千代田区"
    assert all(title.startswith("【訓練】") for title in titles)
    assert all(str(mail["Subject"]).startswith("【訓練】") for mail in world.mail.mails)
    first = world.slack.as_it_reads_now(world.slack.posts[0])
    assert texts(first["blocks"])[0] == "これは訓練です。気象庁が実際に発表した情報ではありません。"


def test_a_drill_touches_no_real_state(world, begin):
    started(world)

    def stored():
        with world.bot.database.visit() as connection:
            return list(memory.load_state(connection).in_force(None, None))

    player = begin(world)
    minutes_pass(world, player)
    assert ("レベル４" in world.slack.titles()[-1], stored()) == (True, [])
    player.end(Ending.STOPPED)
    world.poll(rain(千代田区="03"), minutes=31)
    assert world.slack.titles()[-1] == LEVEL_3.removeprefix("【訓練】")


def test_a_real_warning_gets_through_unmistakably_and_ends_the_drill(each_database, begin):
    world = started(each_database)
    player = begin(world)
    world.poll(rain(千代田区="03"))
    assert minutes_pass(world, player, 3) is Ending.REAL_WARNING
    assert world.slack.titles() == [LEVEL_3, LEVEL_3.replace("訓練", "実際の情報・訓練中止")]
    assert "これは実際の情報です。訓練ではありません。" in texts(world.slack.posts[1]["blocks"])[0]
    assert "thread_ts" not in world.slack.posts[1]


def test_whoever_hears_of_the_drill_but_not_of_the_real_warning_is_told_that_it_is_off(world, begin):
    osaka = {"name": "osaka", "match": RAIN[0]["match"] | {"areas": "大阪市"}, "notify": [{"slack": "#osaka"}]}
    started(world, rules=[*RAIN, osaka])
    begin(world)
    world.poll(rain(千代田区="03"))
    assert world.slack.titles("#osaka")[-1] == "【訓練】実際の警報などが発表されたため、訓練を中止しました"


def test_no_waiting_letter_of_the_drill_follows_a_real_warning(world, begin):
    started(world)
    player = begin(world)
    world.now += MINUTE
    player.turn()  # The level 4 waits in the outbox.
    world.poll(rain(千代田区="03"), seconds=1)
    assert [title[:7] for title in world.slack.titles()] == ["【訓練】🟥 レ", "【実際の情報・"]


def test_another_teams_real_warning_in_the_same_channel_ends_the_drill_and_one_elsewhere_does_not(world, begin):
    world.team("osaka", areas="大阪市")
    world.team("naha", areas="那覇市", notify=[{"slack": "#naha"}])
    player = begin(started(world))
    world.poll(rain(那覇市="03"), seconds=1)
    assert (player.turn(), world.slack.titles("#naha")[-1][0]) == (None, "🟥")
    world.poll(rain(大阪市="03"), seconds=1)
    assert player.turn() is Ending.REAL_WARNING


def test_lesser_real_news_is_marked_as_real_and_goes_first_while_the_drill_goes_on(world, begin):
    player = begin(started(world, rules=[{"match": {"hazards": "rain"}}]))
    world.now += MINUTE
    player.turn()
    world.poll(rain(千代田区="10"), seconds=1)
    assert world.slack.titles()[1:] == ["【実際の情報】🟨 レベル２大雨注意報 発表：千代田区", LEVEL_3]
    assert player.turn() is None


def test_jmas_own_drill_is_neither_called_real_nor_ends_the_drill(world, begin):
    player = begin(started(world, rules=[*RAIN, {"name": "jma", "match": {"drills": True}}]))
    world.poll(lambda at: replace(rain(千代田区="43")(at), mode="訓練"), seconds=1)
    assert (player.turn(), world.slack.titles()[-1][:6]) == (None, "【訓練】🟪 ")


def test_a_real_warning_that_is_held_ends_the_drill_too(world, begin):
    player = begin(started(world))
    with world.bot.database.visit(write=True) as connection:
        memory.mute(connection, "tokyo", world.now + 60 * MINUTE)
    world.poll(rain(千代田区="03"))
    assert (player.turn(), "中止" in world.slack.titles()[-1]) == (Ending.REAL_WARNING, True)


ASKING = [RAIN[0] | {"acknowledge": {"within": "90s", "then": [{"slack": "#boss"}]}}]


def test_a_message_that_nobody_acknowledges_is_passed_on(world, begin):
    minutes_pass(started(world, rules=ASKING), begin(world), 2)
    assert world.slack.titles("#boss")[0].startswith("【訓練】【未確認】")


def test_a_press_of_the_button_is_shown_and_stops_the_escalation(world, begin):
    world.configure(slack={"app_token": APP_TOKEN})
    player = begin(started(world, rules=ASKING))
    with closing(SlackCommands(world.bot)) as commands:
        commands.keep_connected()
        eventually(lambda: world.slack.socket)
        world.slack.press(world.slack.posts[0], "U777")
    player.turn()
    world.bot.once()
    assert "<@U777> が確認しました" in " ".join(texts(world.slack.as_it_reads_now(world.slack.posts[0])["blocks"]))
    minutes_pass(world, player, 2)
    assert world.slack.titles("#boss") == []


def test_the_record_shows_the_drill_apart_from_the_real_warning_that_ended_it(each_database, begin):
    world = started(each_database)
    minutes_pass(world, begin(world))
    world.poll(rain(千代田区="03"))
    with world.bot.database.visit() as connection:
        tables = export.tables(connection, Query(world.now - 60 * MINUTE, world.now, world.now))
    cells = {table.title: " ".join(str(cell) for row in table.rows for cell in row) for table in tables}
    assert [title for title, text in cells.items() if "レベル４" in text] == ["Drills"]
    assert all(words in cells["Drills"] for words in ("Started by 総務", "real warning", "slack:#bosai"))
    assert "discarded" not in cells["Drills"]


def test_a_drill_whose_command_has_died_is_closed_by_the_bot(world, begin):
    begin(started(world))
    world.poll(minutes=3)
    assert world.slack.titles() == [LEVEL_3, "【訓練】訓練は途中で止まったため、終了しました"]


def test_letters_that_are_stuck_are_given_up_half_an_hour_after_the_drill(world, begin):
    started(world).slack.fail("#bosai", *[503] * 100)
    minutes_pass(world, begin(world), 5)
    world.now += ending.AFTERMATH
    world.poll()
    with world.bot.database.visit() as connection:
        assert history.postings(connection, team="tokyo", undelivered=True) == []


def test_a_second_drill_at_the_same_destination_is_refused(world, begin):
    world.team("osaka", areas="大阪市")
    begin(started(world))
    with pytest.raises(plans.DrillError, match="drill of tokyo is already under way"):
        begin(world, "storm", "osaka")
    with world.bot.database.visit() as connection:
        assert len(drills.running(connection)) == 1


@pytest.mark.parametrize(
    ("keys", "scenario", "reason"),
    [
        ({"areas": "松本市"}, "tsunami", "such a river or coast"),
        ({}, "quake", "No rule of tokyo selects anything"),
        ({"active": ["03:00-04:00"]}, "storm", "would be held: outside the active hours"),
    ],
)
def test_a_drill_that_nobody_would_hear_of_is_refused(world, keys, scenario, reason):
    with pytest.raises(plans.DrillError, match=reason):
        plan_for(started(world, **keys), scenario).length(world.now)


def strong_quake(at):
    return Quake(at).towns(at, {"1310100": "6-"})


@pytest.mark.parametrize(("news", "named"), [(rain(千代田区="03"), "大雨警報"), (strong_quake, "震度6弱")])
def test_a_drill_is_refused_under_a_real_warning_or_after_a_strong_quake(world, news, named):
    started(world, rules=[*RAIN, {"name": "quakes", "match": {"min_intensity": "5弱"}}]).poll(news)
    plan = plan_for(world)
    with world.bot.database.visit() as connection, pytest.raises(plans.DrillError, match=f"{named} in 千代田区"):
        plans.refuse_if_warned(connection, plan, [plan.team])


def test_a_team_with_only_stages_is_drilled_through_them(world, begin):
    world.team(stages=[{"name": "警戒体制", "match": {"min_level": 3}}, {"name": "平常"}], rules=[])
    path = world.folder / "rules/tokyo.yaml"
    path.write_text(path.read_text("utf-8").replace("rules: []\n", ""), "utf-8")
    player = begin(world.start())
    minutes_pass(world, player, 12)
    heads = [
        title[: title.index("】", 4) + 1] for title in world.slack.titles() if "発表：" in title or "解除" in title
    ]
    assert (heads[0], heads[-1]) == ("【訓練】【警戒体制】", "【訓練】【平常】")
