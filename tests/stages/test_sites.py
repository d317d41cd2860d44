"""Each site of a list has a stage of its own."""

import pytest

from bot.model.destinations import Channel
from tests.support.chain import HEAD_OFFICE, MANAGERS, named, short, stores
from tests.support.story import rain
from tests.support.tsunami import grades

STAGES = [
    {"name": "休業", "match": {"min_level": 4}, "message": "店を閉めてください"},
    {"name": "警戒", "match": {"min_level": 3}},
    {"name": "営業"},
]


def chain(day, *rows, stages=STAGES, **keys):
    stores(day.folder, *rows)
    day.team(areas_from="stores.csv", notify=[MANAGERS, HEAD_OFFICE], stages=stages, **keys)


def test_a_manager_hears_of_their_own_stores_and_head_office_gets_the_counts(day):
    chain(day)
    day.at("10:00", rain(新宿区="43", 渋谷区="03"))
    heads = {short(letter.destination): letter.subject.partition("🟪")[0] for letter in day.messages}
    assert heads == {
        "aoki": "【休業】1拠点・【警戒】1拠点｜",
        "baba": "【休業】",
        "#hq": "【休業】2拠点・【警戒】1拠点｜",
    }
    assert named(day.messages) == {"aoki": ["新宿店 渋谷店"], "baba": ["四谷店"], "#hq": ["新宿店 四谷店 渋谷店"]}
    [to_hq] = [letter for letter in day.messages if short(letter.destination) == "#hq"]
    assert "休業 2拠点、警戒 1拠点、営業 1拠点" in to_hq.text
    assert [(stage["name"], stage["previous"], stage["sites"]) for stage in to_hq.stages] == [
        ("休業", "営業", ["新宿店", "四谷店"]),
        ("警戒", "営業", ["渋谷店"]),
        ("営業", "営業", ["柏店"]),
    ]


def test_many_sites_are_named_once_as_they_rise_and_all_are_named_as_they_return(day):
    chain(day, *(f"店{number:02},新宿区,営業中,aoki@example.com,," for number in range(40)))
    day.at("10:00", rain(新宿区="43"))
    assert (day.text.count("店39"), "休業（営業から変更）：対象拠点に記載の40拠点" in day.text) == (1, True)
    day.at("11:00", rain(before={"新宿区": "43"}, 新宿区=""))
    _, _, returned = day.text.partition("営業（休業から変更）：")
    assert ("店39" in returned, "対象拠点" in returned) == (True, False)


def test_a_report_gives_each_reader_the_stages_of_its_own_stores(day):
    chain(day, report={"at": "11:00", "when_clear": True})
    day.at("10:00", rain(新宿区="43"))
    day.until("11:00")
    reports = [letter for letter in day.messages if letter.purpose == "report"]
    assert {short(letter.destination): letter.subject.partition("【定時報告】")[0] for letter in reports} == {
        "aoki": "【休業】1拠点｜",
        "baba": "【休業】",
        "chiba": "【営業】",
        "#hq": "【休業】2拠点｜",
    }


def test_an_entry_can_be_for_some_rows_alone(day):
    coastal = {"hazards": "tsunami", "areas_from": {"file": "stores.csv", "where": {"海沿い": "はい"}}}
    rows = "港店,輪島市,営業中,aoki@example.com,,はい", "山店,輪島市,営業中,baba@example.com,,"
    chain(day, *rows, stages=[{"name": "避難", "match": coastal}, *STAGES])
    day.at("10:00", grades({"石川県能登": "00>53"}))
    assert day.moves == [("10:00", "港店", "避難")]
    assert sorted(named(day.messages, rows)) == ["#hq", "aoki"]


def test_a_place_named_beside_the_list_has_a_stage_too(day):
    chain(day, areas="文京区")
    day.at("10:00", rain(文京区="43"))
    assert day.moves == [("10:00", "文京区", "休業")]


@pytest.mark.parametrize(("language", "head"), [("ja", "【休業】"), ("en", "[休業] ")])
def test_every_channel_has_the_stage_first_and_its_words_once(day, language, head):
    addresses = {Channel.CONSOLE: True, Channel.EMAIL: "a@example.com", Channel.SLACK: "#a"}
    notify = [{channel.value: addresses.get(channel, "a")} for channel in Channel]
    day.team(areas="新宿区", language=language, notify=notify, stages=STAGES)
    day.at("10:00", rain(新宿区="43"))
    assert {letter.destination.channel for letter in day.messages} == set(Channel)
    for letter in day.messages:
        assert letter.subject.startswith(head + "🟪")
        forms = filter(None, (letter.text, letter.html, letter.blocks))
        assert {(str(form).count("店を閉めてください"), head.strip() in str(form)) for form in forms} == {(1, True)}
