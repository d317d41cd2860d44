"""Stages in the running bot: the proof of calm, restarts, edits and a channel that fails."""

from datetime import timedelta

import pytest

from bot.insight.status import status
from tests.support.chain import HEAD_OFFICE, MANAGERS, stores
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.stages import GALE, LADDER, LEVELS, LIFTED, STORM, clock
from tests.support.story import landslide, rain, snapshot, wind, write_yaml


def write(world, stages=LADDER, file="school", **keys):
    team = {"areas": "京都市", "notify": [{"slack": "#bosai"}], "stages": stages}
    return write_yaml(world.folder / "rules" / f"{file}.yaml", team | keys)


def start(world, at="06:00", **keys):
    world.now = clock(at)
    world._last_sent = world.now - timedelta(days=1)
    write(world, **keys)
    world.publish(snapshot())
    return world.start()


def heads(world):
    return [title.partition("】")[0][1:] for title in world.slack.titles("#bosai")]


def shown(world):
    with world.bot.database.visit() as connection:
        [team] = status(connection, world.bot.engine.rulebook.teams.values(), world.now, 60).teams
    return [stage.name for stage in team.stages]


def test_the_first_start_names_the_stage(world):
    start(world)
    assert heads(world) == shown(world) == ["平常授業"]


def test_a_lifting_without_proof_is_never_the_normal_stage_and_that_follows_with_the_proof(world):
    start(world, stages=LEVELS)
    world.poll(rain(京都市="03"))
    world.jma.faults["VPWW56"] = 404
    world.poll(landslide(京都市="29"), rain(before={"京都市": "03"}, 京都市=""))
    assert shown(world) == ["判定できません"]
    world.jma.faults.clear()
    world.poll(minutes=2)
    world.poll()
    assert heads(world) == ["平常", "警戒体制", "判定できません", "平常"]


def test_a_warning_brings_its_stage_though_another_telegram_is_unread(world):
    start(world, stages=LEVELS)
    world.jma.faults["VPWW56"] = 404
    world.poll(landslide(京都市="29"), rain(京都市="03"))
    assert heads(world)[1:] == shown(world) == ["警戒体制"]


def test_a_passing_doubt_neither_heads_other_news_nor_brings_a_second_message(world):
    start(world, stages=LEVELS, rules=[{"match": STORM}])
    world.jma.faults["VPWW56"] = 404
    world.poll(landslide(京都市=""), GALE)
    world.jma.faults.clear()
    world.poll()
    world.poll()
    assert world.slack.titles()[1:] == ["🟥 暴風警報 発表：京都市"]
    assert "判定できません" in str(world.slack.posts[1])


def test_a_passing_doubt_counts_only_the_sites_that_would_have_changed(world):
    stores(world.folder / "rules")
    write_yaml(world.folder / "rules/chain.yaml", {"areas_from": "stores.csv", "notify": HEAD_OFFICE, "stages": LEVELS})
    world.publish(snapshot())
    world.start().poll(rain(渋谷区="03"))
    world.jma.faults["VPWW56"] = 404
    world.poll(landslide(新宿区=""), rain(before={"渋谷区": "03"}, 渋谷区=""))
    assert world.slack.titles("#hq")[-1].startswith("【判定できません】1拠点｜")
    assert "判定できません 3拠点、平常 1拠点" in str(world.slack.to("#hq")[-1])


def test_a_report_in_a_passing_doubt_says_so_and_is_followed_by_the_stage(world):
    start(world, stages=LEVELS, rules=[{"match": STORM}], report={"at": "06:03"})
    world.poll(GALE)
    world.poll()
    world.jma.faults["extra"] = 503
    world.poll()
    world.jma.faults.clear()
    world.poll()
    assert heads(world) == ["平常", "平常", "判定できません", "平常"]


def test_a_failed_poll_sends_nothing_but_a_time_of_decision_without_data_does(world):
    start(world, at="06:50")
    world.jma.faults["extra"] = 503
    for _ in range(9):
        world.poll()
    assert (heads(world), shown(world)) == (["平常授業"], ["判定できません"])
    world.poll()
    world.poll()
    world.jma.faults.clear()
    world.poll(snapshot())
    assert heads(world) == ["平常授業", "判定できません", "平常授業"]


def test_a_day_is_not_closed_on_a_warning_that_may_have_been_lifted(world):
    start(world, at="10:50")
    world.poll(GALE)
    world.jma.faults["extra"] = 503
    world.poll(LIFTED, minutes=4)
    for _ in range(8):
        world.poll()
    world.jma.faults.clear()
    world.poll()
    assert (heads(world)[:3], heads(world)[-1]) == (["平常授業", "自宅待機", "判定できません"], "平常授業")
    assert "臨時休業" not in heads(world)


def test_a_waiting_message_does_not_deliver_a_stage_that_is_over(world):
    start(world, at="10:57")
    world.slack.chaos = lambda method: 429
    world.poll(GALE)
    for _ in range(3):
        world.poll()
    world.slack.chaos = None
    world.poll(minutes=2)
    assert heads(world) == ["平常授業", "臨時休業"]
    assert "臨時休業（平常授業から変更）" in str(world.slack.to("#bosai")[-1])


def test_a_waiting_all_clear_that_loses_its_proof_is_followed_by_the_stage(world):
    start(world, stages=LEVELS)
    world.poll(rain(京都市="03"))
    world.slack.chaos = lambda method: 429
    world.poll(rain(before={"京都市": "03"}, 京都市=""))
    world.jma.faults["extra"] = 503
    world.poll()
    world.slack.chaos = None
    world.poll()
    world.jma.faults.clear()
    world.poll()
    assert heads(world) == ["平常", "警戒体制", "判定できません", "平常"]


