"""A volcano whose alert level moves, and which may erupt."""

from tests.families import volcano_telegrams as telegrams
from tests.storms.subjects import INLAND_TOWN, MINUTE, START, TOWNS
from tests.storms.truth import News

# For each of the volcano's own levels, the town's code and the level that a rule takes that for.
_STEPS = {1: ("45", 0), 2: ("43", 3), 3: ("43", 3), 4: ("41", 5), 5: ("41", 5)}
_TOWN = TOWNS[INLAND_TOWN]


def make(truth, rng):
    thing, at, step = (INLAND_TOWN, "volcano"), START + rng.randrange(-10, 10) * MINUTE, 1
    for _ in range(rng.randrange(1, 6)):
        was, step = step, rng.choice([other for other in _STEPS if other != step])
        code, level = _STEPS[step]
        truth.note(thing, level, at)
        sent = truth.send(telegrams.warning(step, {_TOWN: f"{code} {_STEPS[was][0]}"}, was)(at), {thing: level})
        truth.overtake("volcano", at)
        if level and level == _STEPS[was][1]:
            shows = f"噴火警戒レベル{step}"
            truth.news.append(News("alert level", "volcano", level, (INLAND_TOWN,), [sent], shows, step > was))
        at += rng.choice([1, 3, 8, 12]) * MINUTE
    if rng.random() < 0.5:
        at = START + rng.randrange(5, 50) * MINUTE
        sent = truth.send(telegrams.eruption(_TOWN, event=f"{at:%Y%m%d%H%M%S}_315")(at))
        truth.news.append(News("eruption", "volcano", 4, (INLAND_TOWN,), [sent], "噴火速報", event=True))
