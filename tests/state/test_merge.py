"""What a telegram changes."""

import re
from dataclasses import replace
from datetime import UTC, timedelta
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.families import reading
from bot.made_up import builders
from bot.state.codec import pack_sheet, unpack_sheet
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.story import NOON, in_force, landslide, legacy, others, rain, read, snapshot, tornado, town, wind

MINUTE = timedelta(minutes=1)


def test_second_upgrade_is_announced_again(bot):
    bot.follow(areas="千代田区", min_severity="danger")
    bot.receive(rain(千代田区="43"), rain(千代田区="03"), rain(千代田区="43"))
    assert bot.changes == ["issued", "lowered", "raised"]


def test_each_town_has_its_own_level(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="10", 八王子市="33"))
    assert bot.story == [[("issued", None, "10")]]


def test_a_repeated_telegram_says_nothing_even_to_a_rule_for_continuations(bot):
    bot.follow(statuses=["発表", "継続"])
    telegram = rain(千代田区="03")(NOON)
    bot.receive(telegram, telegram)
    assert bot.changes == ["issued"]


def test_an_old_telegram_applied_late_revives_nothing(bot):
    bot.follow()
    bot.receive(rain(千代田区=""), rain(千代田区="33")(NOON))
    assert bot.messages == []


def test_times_are_compared_as_times_whatever_their_zone():
    earlier = bytes(rain(千代田区="03")(NOON)).replace(b"2026-07-01T03:00:00Z", b"2026-07-01T12:00:00+09:00")
    later = read(rain(千代田区="")(NOON.astimezone(UTC) + MINUTE))
    assert list(fold([later, reading.read(earlier)]).in_force()) == []


def test_a_missed_telegram_heals_with_the_next(bot):
    bot.follow()
    bot.receive(rain(千代田区=""), rain(千代田区="03", before={"千代田区": "03"}))
    assert bot.changes == ["issued"]


def test_a_telegram_speaks_only_for_its_own_hazards(bot):
    bot.follow()
    bot.receive(rain(千代田区="03"), wind(千代田区=""), others(千代田区=""))
    assert bot.changes == ["issued"]


@pytest.mark.parametrize(
    ("before", "now", "told"),
    [
        ("", "03", ("issued", None, "03")),
        ("10", "43", ("raised", "10", "43")),
        ("03", "03", ("continued", "03", "03")),
        ("33", "10", ("lowered", "33", "10")),
        ("03", "", ("lifted", "03", None)),
    ],
)
def test_with_nothing_stored_the_telegram_says_what_came_before(bot, before, now, told):
    bot.follow()
    bot.receive(rain(千代田区=now, before={"千代田区": before}))
    assert bot.story == [[told]]


def test_a_correction_replaces_the_last_telegram_and_says_so(bot):
    bot.follow()
    bot.receive(rain(千代田区="03"), rain(千代田区="43", change={"info_type": "訂正", "issued_at": NOON + 5 * MINUTE}))
    assert bot.changes == ["issued", "raised"]
    assert bot.text.startswith("【訂正】")


def test_an_unknown_kind_hides_no_known_one_and_is_lifted_too(bot):
    bot.follow()
    plain = rain(千代田区="10")(NOON)
    extra = "<Kind><Name>謎</Name><Code>99</Code><Status>発表</Status></Kind><Kind><Name>レベル２"
    bot.receive(replace(plain, body=plain.body.replace("<Kind><Name>レベル２", extra)), rain(千代田区="10"))
    assert bot.story == [[("issued", None, "10"), ("issued", None, "99")], [("lifted", "99", None)]]


def test_a_legacy_copy_adds_nothing(bot):
    bot.follow()
    bot.receive(landslide(千代田区="49"), legacy(千代田区="03 04"), landslide(千代田区=""), legacy(千代田区=""))
    assert bot.story == [[("issued", None, "49")], [("lifted", "49", None)]]


def test_the_snapshot_announces_a_warning_whose_telegram_was_missed(bot):
    bot.follow(areas="千代田区")
    bot.receive(snapshot(), snapshot(千代田区="03"))
    assert bot.changes == ["issued"]


