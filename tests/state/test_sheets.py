from bot.jma import areas
from bot.made_up import builders
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support import tsunami
from tests.support.story import NOON, rain, read, town


def test_asking_by_town_gives_what_sifting_everything_would():
    state, unknown_town = State(), "1399900"
    for telegram in (
        rain(千代田区="03", 江東区="10", 八王子市="43")(NOON),
        tsunami.grades({"東京湾内湾": "00>51", "伊豆諸島": "00>62"})(NOON),
        builders.warning("VPWW58", NOON, {town("千代田区"): ["05"], unknown_town: ["05"]}),
    ):
        state = state.with_edits(merge(state, read(telegram))[0])
    for towns, count in (({town("江東区"), town("千代田区")}, 5), ({"13"}, 1), ({town("立川市")}, 0)):
        sifted = [change for change in state.in_force() if areas.reach(change.alert.area_code) & towns]
        assert (list(state.in_force(None, frozenset(towns))), len(sifted)) == (sifted, count)
