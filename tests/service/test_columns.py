"""Recipients that a list's cells name, in the running bot."""

from bot.pipeline import acknowledgements
from tests.record.reading import episodes
from tests.support.chain import HEAD_OFFICE, stores
from tests.support.story import rain, write_yaml

HEADINGS = "店舗名,住所,担当"


def chain(world, *rows, channel="slack", others=(), **keys):
    folder = world.folder / "rules"
    stores(folder, *rows, headings=HEADINGS)
    team = {
        "areas_from": "stores.csv",
        "notify": [{channel: {"column": "担当"}}, *others],
        "rules": [{"name": "warnings", "match": {"min_severity": "警報"}}],
    }
    write_yaml(folder / "chain.yaml", team | keys)


def said(world, channel):
    return "\n".join(str(post) for post in world.slack.to(channel))


def test_a_new_manager_is_told_what_is_in_force_and_sorting_the_list_says_nothing(each_database):
    world = each_database
    chain(world, "新宿店,新宿区,aoki", "渋谷店,渋谷区,baba")
    world.start().poll(rain(新宿区="03", 渋谷区="03"))
    chain(world, "渋谷店,渋谷区,baba", "新宿店,新宿区,chiba")
    world.reload()
    assert [len(world.slack.to(channel)) for channel in ("#aoki", "#baba", "#chiba", "#ops")] == [1, 1, 1, 0]
    assert ("新宿店" in said(world, "#chiba"), "渋谷" in said(world, "#chiba")) == (True, False)
    assert world.slack.titles("#chiba")[0].startswith("【担当拠点の状況】")

    world.poll(rain(before={"新宿区": "03", "渋谷区": "03"}, 新宿区="43", 渋谷区="03"))
    assert [len(world.slack.to(channel)) for channel in ("#aoki", "#baba", "#chiba")] == [1, 1, 2]


def test_after_a_restart_only_the_stores_that_nobody_answered_for_escalate_and_the_record_agrees(each_database):
    world = each_database
    rule = {"match": {"min_severity": "警報"}, "acknowledge": {"within": "10m", "then": [HEAD_OFFICE]}}
    chain(world, "新宿店,新宿区,aoki", "四谷店,新宿区,baba", rules=[rule])
    world.start().poll(rain(新宿区="03"))
    [button] = (block for block in world.slack.to("#aoki")[0]["blocks"] if block["type"] == "actions")
    with world.bot.engine.step() as (step, _):
        acknowledgements.acknowledge(step, button["elements"][0]["value"].split(), "U777")
    world.start().poll(minutes=10)
    assert ("四谷店" in said(world, "#hq"), "新宿店" in said(world, "#hq")) == (True, False)
    assert set(episodes(world, "Site name", "Acknowledged by")) == {("新宿店", "U777"), ("四谷店", None)}


def test_a_name_that_the_config_lacks_sends_that_row_to_the_operator_until_it_is_mended(world):
    chain(world, "新宿店,新宿区,osaka", "渋谷店,渋谷区,kobe", channel="slack_webhook")
    world.start().poll(rain(新宿区="03", 渋谷区="03"))
    trouble, news = world.slack.to("#ops")
    assert "stores.csv:3: 渋谷店 has something under 担当 that is not a name under slack.webhooks" in trouble["text"]
    assert ("渋谷店" in str(news), "新宿" in str(news)) == (True, False)

    world.start().poll()
    assert len(world.slack.to("#ops")) == 2
    chain(world, "新宿店,新宿区,osaka", "渋谷店,渋谷区,osaka", channel="slack_webhook")
    world.reload()
    assert "recovered" in world.slack.titles("#ops")[-1]


def test_check_test_and_explain_see_one_rule(world, cli):
    test = {"given": {"kinds": "暴風警報", "areas": "新宿区"}, "expect": {"slack": ["#aoki", "#hq"]}}
    chain(world, "新宿店,新宿区,aoki", "渋谷店,渋谷区,baba", others=[HEAD_OFFICE], tests=[test])
    world.start().poll(rain(新宿区="03"))
    config = "--config", str(world.configure())
    assert "OK: 1 team, 1 rule." in cli("check", *config).stdout
    assert cli("test", *config).exit_code == 0
    assert cli("explain", "chain", "--at", f"{world.now:%Y-%m-%d %H:%M}", *config).stdout.count("rule warnings") == 1

    chain(world, "新宿店,新宿区,aoki", "渋谷店,渋谷区,baba@", others=[HEAD_OFFICE])
    checked = cli("check", *config)
    assert (checked.exit_code, "stores.csv:3: 渋谷店 has something" in checked.stderr) == (1, True)