def test_the_missed_telegram_turning_up_after_all_says_nothing(bot):
    bot.follow(areas="千代田区", statuses=["発表", "継続"])
    bot.receive(snapshot(千代田区="03"), rain(千代田区="03")(NOON + 4 * MINUTE), snapshot(千代田区="03"))
    assert bot.changes == ["issued"]


@pytest.mark.parametrize("lag", [5, 12], ids=["of the same minute", "older"])
def test_a_lagging_snapshot_undoes_nothing(bot, lag):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="03"), snapshot(lag * MINUTE), snapshot((lag + 5) * MINUTE, 千代田区="14"))
    assert [change for message in bot.story for change in message if "03" in change] == [("issued", None, "03")]


@pytest.mark.parametrize("steps", [("", ""), ("43", "43"), ("43", ""), ("43", "03", "")], ids=str)
def test_a_snapshot_revives_nothing_that_any_telegram_of_its_minute_has_ended(steps):
    state, before = State(), ""
    for second, codes in enumerate(("33", *steps)):
        telegram = rain(千代田区=codes, before={"千代田区": before})(NOON + timedelta(seconds=second))
        edits, _ = merge(state, read(telegram))
        state, before = state.with_edits({key: unpack_sheet(pack_sheet(sheet)) for key, sheet in edits.items()}), codes
    assert merge(state, read(snapshot(5 * MINUTE, 千代田区="33")(NOON + 5 * MINUTE)))[1] == []


def test_an_end_in_an_earlier_minute_does_not_hide_what_a_snapshot_brings(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="33"), rain(千代田区="", before={"千代田区": "33"}), rain(千代田区=""))
    bot.receive(snapshot(5 * MINUTE, 千代田区="33"))
    assert bot.changes == ["issued", "lifted", "issued"]


def test_a_settled_snapshot_heals_a_second_telegram_of_the_same_minute(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="03"))
    bot.wait(minutes=15)
    bot.receive(snapshot(20 * MINUTE, 千代田区="43"))
    assert bot.changes == ["issued", "raised"]


def elsewhere_too(osaka_at, **towns):
    """A snapshot of Tokyo as of noon, in which another office's town has a later time."""

    def make(at):
        made = builders.snapshot(at, in_force(大阪市="15", **towns), NOON)
        osaka = re.compile(r"(?<=<Code>15</Code><Status>発表</Status><DateTime type=.発表時刻.>)[^<]+")
        return replace(made, body=osaka.sub(osaka_at.isoformat(), made.body))

    return make


@pytest.mark.parametrize(("minutes", "told"), [(6, ["issued"]), (9, ["issued", "lifted"])])
def test_a_hazard_absent_beside_others_is_lifted_only_by_a_clearly_later_snapshot(bot, minutes, told):
    bot.follow(areas="千代田区", hazards="rain")
    bot.receive(rain(千代田区="43"), elsewhere_too(NOON + minutes * MINUTE, 千代田区="14"))
    assert bot.changes == told


def test_what_a_later_snapshot_states_corrects_what_was_inferred_from_an_earlier(bot):
    bot.follow(areas="千代田区", hazards="rain")
    osaka_at = NOON + 4 * MINUTE
    bot.receive(elsewhere_too(osaka_at, 千代田区="14"), elsewhere_too(osaka_at, 千代田区="14 43"))
    assert bot.changes == ["issued"]


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
def test_an_older_snapshot_does_not_revive_what_a_newer_one_has_had_time_to_see_lifted(bot, order):
    wind_since = {"14": NOON - 2 * MINUTE}
    words = [
        rain(千代田区="", before={"千代田区": "43"})(NOON + 5 * MINUTE),
        builders.dated_snapshot(NOON + 11 * MINUTE, {town("千代田区"): {"43": NOON, **wind_since}}),
        builders.dated_snapshot(NOON + 21 * MINUTE, {town("千代田区"): wind_since}),
    ]
    bot.follow(areas="千代田区", hazards="rain")
    bot.receive(rain(千代田区="43")(NOON), *(words[index] for index in order))
    assert bot.changes == ["issued", "lifted"]


def test_a_correction_outranks_a_snapshot_of_what_it_corrects(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="10"))
    bot.wait(minutes=15)
    correction = {"info_type": "訂正", "issued_at": NOON + 5 * MINUTE}
    bot.receive(snapshot(20 * MINUTE, 千代田区="10"), rain(千代田区="03", change=correction))
    assert bot.changes == ["issued", "raised"]


