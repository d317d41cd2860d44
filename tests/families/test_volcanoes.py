import csv
import random
import re
import runpy
from datetime import timedelta

import pytest

from bot.families.reading import read as read_file
from bot.families.volcanoes import names
from bot.jma import areas
from bot.model.reports import OtherTypeError, UnreadableError
from bot.sources import files
from tests.families.volcano_telegrams import HAKONE, ODAWARA, YOKOHAMA, ashfall, eruption, warning, withdrawal
from tests.support.hazard_files import HAZARDS, hazard_files, posted, status_page
from tests.support.shared import ROOT, needs_jma
from tests.support.story import NOON, rain, read, snapshot, write_yaml


@pytest.fixture
def hakone(bot):
    bot.follow(areas="箱根町", hazards="volcano")
    return bot


def subjects(bot):
    return [message.subject for message in bot.messages]


def test_every_step_of_a_warning_is_told_once(hakone):
    steps = [(2, 1, "43"), (3, 2, "43 43"), (4, 3, "41 43"), (5, 4, "41 41"), (3, 5, "43 41"), (2, 3, "43 43")]
    hakone.receive(*(warning(level, {HAKONE: codes}, was) for level, was, codes in steps))
    hakone.receive(warning(1, {HAKONE: "45 43"}, was=2))
    assert hakone.changes == ["issued", "raised", "raised", "raised", "lowered", "lowered", "lifted"]
    assert subjects(hakone)[3] == "⬛ 箱根山 噴火警報（居住地域） 噴火警戒レベル5 発表：箱根町"


def test_only_the_town_whose_homes_are_at_risk_has_an_emergency(bot):
    bot.follow(areas="神奈川県", hazards="volcano")
    bot.receive(warning(5, {HAKONE: "41", ODAWARA: "42", YOKOHAMA: "45"}))
    assert {c["area_code"]: c["severity"] for c in bot.messages[0].changes} == {HAKONE: "emergency", ODAWARA: "warning"}


def test_a_wider_danger_zone_at_the_same_level_is_told(hakone):
    wider = warning(3, {HAKONE: "43 43"}, was=3, headline="４ｋｍ")
    hakone.receive(warning(3, {HAKONE: "43"}, headline="２ｋｍ"), wider, wider)
    assert len(hakone.messages) == 2
    assert "切替" in subjects(hakone)[1]
    assert "４ｋｍ" in hakone.text


@pytest.mark.parametrize(("zone", "change"), [("１．５ｋｍ", "raised"), ("５００ｍ", "continued")])
def test_only_a_wider_danger_zone_is_a_worsening(hakone, zone, change):
    hakone.receive(warning(3, {HAKONE: "43"}, headline="７００ｍ"), warning(3, {HAKONE: "43 43"}, was=3, headline=zone))
    assert hakone.changes == ["issued", change]


def test_stones_that_join_the_same_ash_are_a_worsening(hakone):
    with_stones = ashfall(NOON, {"72": [HAKONE], "75": [HAKONE]})
    hakone.receive(ashfall(NOON, {"72": [HAKONE]}), with_stones, with_stones)
    assert hakone.changes == ["issued", "raised"]
    assert "小さな噴石" in hakone.text


def test_jmas_account_of_the_volcano_is_kept_with_its_date_down_to_the_lifting(hakone):
    hakone.receive(warning(3, {HAKONE: "43"}, account="　本日、噴火しました。\n　火砕流が出ています。"))
    assert "火山活動の状況（気象庁 7月1日 12:05）：\n  本日、噴火しました。\n  火砕流が出ています。" in hakone.text
    hakone.receive(warning(1, {HAKONE: "45 43"}, was=3, account="静穏です。", advice="火口には近づかないでください。"))
    assert "静穏です。\n  火口には近づかないでください。" in hakone.text


def test_an_ashfall_account_leaves_out_the_second_list_of_towns(hakone):
    account = "１．火山活動の状況\n　噴煙は２２００ｍです。\n\n２．対象市町村等\n　少量　熱海市"
    hakone.receive(ashfall(NOON, {"72": [HAKONE]}, account=account))
    assert "噴煙は２２００ｍです。" in hakone.text
    assert ("１．" in hakone.text, "熱海市" in hakone.text) == (False, False)


