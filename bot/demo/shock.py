"""The demo's second scenario is a strong quake, and a tsunami warning that is soon lifted."""

from bisect import bisect
from collections.abc import Iterable, Mapping
from datetime import datetime

from bot.families.tsunami.regions import along
from bot.jma.positions import Position, position_of
from bot.language import later
from bot.made_up import tsunami
from bot.made_up.builders import Telegram
from bot.made_up.quakes import Quake
from bot.made_up.scenarios import Scene

PEAK = 3  # the scenes up to which the tsunami warning stands

_OFF_KYUSHU = Position(32.0, 131.9)
_INTENSITY_WITHIN_KM = {60: "6-", 110: "5+", 160: "5-", 260: "4", 360: "3", 600: "2"}
_STRONG = ("5-", "5+", "6-")


def felt_everywhere(towns: list[str]) -> dict[str, str]:
    """Return intensities for a quake that is strong in all these towns, wherever they are."""
    return dict.fromkeys(towns, "5-") | {towns[0]: "5+"}


def felt_off_kyushu(towns: Iterable[str]) -> dict[str, str]:
    """Return intensities for a quake far from the storm, which weaken with distance."""
    reaches, values = list(_INTENSITY_WITHIN_KM), list(_INTENSITY_WITHIN_KM.values())
    positions = {town: position_of(town) for town in towns}
    rings = {town: bisect(reaches, at.km_to(_OFF_KYUSHU)) for town, at in positions.items() if at}
    return {town: values[ring] for town, ring in rings.items() if ring < len(values)}


def scenes(intensities: Mapping[str, str], now: datetime) -> list[Scene]:
    quake = Quake(now, magnitude="7.0", comment="0211")
    coasts = along(town for town, value in intensities.items() if value in _STRONG)

    def grade(caption: str, last: str, code: str) -> Scene:
        def telegrams(at: datetime) -> list[Telegram]:
            return [tsunami.grades(at, coasts, last, code, event_id="demo")] if coasts else []

        return Scene(caption, telegrams)

    return [
        Scene(later("A quake: the first report, by region"), lambda at: [quake.first_report(at, intensities)]),
        grade(later("A tsunami warning"), tsunami.NONE, tsunami.WARNING),
        Scene(later("Each town's own intensity"), lambda at: [quake.towns(at, intensities)]),
        grade(later("It is lowered to an advisory"), tsunami.WARNING, tsunami.ADVISORY),
        grade(later("All is lifted"), tsunami.ADVISORY, tsunami.LIFTED),
    ]
