"""Made-up tsunami telegrams. Each function gives a maker, which takes the time."""

from bot.demo.builders import Telegram, leaf, tag
from bot.families.tsunami.regions import regions

EVENT = "20260701115700"
NAMES = {"53": "大津波警報：発表", "52": "大津波警報", "51": "津波警報", "62": "津波注意報", "00": "津波なし"}
NAMES |= {"50": "警報解除", "60": "津波注意報解除"} | dict.fromkeys(("71", "72", "73"), "津波予報（若干の海面変動）")


class Seismic(Telegram):
    def __bytes__(self):
        return super().__bytes__().replace(b"meteorology1", b"seismology1")


def _named(element, name, code):
    return tag(element, leaf("Name", name), leaf("Code", code))


def _area(name):
    return _named("Area", name, next((r.code for r in regions().values() if r.name == name), "999"))


def _height(description, *more):
    return tag("MaxHeight", *more, leaf("jmx_eb:TsunamiHeight", "NaN", description=description))


def _forecast(name, step):
    """From "62>51 ３ｍ": the last kind, the kind, and any height."""
    codes, _, height = step.partition(" ")
    last, code = codes.split(">")
    category = tag(
        "Category", _named("Kind", NAMES.get(code, "新しい種別"), code), _named("LastKind", NAMES[last], last)
    )
    return tag("Item", _area(name), category, _height(height) if height else "")


def _maker(code, body, fields):
    fields = {"event_id": EVENT} | fields
    return lambda at: Seismic(code, "010000", at, "津波", tag("Tsunami", body), **fields)


def grades(steps, **fields):
    return _maker("VTSE41", tag("Forecast", *(_forecast(*step) for step in steps.items())), fields)


def gauges(steps, heights, **fields):
    stations = {name: tag("Station", leaf("Name", "架空港"), _height(height)) for name, height in heights.items()}
    observed = tag("Observation", *(tag("Item", _area(name), station) for name, station in stations.items()))
    return _maker("VTSE51", tag("Forecast", *(_forecast(*step) for step in steps.items())) + observed, fields)


def withdrawal(code="VTSE41", **fields):
    return _maker(code, "", {"info_type": "取消"} | fields)
