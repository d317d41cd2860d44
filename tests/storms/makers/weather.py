"""Warnings, rivers, tornadoes and rainbands, and the nationwide snapshot."""

from dataclasses import replace
from datetime import timedelta

from bot.made_up import builders
from bot.made_up.builders import leaf, tag
from tests.storms.subjects import INLAND_TOWN, LONG_AGO, MINUTE, OWN_RIVER, START, SUBJECTS, TOWNS, towns_beside
from tests.storms.truth import News, Sent

_CODES = {
    "rain": {2: "10", 3: "03", 4: "43", 5: "33"},
    "landslide": {3: "09", 4: "49"},
    "wind": {2: "15", 3: "05"},
    "snowstorm": {3: "02"},
    "dry": {2: "21"},
}
_TELEGRAMS = {"rain": "VPWW55", "landslide": "VPWW56", "wind": "VPWW58", "snowstorm": "VPWW58", "dry": "VPWW61"}
_SECTIONS = {"秋田市": "820209000400", INLAND_TOWN: "820204000101"}
_RIVER_CODES = {0: "10", 3: "30", 4: "40"}
_MOVING = ["rain"] * 5 + ["landslide"] * 2 + ["wind"] * 2 + ["snowstorm", "dry", "flood", "flood", "tornado"]


def make(truth, rng, *, with_level_4):
    at, calms_at = START - 25 * MINUTE, START + rng.randrange(30, 100) * MINUTE
    if with_level_4:
        _set(truth, rng.choice(["秋田市", "能代市"]), rng.choice(["rain", "landslide"]), 4, at)
    while True:
        at += timedelta(seconds=rng.choice([15, 20, 90, 200, 400, 700]))
        if at >= START + 62 * MINUTE:
            return
        if at >= calms_at:
            calm_down(truth, at)
            return
        _move(truth, rng, at)


def calm_down(truth, at):
    for town, subject in list(truth.history):
        if subject in (*_CODES, "flood") and truth.level((town, subject), at):
            at += timedelta(seconds=25)
            _set(truth, town, subject, 0, at)


def _move(truth, rng, at):
    subject = rng.choice(_MOVING)
    town = "秋田市" if subject == "flood" else rng.choice(list(TOWNS))
    if subject == "tornado":
        _advise_of_tornadoes(truth, town, at, rng.choice([20, 30, 45]) * MINUTE)
        return
    current = truth.level((town, subject), at)
    levels = [level for level in SUBJECTS[subject].names if level != current] + [0, 0] * bool(current)
    _set(truth, town, subject, rng.choice(levels), at)


def _set(truth, town, subject, level, at):
    truth.note((town, subject), level, at)
    if subject == "flood":
        truth.send(builders.river(at, _SECTIONS[town], _RIVER_CODES[level]), {(town, subject): level})
        return
    if level and subject in ("wind", "snowstorm"):  # One gives way to the other.
        truth.note((town, "snowstorm" if subject == "wind" else "wind"), 0, at)
    subjects = [other for other in _TELEGRAMS if _TELEGRAMS[other] == _TELEGRAMS[subject]]
    now, before = (_levels(truth, towns_beside(town), subjects, moment) for moment in (at, at - timedelta(seconds=1)))
    telegram = builders.warning(_TELEGRAMS[subject], at, _codes(now), _codes(before), whole_office=False)
    truth.send(telegram, now, may_be_lost=True)


def _levels(truth, towns, subjects, at):
    return {(town, subject): truth.level((town, subject), at) for town in towns for subject in subjects}


def _codes(levels):
    codes = {TOWNS[town]: [] for town, _ in levels}
    for (town, subject), level in levels.items():
        if level:
            codes[TOWNS[town]].append(_CODES[subject][level])
    return codes


def _advise_of_tornadoes(truth, town, at, lasting):
    """The advisory is for the whole prefecture, and a second one extends the first."""
    towns, until = towns_beside(town), (at + lasting).replace(second=0)
    for other in towns:
        truth.note_until((other, "tornado"), 2, at, until)
    telegram = replace(builders.tornado(at, [TOWNS[other] for other in towns]), valid_until=until)
    truth.send(telegram, {(other, "tornado"): 2 for other in towns})


def make_rainband(truth, rng):
    at = START + rng.randrange(-15, 55) * MINUTE
    town, region = rng.choice([("秋田市", "050010"), (INLAND_TOWN, "030010")])
    says = {(other, "rainband"): 4 for other in towns_beside(town)}
    for thing in says:
        truth.note_until(thing, 4, at, at + timedelta(hours=3))
    truth.send(builders.bulletin(at, "線状降水帯発生", [region], f"JPSN{at:%Y%m%d%H%M}_{at:%H%M}"), says)


def make_own_river(truth, rng):
    """A section of several rivers is at level 4 by its main one, and then a lesser one reaches that level too."""
    thing, at = (INLAND_TOWN, "flood"), START + rng.randrange(-10, 20) * MINUTE
    truth.note(thing, 4, at)
    for own_level in (3, 4):
        sent = truth.send(section_with_own_gauge(at, own_level), {thing: 4})
        truth.own_gauge.append((at, own_level))
        at += rng.randrange(8, 35) * MINUTE
    shows = "【警戒レベル４相当】山岸"
    truth.news.append(News("own river's rise", "flood", 4, (INLAND_TOWN,), [sent], shows, only_for="own river"))


def section_with_own_gauge(at, own_level):
    gauges = _gauge("北上川", "8202040001", "館坂橋", 4) + _gauge(OWN_RIVER, "8202040494", "山岸", own_level)
    telegram = builders.river(at, _SECTIONS[INLAND_TOWN], "40" if own_level == 3 else "41")
    return replace(telegram, body=tag("Warning", gauges, type="指定河川洪水予報"))


def _gauge(river, code, station, level):
    mark = {3: "避難判断水位", 4: "氾濫危険水位"}[level]
    text = (
        f"【警戒レベル{'０１２３４'[level]}相当】{station}基準観測所（盛岡市）受け持ち区間　「{mark}」に到達しました。"
    )
    return tag(
        "Item",
        tag("Kind", tag("Property", leaf("Type", "主文"), leaf("Text", text))),
        tag("Areas", tag("Area", leaf("Name", river), leaf("Code", code)), codeType="河川"),
        tag("Stations", tag("Station", leaf("Name", station), leaf("Code", code + "0000001", type="水位観測所"))),
    )


def take_snapshot(truth, at, lag):
    """As JMA's is described, each kind has the time of its last telegram, and a quiet town that of its newest."""
    cut, towns = at - lag, {}
    for town, code in TOWNS.items():
        times = {subject: _last_word(truth, (town, subject), cut) for subject in _CODES}
        levels = {subject: truth.level((town, subject), cut) for subject in _CODES}
        kinds = {_CODES[subject][level]: times[subject] for subject, level in levels.items() if level}
        towns[code] = kinds or {"": max(times.values())}
    truth.snapshots.append(Sent(builders.dated_snapshot(at, towns), _levels(truth, TOWNS, _CODES, cut), cut))


def _last_word(truth, thing, cut):
    return max((sent.true_at for sent in truth.sent if thing in sent.says and sent.true_at <= cut), default=LONG_AGO)
