"""Typhoons, timelines and heat: what is forecast, and gets worse from one issue to the next."""

from datetime import timedelta

from bot.made_up.builders import Telegram, leaf, tag
from tests.families.test_heat import alert
from tests.storms.subjects import MINUTE, START, TOWNS, towns_beside
from tests.storms.truth import News
from tests.support.forecasts import winds

_TOWN, _DISTRICT = "秋田市", ("秋田中央地域", "050011")


def make_typhoon(truth, rng):
    """Its chance passes a rule's threshold, and then either rises or has its peak come half a day sooner."""
    at, percent, peak = START + rng.randrange(-10, 10) * MINUTE, 10, 16
    truth.send(_chances(at, percent, peak))
    for _ in range(rng.randrange(1, 4)):
        at += rng.choice([3, 8, 15]) * MINUTE
        if percent > 10 and rng.random() < 0.5:
            peak -= 4
            begins = START + timedelta(hours=3 * peak)
            name, shows = "sooner peak", f"ピーク {begins.day}日{begins.hour}時"
        else:
            percent += 25
            name, shows = "greater chance", f"{percent}％"
        truth.overtake("typhoon", at)
        truth.news.append(News(name, "typhoon", 2, (_TOWN,), [truth.send(_chances(at, percent, peak))], shows))


def _chances(at, percent, peak):
    def item(*values):
        return tag("Item", *values, tag("Area", leaf("Name", _DISTRICT[0]), leaf("Code", _DISTRICT[1])))

    total = item(leaf("FiftyKtWindProbability", percent))
    days = [tag("MeteorologicalInfo", total, type=f"台風の暴風域に入る確率（{day}日積算）") for day in range(1, 6)]
    starts = {step: (START + timedelta(hours=3 * step)).isoformat() for step in range(1, 21)}
    defines = [tag("TimeDefine", leaf("DateTime", start), timeId=step) for step, start in starts.items()]
    steps = item(*(leaf("FiftyKtWindProbability", percent * (step == peak), refID=step) for step in starts))
    names = tag("TyphoonNamePart", leaf("NameKana", "ラン"), leaf("Number", "2617"))
    body = names + "".join(days) + tag("TimeSeriesInfo", *defines, steps)
    return Telegram("VPTA50", "010000", at, "台風の暴風域に入る確率", body, event_id="TC2620")


def make_timelines(truth, rng):
    """A wind of 10 m/s is forecast, and then it is to be far stronger or to begin sooner."""
    at = START + rng.randrange(-10, 15) * MINUTE
    stronger, sooner = ("stronger wind", [5, 5, 30], "30m/s"), ("sooner wind", [5, 10, 10], "10m/s")
    for name, row, shows in [("forecast wind", [5, 5, 10], "10m/s"), rng.choice([stronger, stronger, sooner])]:
        truth.overtake("forecast", at)
        hours_missing = [5] if at < START else []  # A timeline begins at the next three hours.
        sent = truth.send(winds(_TOWN, 陸上=hours_missing + row)(at))
        truth.news.append(News(name, "forecast", 2, (_TOWN,), [sent], shows, only_for="forecast"))
        at += rng.randrange(12, 35) * MINUTE


def make_heat(truth, rng):
    at, midnight = START - 10 * MINUTE, START.replace(hour=0)
    for _ in range(4):
        at += rng.choice([1, 8, 15]) * MINUTE
        subject, days = rng.choice([("heat today", 0), ("heat tomorrow", 1)])
        says = {(town, subject): 3 for town in towns_beside(_TOWN)}
        for thing in says:
            truth.note_until(thing, 3, at, midnight + timedelta(days=days + 1))
        truth.send(alert(START + timedelta(days=days), "秋田県", TOWNS[_TOWN][:2] + "0000")(at), says)