def test_the_lifting_of_a_warning_older_than_the_feeds_is_told(hakone):
    hakone.receive(warning(1, {HAKONE: "45 43"}, was=2))
    assert hakone.changes == ["lifted"]


def test_one_volcanos_lifting_leaves_anothers_warning(hakone):
    hakone.receive(warning(2, {HAKONE: "43"}), warning(3, {HAKONE: "43"}, volcano="314"))
    hakone.receive(warning(1, {HAKONE: "45 43"}, was=2))
    assert "富士山 噴火警報（火口周辺） 噴火警戒レベル3は発表中" in subjects(hakone)[-1]


def test_a_warning_of_an_unknown_code_is_still_told(hakone):
    hakone.receive(warning(3, {HAKONE: "77"}))
    assert "新しい警報" in subjects(hakone)[0]


def test_a_warning_without_towns_is_unreadable_and_no_lifting():
    with pytest.raises(UnreadableError):
        read(warning(3, {})(NOON))


def test_a_warning_does_not_keep_the_all_clear_from_those_who_have_not_asked(bot):
    bot.follow(areas="箱根町", hazards="rain")
    bot.receive(warning(3, {HAKONE: "43"}), rain(箱根町="03"), rain({"箱根町": "03"}, 箱根町=""))
    assert subjects(bot)[-1] == "⬜ レベル３大雨警報 解除：箱根町"


def test_a_withdrawal_is_no_lifting(hakone):
    hakone.receive(warning(2, {HAKONE: "43"}), withdrawal("VFVO50", "315"))
    assert hakone.changes == ["issued", "cancelled"]


def test_rules_that_do_not_ask_hear_nothing(bot):
    bot.follow(areas="箱根町")
    bot.receive(warning(5, {HAKONE: "41"}), eruption(HAKONE), ashfall(NOON, {"73": [HAKONE]}))
    assert bot.messages == []


@pytest.mark.parametrize(("drills", "count"), [(False, 0), (True, 1)])
def test_a_drill_comes_only_when_asked_for_and_says_so(bot, drills, count):
    bot.follow(areas="箱根町", hazards="volcano", drills=drills)
    bot.receive(warning(5, {HAKONE: "41"}, mode="訓練"))
    assert [subject[:4] for subject in subjects(bot)] == ["【訓練】"] * count


@pytest.mark.parametrize(("name", "told"), [("霧島山", True), ("新燃岳", True), ("551", True), ("御鉢", False)])
def test_a_range_is_named_for_all_its_craters(bot, name, told):
    bot.follow(volcanoes=name)
    bot.receive(warning(3, {HAKONE: "43"}, volcano="551"))
    assert bool(bot.messages) is told


def test_an_eruption_passes_quiet_hours_and_is_corrected_and_withdrawn(bot):
    bot.team(areas="箱根町", quiet_hours="11:00-15:00", rules=[{"match": {"hazards": "volcano"}}])
    bot.receive(eruption(HAKONE, code="62", target=NOON), eruption(HAKONE, info_type="訂正", target=NOON))
    bot.receive(withdrawal("VFVO56", "20260701120000_315"))
    first, corrected, withdrawn = subjects(bot)
    assert first == "🌋 箱根山 噴火速報 7月1日 12:00頃に噴火したもよう：箱根町"
    assert corrected == "【訂正】🌋 箱根山 噴火速報 7月1日 12:00頃に噴火：箱根町"
    assert "噴火速報 取消" in withdrawn


def test_each_eruption_is_told_and_none_is_ever_called_over(hakone):
    hakone.receive(eruption(HAKONE), eruption(HAKONE, event="20260701121000_315"))
    hakone.wait(days=2)
    assert hakone.changes == ["issued", "issued"]


def test_a_town_has_its_highest_class_of_ash_and_light_ash_is_not_told(bot):
    bot.follow(areas="神奈川県", hazards="volcano")
    bot.receive(ashfall(NOON, {"73": [HAKONE], "72": [HAKONE, YOKOHAMA], "71": [HAKONE, YOKOHAMA, ODAWARA]}))
    told = {change["area_code"]: change["kind_code"] for change in bot.messages[0].changes}
    assert told == {HAKONE: "ashfall_heavy", "1410011": "ashfall_moderate", "1410012": "ashfall_moderate"}