def test_a_legacy_copy_of_the_same_second_adds_nothing(bot):
    bot.follow()
    bot.receive([legacy(千代田区="03"), landslide(千代田区="49")])
    assert bot.story == [[("issued", None, "49")]]


def test_the_snapshot_may_lift_everything_at_once(bot):
    bot.follow(min_severity="danger")
    everywhere = {town: ["49"] for town in read(snapshot()(NOON)).areas}
    bot.receive(builders.snapshot(NOON, everywhere, NOON), snapshot())
    assert bot.changes.count("lifted") == 1805


def test_clear_as_of_keeps_a_late_telegram_from_reviving_a_warning(bot):
    bot.follow()
    bot.receive(snapshot(), rain(千代田区="03")(NOON - 30 * MINUTE))
    assert bot.messages == []


def test_the_snapshot_leaves_rivers_and_tornadoes_alone(bot):
    bot.follow(areas="川口市")
    bot.receive([builders.river(NOON, "830304000100", "30"), tornado("川口市")], snapshot())
    assert bot.changes == ["issued", "issued"]


def test_a_drill_never_touches_real_state(bot):
    bot.follow(drills=True)
    bot.receive(
        rain(千代田区="03"), rain(千代田区="", change={"mode": "訓練"}), rain(千代田区="33", change={"mode": "訓練"})
    )
    assert bot.text.startswith("【訓練】")
    bot.receive(rain(千代田区=""))
    assert bot.story == [[("issued", None, "03")], [("issued", None, "33")], [("lifted", "03", None)]]


def test_next_years_drill_is_no_repeat(bot):
    bot.follow(drills=True)
    bot.receive(rain(千代田区="33", change={"mode": "訓練"}))
    bot.wait(days=365)
    bot.receive(rain(千代田区="33", change={"mode": "訓練"}))
    assert bot.changes == ["issued", "issued"]


def fold(reports):
    state = State()
    for report in reports:
        state = state.with_edits(merge(state, report)[0])
    return state


def _pool():
    """Every family, with ties within a minute and within a second, and both generations."""
    for step, (a, b) in enumerate([("10", ""), ("03", "43"), ("33", "10"), ("", "03"), ("43", "")]):
        at = NOON + timedelta(seconds=[0, 20, 20, 300, 2000][step])
        yield rain(千代田区=a, 八王子市=b)(at)
        yield legacy(千代田区=a.replace("43", "03") + " 04")(at + MINUTE)
        yield others(千代田区="14" * (step % 2))(at)
        yield builders.river(at, "830304000100", ["20", "30", "51", "22", "10"][step])
        yield builders.outlook("VPFD61", at, "130010", 0, {"大雨": ["高-", "-中", "--"][step % 3]})
        for code in ("VPHW50", "VPHW51"):
            yield tornado(*["さいたま市", "熊谷市"][: 1 + step % 2], sighted_in=["110010"][: step % 2], code=code)(at)
    yield snapshot(3 * MINUTE, 千代田区="03 14")(NOON + 8 * MINUTE)
    yield builders.cancellation(NOON + 9 * MINUTE, builders.river(NOON, "830304000100", "30"))


POOL = [read(telegram) for telegram in _pool()]


@given(st.data())
def test_any_order_and_any_repetition_ends_in_the_same_state(data):
    chosen = data.draw(st.lists(st.sampled_from(range(len(POOL))), min_size=2, max_size=14, unique=True))
    shuffled = data.draw(st.permutations(chosen + data.draw(st.lists(st.sampled_from(chosen), max_size=6))))
    assert dict(fold(POOL[i] for i in shuffled).sheets()) == dict(fold(POOL[i] for i in sorted(chosen)).sheets())


def test_the_state_survives_being_stored():
    for _, sheet in fold(POOL).sheets():
        assert unpack_sheet(pack_sheet(sheet)) == sheet


def test_a_late_telegram_does_not_continue_what_a_snapshot_of_its_minute_has_ended(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="03"))
    continued = rain(before={"千代田区": "03"}, 千代田区="03")(bot.now + timedelta(minutes=3, seconds=10))
    bot.receive(snapshot(lag=timedelta(minutes=2)), continued)
    assert bot.changes == ["issued", "lifted"]
