"""Text bulletins give names and no codes, and some of their towns have since merged away."""

from collections import Counter
from collections.abc import Iterable

from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.language import tr
from bot.model.reports import UnreadableError
from bot.model.text import fold


def region_in(text: str) -> Place | None:
    """The prefecture or issuing area that the text names first."""
    candidates = [*areas.at_level(Level.OFFICE), *areas.at_level(Level.PREFECTURE)]
    candidates += [region for region in areas.at_level(Level.REGION) if region.code.startswith("01")]
    named = [place for place in candidates if place.name in text]
    return min(named, key=lambda place: (text.index(place.name), -len(place.name)), default=None)


def municipalities() -> list[Place]:
    # Cities come last so that 郡山市 means all of it, and not the part that bears its name.
    return [*areas.at_level(Level.TOWN), *areas.at_level(Level.CITY)]


class Gazetteer:
    """The towns of the one issuing area that a bulletin is about."""

    def __init__(self, names: Iterable[str], heading: str) -> None:
        wanted = set(map(fold, names))
        hint = region_in(heading)
        votes = Counter(
            areas.office_of(place.code)
            for place in municipalities()
            if fold(place.name) in wanted and (hint is None or place.code[:2] == hint.code[:2])
        ).most_common(2)
        if votes and (hint or len(votes) == 1 or votes[0][1] > votes[1][1]):
            self.office = votes[0][0]
        elif hint:
            self.office = hint.code
        else:
            raise UnreadableError(tr("the text does not show which prefecture it is about"))
        self._codes = {fold(p.name): p.code for p in municipalities() if p.code[:2] == self.office[:2]}

    def code(self, name: str) -> str:
        """A town that is gone gets a code of our own making, which still reaches its prefecture."""
        return self._codes.get(fold(name)) or f"{self.office[:2]}-{name}"

    def coverage(self, listed: Iterable[str]) -> tuple[str, ...]:
        """These bulletins leave quiet towns out, so each stands for its whole issuing area."""
        whole_cities = [c.code for c in areas.at_level(Level.CITY) if areas.office_of(c.code) == self.office]
        return tuple(dict.fromkeys([*listed, *sorted(areas.reach(self.office)), *whole_cities]))