def test_a_small_eruption_does_not_end_the_forecast_for_a_large_one(hakone):
    hakone.receive(ashfall(NOON, {"73": [HAKONE]}, "VFVO55"), ashfall(NOON + timedelta(minutes=7), {"71": [HAKONE]}))
    hakone.wait(hours=7)
    assert hakone.changes == ["issued"]


def test_a_detailed_forecast_of_less_ash_is_not_told_as_an_all_clear(hakone):
    hakone.receive(ashfall(NOON, {"72": [HAKONE], "75": [HAKONE]}), ashfall(NOON, {"71": [HAKONE]}, "VFVO55"))
    assert "小さな噴石" in hakone.messages[0].text
    assert "やや多量以上の予想なし" in subjects(hakone)[1]
    assert "解除" not in hakone.text


def test_calm_is_never_vouched_for(bot):
    bot.follow(areas="箱根町", hazards=["rain", "volcano"])
    bot.receive(rain(箱根町="03"), rain(before={"箱根町": "03"}, 箱根町=""))
    assert "すべて解除" not in bot.text
    assert "噴火警報は確認できません" in bot.text


def test_neither_the_welcome_nor_the_page_says_that_nothing_is_in_force(world):
    world.team(areas="箱根町", rules=[{"match": {"hazards": "volcano"}}])
    world.publish(snapshot())
    for text in (status_page(world), *posted(world)):
        assert "発表されていません" not in text
        assert "噴火警報は確認できません" in text
    assert len(posted(world)) == 1


def test_the_page_says_when_an_eruption_was(world):
    world.team(areas="箱根町", rules=[{"match": {"hazards": "volcano"}}])
    world.start().poll(eruption(HAKONE))
    assert "<span>箱根山 噴火速報 7月1日 12:01頃に噴火</span></th>" in status_page(world)


def test_a_warning_is_learnt_at_a_first_start_and_outlasts_weeks_of_silence(world):
    world.team(areas="箱根町", rules=[{"match": {"hazards": "volcano"}}])
    world.publish(warning(2, {HAKONE: "43"}), ago=timedelta(days=3))
    world.publish(eruption(HAKONE), ago=timedelta(hours=2))
    world.start()
    world.poll(days=30)
    world.bot.prune()
    world.start()
    world.poll(warning(3, {HAKONE: "43 43"}, was=2))
    welcome, raised = posted(world)
    assert "噴火警戒レベル2 発表中" in welcome
    assert "噴火速報" not in welcome
    assert "噴火警戒レベル3 発表" in raised


def test_an_eruption_during_downtime_is_told_late_and_one_before_the_rule_is_not(world):
    world.team(areas="箱根町")
    world.start().poll(eruption(HAKONE))
    world.team(areas="箱根町", rules=[{"match": {"hazards": "volcano"}}])
    world.poll(hours=1)
    world.reload()
    world.poll(hours=2)
    assert not any("噴火速報" in title for title in world.slack.titles())
    world.stop()
    world.now += timedelta(hours=3)
    world.publish(eruption(HAKONE, event="20260701140000_315"), ago=timedelta(hours=2))
    world.start()
    [title] = [title for title in world.slack.titles() if "噴火速報" in title]
    assert title.startswith("【遅延】")


@pytest.mark.parametrize("seed", range(6))
def test_through_delays_copies_and_restarts_the_last_level_told_is_the_true_one(world, seed):
    shuffler, codes = random.Random(seed), {1: "45", 2: "43", 3: "43", 4: "41", 5: "41"}
    world.team(areas="箱根町", rules=[{"match": {"hazards": "volcano"}}])
    world.start()
    level, delayed, believed = 1, [], [1]
    for _ in range(12):
        was, level = level, shuffler.choice([other for other in codes if other != level])
        world.now += timedelta(minutes=2)
        telegram = warning(level, {HAKONE: f"{codes[level]} {codes[was]}"}, was)(world.now)
        if shuffler.random() < 0.3:
            delayed.append(telegram)
            continue
        world.publish(telegram, *delayed)
        delayed = [telegram] * shuffler.randrange(2)
        if shuffler.random() < 0.3:
            world.start(poll=False)
        world.poll()
        titles = [title for title in world.slack.titles() if "箱根山" in title]
        believed = [1, *(int(told[1]) if (told := re.search(r"レベル(\d)", title)) else 1 for title in titles)]
        assert believed[-1] == level
    assert len(believed) > 3