def test_a_warning_that_came_and_went_while_the_bot_was_off_decides_the_day(world):
    start(world, at="05:00").stop()
    for at, telegram in (("06:00", GALE), ("08:20", LIFTED), ("08:30", wind(京都市="15")), ("08:40", wind(京都市=""))):
        world.now = clock(at)
        world.publish(telegram)
    world.now = clock("10:00")
    world.publish(snapshot())
    world.start().poll()
    assert heads(world) == ["平常授業", "3校時から"]


def test_a_quake_from_before_the_first_start_closes_the_day(world):
    world.now = clock("02:00")
    world._last_sent = clock("00:00")
    world.publish(Quake(clock("01:58")).towns(輪島市="5-"))
    start(world, areas="輪島市").poll()
    assert heads(world) == ["臨時休業"]


@pytest.mark.parametrize("edit", ["restart", "team", "file", "stage", "entry"])
def test_an_edit_or_a_restart_repeats_nothing_and_loses_nothing(world, edit):
    start(world, at="06:55")
    world.poll(GALE)
    if edit == "file":
        write(world).unlink()
    edits = {
        "team": {"team": "職員室"},
        "file": {"file": "other"},
        "stage": {"stages": [{**one, "name": one["name"].replace("自宅", "")} for one in LADDER]},
        "entry": {"stages": [{"name": "避難", "match": {"min_level": 4}}, *LADDER]},
    }
    write(world, **edits.get(edit, {}))
    world.start() if edit == "restart" else world.reload()
    world.poll(minutes=5)
    world.poll(LIFTED)
    assert heads(world) == ["平常授業", "自宅待機", "3校時から"]


def test_stages_that_are_added_in_a_storm_are_told_and_remember_from_then_on(world):
    world.now = clock("06:00")
    world._last_sent = clock("00:00")
    world.team("school", areas="京都市", rules=[{"match": STORM}])
    world.start().poll(snapshot(), GALE)
    write(world, stages=LADDER[1:])
    world.reload()
    assert heads(world)[-1] == "自宅待機"
    world.poll(snapshot(京都市="05"), minutes=65)
    world.poll(LIFTED)
    assert heads(world)[-1] == "3校時から"


def test_a_stage_that_is_added_after_its_time_does_not_guess_what_was_in_force_then(world):
    world.now = clock("06:50")
    world._last_sent = clock("00:00")
    world.team("school", areas="京都市", rules=[{"match": STORM}])
    world.start().poll(snapshot(), GALE)
    world.poll(LIFTED, minutes=10)
    world.poll(wind(京都市="15"))
    write(world, stages=LADDER[1:])
    world.reload()
    assert shown(world) == ["判定できません"]


def test_a_new_manager_is_told_the_stage_and_sorting_the_list_says_nothing(world):
    def chain(*rows):
        stores(world.folder / "rules", *rows, headings="店舗名,住所,担当")
        team = {"areas_from": "stores.csv", "notify": [{"slack": {"column": "担当"}}], "stages": LEVELS}
        write_yaml(world.folder / "rules/chain.yaml", team)

    chain("新宿店,新宿区,aoki", "渋谷店,渋谷区,baba")
    world.start().poll(rain(新宿区="03", 渋谷区="03"))
    chain("渋谷店,渋谷区,baba", "新宿店,新宿区,chiba")
    world.reload()
    assert [len(world.slack.to(channel)) for channel in ("#aoki", "#baba", "#chiba")] == [1, 1, 1]
    assert world.slack.titles("#chiba")[0].startswith("【警戒体制】")
    assert "から変更" not in str(world.slack.to("#chiba"))


def test_the_real_process_tells_each_change_once_across_a_kill(live):
    live.configure(email=live.mail.settings)
    stores(live.folder / "rules")
    team = {"areas_from": "stores.csv", "notify": [MANAGERS, HEAD_OFFICE], "stages": LEVELS}
    write_yaml(live.folder / "rules/chain.yaml", team)
    live.publish(snapshot())
    bot = live.spawn()
    eventually(lambda: len(live.mail.mails) == 3)
    live.publish(rain(新宿区="43"))
    eventually(lambda: len(live.mail.mails) == 5 and len(live.slack.to("#hq")) == 2)
    assert "Stage: 非常体制 [2 sites] 新宿店, 四谷店" in live.cli("status").stdout
    bot.kill()
    bot.wait()
    live.spawn()
    live.publish(rain(before={"新宿区": "43"}, 新宿区=""))
    eventually(lambda: len(live.mail.mails) == 7 and len(live.slack.to("#hq")) == 3)
    told = [mail["Subject"].partition("】")[0][1:] for mail in live.mail.to("baba@example.com")]
    assert (told, len(live.mail.to("chiba@example.com"))) == (["平常", "非常体制", "平常"], 1)
    assert live.slack.titles("#hq")[1].startswith("【非常体制】2拠点｜🟪")


def test_an_entrys_own_destination_that_was_shown_a_doubt_is_told_the_answer(world):
    world.settings["operator"]["blind_after"] = "5m"
    start(world, stages=[{**LEVELS[0], "notify": [{"slack": "#heads"}]}, *LEVELS[1:]])
    world.jma.faults["extra"] = 503
    for _ in range(3):
        world.poll(minutes=3)
    assert world.slack.titles("#heads")[0].startswith("【判定できません】⚠️")
    world.jma.faults.clear()
    world.poll(snapshot())
    world.poll()
    assert world.slack.titles("#heads")[-1].startswith("【平常】")
