from datetime import timedelta

import pytest

from bot.demo import chain, shock
from bot.demo.storm import PEAK, SCENES, Storm
from bot.families.warnings import kinds
from bot.rules.loading import load_team
from bot.rules.teams import default_team
from tests.support.story import NOON

STORES = [town.code for town in chain.towns()]


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_store_of_the_chain_is_read_as_its_own_town(tmp_path, language):
    chain.write(tmp_path, language)
    loaded = load_team(tmp_path / "chain.yaml")
    team = loaded.team
    assert (list(loaded.problems), len(team.stages.names)) == ([], 5)
    assert (team.language, team.site_lists[0].problems) == (language, [])
    assert {site.place.code for site in team.sites} == set(STORES)
    assert 190 < len(team.sites) < 210


def test_at_the_storms_peak_the_stores_have_every_grade_and_some_have_none():
    storm = Storm([default_team()], STORES)
    for scene in SCENES[:PEAK]:
        storm.play(scene, NOON, timedelta(hours=1))
    worst = (max((kinds.WEATHER[code].severity for code in storm.in_force.get(town, ())), default=0) for town in STORES)
    assert set(worst) == {0, 2, 3, 4, 5}


def test_the_quake_weakens_with_distance():
    felt = shock.felt_off_kyushu(STORES)
    miyazaki, omuta, chiyoda = "4520100", "4020200", "1310100"
    assert (felt[miyazaki], felt[omuta], chiyoda in felt) == ("6-", "4", False)
