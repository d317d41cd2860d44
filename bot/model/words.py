"""One language's way with phrases, times and names."""

from collections.abc import Callable, Mapping
from datetime import date, datetime

from bot.model.clock import JST
from bot.model.kinds import Hazard, Kind, Severity

Phrases = dict[str, tuple[str, str]]  # Each phrase is given in Japanese and in English.

# JMA's colours, as a mark for plain text, and as a background with its readable foreground.
MARKS = {0: "⬜", 2: "🟨", 3: "🟥", 4: "🟪", 5: "⬛"}
COLOURS = {
    0: ("#eceff1", "#1a1a1a"),
    2: ("#f2e700", "#1a1a1a"),
    3: ("#e02200", "#ffffff"),
    4: ("#aa00aa", "#ffffff"),
    5: ("#0c000c", "#ffffff"),
}


class Words(dict[str, str]):
    """The catalogue in one language, and that language's way with times and names."""

    def __init__(
        self, language: str, phrases: Phrases, english_name: Callable[[Kind], str], hazards: Mapping[str, Hazard]
    ) -> None:
        self.english = language == "en"
        self._english_name = english_name
        self._hazards = hazards
        super().__init__({key: pair[self.english] for key, pair in phrases.items()})

    def say(self, key: str, **values: object) -> str:
        return self[key].format(**values)

    def listing(self, items: list[str]) -> str:
        return self["comma"].join(items)

    def time(self, moment: datetime) -> str:
        at = moment.astimezone(JST)
        if self.english:
            return f"{at.day} {_MONTHS[at.month - 1]} {at:%H:%M} JST"
        return f"{at.month}月{at.day}日 {at:%H:%M}"

    def hour(self, moment: datetime) -> str:
        at = moment.astimezone(JST)
        return f"{_DAYS[at.weekday()]} {at:%H:%M}" if self.english else f"{at.day}日{at.hour}時"

    def day(self, day: date) -> str:
        return (
            f"{_DAYS[day.weekday()]} {day.day}" if self.english else f"{day.day}日({'月火水木金土日'[day.weekday()]})"
        )

    def kind(self, kind: Kind) -> str:
        return f"{self._english_name(kind)} [{kind.name}]" if self.english else kind.name

    def hazard(self, name: str) -> str:
        hazard = self._hazards[name]
        return hazard.english if self.english else hazard.japanese[0]

    def severity(self, severity: Severity) -> str:
        return severity.english if self.english else severity.japanese


# The names from strftime would follow the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
