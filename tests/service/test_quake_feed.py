"""The third feed, which is read only for the hazards that come on it."""


def feeds_read(world):
    return {path for path, _ in world.jma.requests if path.startswith("/feed/eqvol")}


def test_rules_for_weather_alone_never_read_it(world):
    world.jma.faults["eqvol"] = 500
    world.start()
    for _ in range(5):
        world.poll()
    assert feeds_read(world) == set()
