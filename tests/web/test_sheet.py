"""JMA's table sheet."""

from tests.support.quakes import Quake
from tests.support.story import rain
from tests.support.tsunami import grades


def test_a_tsunami_warning_is_the_first_column_and_what_is_lifted_the_last(world, make_client):
    world.team(areas=["輪島市", "志賀町"], rules=[{"match": {"hazards": ["rain", "tsunami", "earthquake"]}}])
    client = make_client()
    world.poll(Quake().towns(輪島市="6-", 志賀町="7"), grades({"石川県能登": "00>51"}))
    world.poll(rain(輪島市="10", 志賀町="", before={"志賀町": "43"}))
    [team] = client.get("/status.json").json["teams"]
    assert [column["name"].partition("（")[0] for column in team["columns"]] == [
        "津波警報",
        "震度7",
        "震度6弱",
        "レベル２大雨注意報",
        "レベル４大雨危険警報",
    ]
