"""The demo's second scenario is a strong quake, and a tsunami warning that is soon lifted."""

from collections.abc import Callable, Sequence
from datetime import datetime

from bot.families.tsunami.regions import along
from bot.language import tr
from bot.made_up.builders import Telegram, leaf, tag
from bot.made_up.quakes import Quake

Scene = tuple[str, Callable[[datetime], list[Telegram]]]

_GRADES = {"00": "津波なし", "51": "津波警報", "50": "警報解除"}


class Shock:
    def __init__(self, towns: Sequence[str], now: datetime) -> None:
        self._quake = Quake(now, magnitude="7.0", comment="0211")
        self._values = dict.fromkeys(towns, "5-") | {towns[0]: "5+"}
        self._coasts = along(towns)

    def scenes(self) -> list[Scene]:
        quake, values = self._quake, self._values
        return [
            (tr("A quake: the first report, by region"), lambda at: [quake.first_report(at, values)]),
            (tr("A tsunami warning"), lambda at: self._tsunami(at, "00", "51")),
            (tr("Each town's own intensity"), lambda at: [quake.towns(at, values)]),
            (tr("The tsunami warning is lifted"), lambda at: self._tsunami(at, "51", "50")),
        ]

    def _tsunami(self, at: datetime, last: str, code: str) -> list[Telegram]:
        category = tag("Category", _kind("Kind", code), _kind("LastKind", last))
        height = leaf("jmx_eb:TsunamiHeight", "3", type="津波の高さ", unit="m", description="３ｍ")
        forecast = tag("FirstHeight", leaf("Condition", "ただちに津波来襲と予測")) + tag("MaxHeight", height)
        items = [
            tag(
                "Item",
                tag("Area", leaf("Name", coast.name), leaf("Code", coast.code)),
                category,
                forecast if code == "51" else "",
            )
            for coast in self._coasts
        ]
        body = tag("Tsunami", tag("Forecast", *items))
        telegram = Telegram(
            "VTSE41",
            "010000",
            at,
            _GRADES[code],
            body,
            headline="これは架空の情報です。",
            event_id="demo",
            body_schema="seismology1",
        )
        return [telegram] if items else []


def _kind(element: str, code: str) -> str:
    return tag(element, leaf("Name", _GRADES[code]), leaf("Code", code))
