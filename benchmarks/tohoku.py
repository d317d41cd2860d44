"""JMA's sample telegrams of 11 March 2011, moved to the present, and made-up aftershocks."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.figures import UnavailableError
from bot.families.reading import code_in
from bot.jma import areas
from bot.made_up.quakes import Quake
from bot.model.clock import JST
from tests.support.hazard_files import hazard_files

File = tuple[str, str, datetime, bytes]  # a name, a title, the time of issue and the document, as the feed takes them

_MAIN_SHOCK = datetime(2011, 3, 11, 14, 46, 40, tzinfo=JST)
_TIME = re.compile(r"2011-03-\d\dT[\d:]{8}(?:Z|\+09:00)")
_INTENSITIES = re.compile("<Intensity>.*</Intensity>", re.DOTALL)
# The rest of the first half hour, in the order of issue.
_LATER_TSUNAMI = (
    *("32-39_11_03", "32-39_11_06", "61_11_01", "61_11_02", "32-39_11_08"),
    *("32-39_11_09", "32-39_11_10", "32-39_11_11", "61_11_03"),
)
# By prefecture: 岩手 to 茨城 along the coast, and their neighbours.
_AFTERSHOCK = dict.fromkeys(("03", "04", "07", "08"), "4") | dict.fromkeys(("02", "05", "06", "09", "12"), "3")
AFTERSHOCK_TOWNS = {
    town: intensity for code, intensity in _AFTERSHOCK.items() for town in sorted(areas.places()[code].towns)
}


class Day:
    """The main shock was three minutes before `now`. Each telegram is issued a second after the one before."""

    def __init__(self, now: datetime) -> None:
        self._issued = now.replace(microsecond=0) - timedelta(seconds=20)
        self._shift = timedelta(minutes=(now - _MAIN_SHOCK) // timedelta(minutes=1) - 3)

    def quakes(self) -> list[File]:
        """The samples have two, so a second 震度速報 is made of the regions' values in the list of towns."""
        first, towns = _sample("32-39_11_01").read_text("utf-8"), _sample("32-39_11_05").read_text("utf-8")
        regions = re.sub("<City>.*?</City>", "", _INTENSITIES.search(towns)[0], flags=re.DOTALL)
        second = _INTENSITIES.sub(lambda _: regions, first)
        return [self._issue("VXSE51", first), self._issue("VXSE51", second), self._issue("VXSE53", towns)]

    def warning(self) -> File:
        return self._issue("VTSE41", _sample("32-39_11_02").read_text("utf-8"))

    def later_tsunami(self) -> list[File]:
        return [self._issue(code_in(path.name), path.read_text("utf-8")) for path in map(_sample, _LATER_TSUNAMI)]

    def aftershock(self, now: datetime) -> File:
        """All shake the same towns alike, so that only their place in the swarm tells them apart."""
        self._issued = max(self._issued + timedelta(seconds=1), now.replace(microsecond=0))
        telegram = Quake(self._issued - timedelta(minutes=2)).towns(self._issued, AFTERSHOCK_TOWNS)
        return telegram.name, telegram.control_title, telegram.sent_at, bytes(telegram)

    def _issue(self, code: str, text: str) -> File:
        self._issued += timedelta(seconds=1)
        utc = self._issued.astimezone(UTC)
        text = _TIME.sub(lambda time: (datetime.fromisoformat(time[0]) + self._shift).isoformat(), text)
        text = text.replace(f"{_MAIN_SHOCK:%Y%m%d%H%M%S}", f"{_MAIN_SHOCK + self._shift:%Y%m%d%H%M%S}")
        text = re.sub("(?<=<DateTime>)[^<]*", f"{utc:%Y-%m-%dT%H:%M:%SZ}", text, count=1)
        text = re.sub("(?<=<ReportDateTime>)[^<]*", utc.astimezone(JST).isoformat(), text)
        title = re.search("<Title>([^<]*)", text)[1]
        return f"{utc:%Y%m%d%H%M%S}_0_{code}_010000.xml", title, self._issued, text.encode()


def _sample(number: str) -> Path:
    found = hazard_files(f"{number}_*")
    if not found:
        raise UnavailableError("JMA's telegrams are not in ../shared/jma")
    return found[0]
