"""What the record says of stages."""

from datetime import timedelta

from bot.record.episodes import timeline
from tests.record.reading import cells, later, record, visit
from tests.support.story import rain, snapshot, write_yaml

LEVEL_3, LEVEL_4 = "レベル３大雨警報", "レベル４大雨危険警報"
STAGES = [
    {"name": "休業", "match": {"min_level": 4}},
    {"name": "警戒", "match": {"min_level": 3}},
    {"name": "通常"},
]


def stages(world, *headings, **asked):
    rows = record(world, **asked)["Alerts and stages"]
    return cells([row for row in rows if row["Type"] == "Stage of the team"], *headings)


def test_a_team_has_a_row_for_each_time_at_a_stage_with_who_was_told_of_it(each_database):
    world = each_database
    world.team(rules=None, stages=STAGES)
    world.publish(snapshot())
    world.start()
    for code in ("03", "43", "33", "03", ""):
        world.poll(rain(千代田区=code))
    assert stages(world, "What", "Began", "Peak", "Peak from", "Ended", "Outcome", "Remarks") == [
        ("警戒", "12:01", LEVEL_3, "12:01", "12:02", "Changed to 休業", f"Cause: {LEVEL_3}"),
        ("休業", "12:02", "レベル５大雨特別警報", "12:03", "12:04", "Changed to 警戒", f"Cause: {LEVEL_4}"),
        ("警戒", "12:04", LEVEL_3, "12:04", "12:05", "Changed to 通常", f"Cause: {LEVEL_3}"),
    ]
    first_time = [("警戒", "slack:#bosai 07/01 12:01, 07/01 12:02")]
    assert stages(world, "What", "Told to", until=later(seconds=90)) == first_time
    assert stages(world, "Told to")[2] == ("slack:#bosai 07/01 12:04, 07/01 12:05",)


def test_each_site_has_its_own_stage_and_one_that_leaves_the_list_is_not_said_to_be_normal(world):
    rows = ["名称,住所,担当", "本店,千代田区,#a", "新宿店,新宿区,#b", "渋谷店,渋谷区,#c"]
    write_yaml(world.folder / "rules/stores.csv", "\n".join(rows))
    world.team(areas=None, areas_from="stores.csv", rules=None, stages=STAGES, notify=[{"slack": {"column": "担当"}}])
    world.slack.channels.update({"#a", "#b", "#c"})
    world.publish(snapshot())
    world.start().poll(rain(千代田区="43", 新宿区="03"))
    site = world.bot.engine.rulebook.teams["tokyo"].sites[0]
    world.now += timedelta(minutes=1)
    write_yaml(world.folder / "rules/stores.csv", "\n".join(rows[:2]))
    world.reload()
    assert stages(world, "Site name", "What", "Ended", "Outcome", "First delivered") == [
        ("本店", "休業", None, "No end is recorded", "12:01"),
        ("新宿店", "警戒", "12:02", "No longer followed, and not known to have ended", "12:01"),
    ]
    episodes = visit(world, lambda connection, query: timeline(connection, query, site=site))
    told = {episode.name: [one.destination for one in episode.told] for episode in episodes}
    assert told == {LEVEL_4: ["slack:#a"], "休業": ["slack:#a"]}


def test_a_time_when_the_stage_could_not_be_judged_is_recorded(world):
    world.team(rules=None, stages=STAGES)
    world.publish(snapshot())
    world.start().jma.faults["/feed/"] = 503
    for _ in range(5):
        world.poll()
    world.jma.faults.clear()
    world.poll(snapshot())
    assert stages(world, "What", "Ended", "Outcome") == [("判定できません", "12:06", "Changed to 通常")]
