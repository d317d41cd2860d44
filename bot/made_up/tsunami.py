"""Made-up tsunami telegrams."""

from collections.abc import Iterable
from datetime import datetime

from bot.families.tsunami.regions import Region
from bot.made_up.builders import Telegram, leaf, tag

NONE, ADVISORY, WARNING, MAJOR, LIFTED = "00", "62", "51", "52", "60"

_NAMES = {NONE: "津波なし", ADVISORY: "津波注意報", WARNING: "津波警報", MAJOR: "大津波警報", LIFTED: "津波注意報解除"}
_HEIGHTS = {ADVISORY: ("1", "１ｍ"), WARNING: ("3", "３ｍ"), MAJOR: ("10", "１０ｍ")}


def grades(at: datetime, coasts: Iterable[Region], last: str, code: str, event_id: str) -> Telegram:
    """VTSE41, in which each of the coasts goes from the grade `last` to the grade `code`."""
    category = tag("Category", _kind("Kind", code), _kind("LastKind", last))
    items = (
        tag("Item", tag("Area", leaf("Name", coast.name), leaf("Code", coast.code)), category, _forecast(last, code))
        for coast in coasts
    )
    return Telegram(
        "VTSE41",
        "010000",
        at,
        _NAMES[code],
        tag("Tsunami", tag("Forecast", *items)),
        headline="これは架空の情報です。",
        event_id=event_id,
        body_schema="seismology1",
    )


def _kind(element: str, code: str) -> str:
    return tag(element, leaf("Name", _NAMES[code]), leaf("Code", code))


def _forecast(last: str, code: str) -> str:
    if code not in _HEIGHTS:
        return ""
    metres, words = _HEIGHTS[code]
    arrival = "ただちに津波来襲と予測" if last == NONE else "津波到達中と推測"
    height = leaf("jmx_eb:TsunamiHeight", metres, type="津波の高さ", unit="m", description=words)
    return tag("FirstHeight", leaf("Condition", arrival)) + tag("MaxHeight", height)
