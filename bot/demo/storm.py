"""The demo's first scenario is a storm that rises to level 5 and clears, over whatever the teams watch."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from bot.families.warnings import kinds
from bot.families.warnings import reader as warnings
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.positions import position_of
from bot.language import later
from bot.made_up import builders
from bot.made_up.builders import Telegram
from bot.rules.teams import Team

CHIYODA = "1310100"
_OWN_TELEGRAMS = [code for code in warnings.HAZARDS if "VPWW55" <= code <= "VPWW61"]
_OFFICES = 12
# A town beyond each of these distances from the storm is one more scene behind it.
_LAG_BEYOND_KM = (14, 25, 35, 50, 260)


@dataclass(frozen=True, slots=True)
class Scene:
    caption: str
    headline: str
    worst: str  # the kinds in each issuing area's first town
    elsewhere: str
    tornado: bool = False


SCENES = (
    Scene(later("Rain sets in: advisories"), "雨が強まり始めた想定です。", "10 14", "10 14"),
    Scene(later("Level 3 warnings"), "激しい雨と暴風を想定しています。", "03 05 14", "03 14"),
    Scene(later("A tornado is sighted"), "", "03 05 14", "03 14", tornado=True),
    Scene(later("Level 4: rain and landslides"), "災害の危険が高まった想定です。", "43 49 05 14", "03 09 14"),
    Scene(later("Level 5"), "経験したことのない大雨を想定しています。", "33 49 05 14", "43 09 14"),
    Scene(later("The rain eases"), "雨が峠を越えた想定です。", "03 14", "10 14"),
    Scene(later("All is lifted"), "嵐が過ぎた想定です。", "", ""),
)
PEAK = 5  # the scenes up to level 5


class Storm:
    def __init__(self, teams: Iterable[Team], around: Iterable[str] = ()) -> None:
        """It is centred on a few towns of each team, and is felt less in the towns `around` the further they are."""
        by_office: dict[str, dict[str, None]] = defaultdict(dict)
        for rule in (rule for team in teams for rule in team.rules):
            selection = rule.selection
            watched = [CHIYODA] if selection.areas is None else sorted(selection.areas - selection.except_areas)
            for town in [code for code in watched if code in areas.places() and len(code) == 7][:3]:
                by_office[areas.office_of(town)][town] = None
        self.towns = [list(towns)[:6] for towns in by_office.values()][:_OFFICES] or [[CHIYODA]]
        self.in_force: dict[str, list[str]] = {}
        centres = [at for towns in self.towns if (at := position_of(towns[0]))]
        self._lags = {
            town: bisect(_LAG_BEYOND_KM, min(map(at.km_to, centres))) for town in around if (at := position_of(town))
        }

    def opening(self, now: datetime) -> Iterator[Telegram]:
        """A calm snapshot, and forecasts that see the storm coming."""
        yield builders.snapshot(now, {}, now - timedelta(minutes=10))
        grades = {
            Weather.RAIN: (3, 4, 5, 4, 3, 2, 2, 0),
            Weather.LANDSLIDE: (2, 4, 4, 4, 3, 3, 2, 0),
            Weather.WIND: (3, 3, 2, 2, 0, 0, 0, 0),
        }
        for towns in self.towns:
            office = areas.office_of(towns[0])
            yield builders.timeline(now, towns, grades)
            yield builders.outlook(
                "VPFD61", now, office, 0, {"大雨": "高中-", "土砂災害": "高中-", "風（風雪）": "高--"}
            )
            yield builders.outlook("VPFW60", now, office, 3, {"雨": "-中-", "風（風雪）": "---"})

    def play(self, scene: Scene, now: datetime, tornado_lasts: timedelta) -> list[Telegram]:
        telegrams: list[Telegram] = []
        for after in self._kinds_by_office(scene):
            before = {town: self.in_force.get(town, []) for town in after}
            changed = {kinds.WEATHER[code].hazard for town in after for code in {*after[town]} ^ {*before[town]}}
            codes = (code for code in _OWN_TELEGRAMS if changed & {*warnings.HAZARDS[code]})
            headline = "これは架空の情報です。" + scene.headline
            telegrams += (builders.warning(code, now, after, before, headline) for code in codes)
            self.in_force |= after
        if scene.tornado:
            for towns in self.towns:
                region = next(p for p in areas.places()[towns[0]].lineage() if p.level in (Level.REGION, Level.OFFICE))
                pair = (builders.tornado(now, towns, [region.code], code) for code in ("VPHW50", "VPHW51"))
                telegrams += (replace(telegram, valid_until=now + tornado_lasts) for telegram in pair)
        return telegrams

    def _kinds_by_office(self, scene: Scene) -> Iterable[dict[str, list[str]]]:
        number = SCENES.index(scene)
        codes = {town: SCENES[number - lag].elsewhere for town, lag in self._lags.items() if lag <= number}
        for towns in self.towns:
            codes |= dict.fromkeys(towns, scene.elsewhere) | {towns[0]: scene.worst}
        by_office: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for town, own in codes.items():
            by_office[areas.office_of(town)][town] = own.split()
        return by_office.values()