def test_check_explains_a_wrong_name_and_what_cannot_be_known(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    team = {"areas": "千代田区", "notify": "console", "rules": [{"match": {"volcanoes": "富士"}}]}
    write_yaml(tmp_path / "rules/team.yaml", team)
    assert "富士山" in cli("check").output
    write_yaml(tmp_path / "rules/team.yaml", team | {"rules": [{"match": {"volcanoes": "富士山"}}]})
    result = cli("check", "--strict")
    assert result.exit_code == 0
    assert "only when JMA names one of its areas" in result.output
    assert "can stand for years" in result.output


def _fanned_out():
    with (HAZARDS / "tables/derived_volcano_city_to_warning_area.csv").open(encoding="utf-8") as file:
        return [(row["city_code"], row["warning_area_code"]) for row in csv.DictReader(file)]


@needs_jma
def test_every_municipality_reaches_its_warning_areas():
    pairs = [pair for pair in _fanned_out() if pair[1]]
    reached = {(city, town) for city, _ in pairs for town, _ in areas.towns_in(city, "")}
    assert reached == set(pairs)


def _read_by_its_words(text):
    """Each town's kind, from the names in the text where the reader goes by codes and elements."""
    layers = re.findall(r'<VolcanoInfo type="[^"]*対象市町村[^"]*">(.*?)</VolcanoInfo>', text, re.DOTALL)
    meanings = {
        "噴火警報：避難等": "噴火警報（居住地域）",
        "火口周辺警報：入山規制等": "噴火警報（火口周辺）",
        "噴火": "噴火速報",
        "噴火したもよう": "噴火速報",
        "多量の降灰": "降灰予報（多量）",
        "やや多量の降灰": "降灰予報（やや多量）",
    }
    found = {}
    for item in "".join(layers[-1:]).split("<Item>")[1:]:
        if meaning := meanings.get(re.search("<Name>(.*?)<", item)[1]):
            cities = re.findall(r"<Code>(\d{7})<", item)
            found = {town: meaning for city, town in _fanned_out() if city in cities} | found
    return found


@needs_jma
@pytest.mark.parametrize("path", hazard_files("*VFVO5[0456]"), ids=lambda path: path.stem)
def test_jmas_telegrams_agree_with_an_independent_reading(path):
    text, report = path.read_text("utf-8"), files.read(path)
    assert {a.area_code: a.kind.name for a in report.alerts if a.in_force} == _read_by_its_words(text)
    level = re.search("噴火警戒レベル(.)、", text)
    for alert in report.alerts:
        assert alert.subject == re.search(r"火山名\s+(\S+)", text)[1]
        assert alert.facts.level == (int(level[1]) if level else 0)
    assert report.unknown == frozenset()


@needs_jma
@pytest.mark.parametrize("path", hazard_files("*VFVO5[123]") + hazard_files("*VFVO60"), ids=lambda path: path.stem)
def test_the_routine_what_if_and_other_notes_are_passed_over(path):
    with pytest.raises(OtherTypeError):
        read_file(path.read_bytes(), path.name)


@needs_jma
def test_the_table_is_what_its_script_makes(tmp_path):
    script = runpy.run_path(str(ROOT / "tools/compile_volcanoes.py"))
    script["main"](HAZARDS / "tables/PointVolcano.csv", tmp_path / "made.tsv")
    assert (tmp_path / "made.tsv").read_bytes() == script["TABLE"].read_bytes()
    assert [v.name for v in names.volcanoes().values() if names.parse(v.name) != v] == []


def test_stones_are_told_where_only_light_ash_falls(hakone):
    light = {"71": [HAKONE], "75": [HAKONE]}
    steps = light, light, light | {"72": [HAKONE]}, light, {"71": [HAKONE]}
    hakone.receive(*(ashfall(NOON, classes) for classes in steps))
    assert hakone.changes == ["issued", "raised", "lowered", "lifted"]
    assert subjects(hakone)[0] == "🟨 箱根山 降灰予報（小さな噴石） 発表：箱根町"
    assert "小さな噴石の落下の予想なし" in subjects(hakone)[-1]
