"""The three grades, and what a town's alert holds of each of its coasts."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from bot.model.kinds import Kind, Severity
from bot.model.records import Facts
from bot.model.reports import Alert
from bot.model.text import fold

NAME = "tsunami"
NEARBY = "tsunami nearby"  # This is the topic of the alerts for coasts 2 to 10 km from a town. Its own are under NAME.
TOPICS = (NAME, NEARBY)

ADVISORY = Kind("tsunami_advisory", "62", "津波注意報", NAME, Severity.ADVISORY, NAME)
WARNING = Kind("tsunami_warning", "51", "津波警報", NAME, Severity.WARNING, NAME)
MAJOR = Kind("major_tsunami_warning", "52", "大津波警報", NAME, Severity.EMERGENCY, NAME)

# JMA uses these words in place of a height until it knows the size of a great quake.
HUGE, HIGH = "巨大", "高い"
NO_DATA = "欠測"
LIFTING_CODES = ("50", "60", "72", "73")  # The last two are liftings, though their names do not say so.


@dataclass(frozen=True, slots=True)
class Wave:
    """The highest so far at one gauge. With neither height nor condition, the first wave has only just begun."""

    station: str
    height: str = ""  # in JMA's words, as all heights are
    conditions: tuple[str, ...] = ()  # 観測中 is a height withheld, and not a small one

    @property
    def seen(self) -> bool:
        return bool(self.height) or self.conditions != (NO_DATA,)


@dataclass(frozen=True, slots=True)
class Station:
    """What JMA expects at one tide station."""

    name: str
    arrives_at: datetime | None = None
    arrival: str = ""  # JMA's words in place of that time
    high_tide: datetime | None = None
    arrival_since: datetime | None = field(default=None, repr=False)  # when JMA first had such words for it


# A field that is left out of the repr makes no difference to a message by itself, so it causes no edit.
@dataclass(frozen=True, slots=True)
class Coast:
    """What JMA says of one region."""

    code: str
    name: str
    kind: Kind | None = None  # in force
    was: Kind | None = None
    height: str = ""
    arrives_at: datetime | None = None  # at the earliest point of the region
    arrival: str = ""  # JMA's words, beside that time or in its place
    waves: tuple[Wave, ...] = ()
    estimate: str = ""  # of the height at the coast, from gauges offshore
    stations: tuple[Station, ...] = ()  # in a town's alert, only those in the town or else the nearest
    arrival_since: datetime | None = field(default=None, repr=False)  # when JMA first had words for the arrival
    last_code: str = field(default="", repr=False)  # LastKind as JMA wrote it, which tells a lifting from nothing

    @property
    def highest(self) -> Wave | None:
        seen = (wave for wave in self.waves if wave.seen)
        return max(seen, key=lambda wave: metres(wave.height) or 0, default=None)


@dataclass(frozen=True)
class Coasts(Facts):
    tag = "coasts"

    coasts: tuple[Coast, ...]  # the worst first
    events: tuple[str, ...] = ()  # the quakes behind it, which can grow in number
    # These are when the telegrams with its waves and with its estimates were sent.
    observed_at: datetime | None = field(default=None, repr=False)
    estimated_at: datetime | None = field(default=None, repr=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)  # JMA's sentences, shown only with waves or tides
    began_at: datetime | None = field(default=None, repr=False)  # when this tsunami first had a grade in the town
    graded_at: datetime | None = field(default=None, repr=False)  # when its latest VTSE41 was sent
    stood_at: datetime | None = field(default=None, repr=False)  # when a VTSE51 shows that this grade last stood
    superseded: tuple[Coast, ...] = field(default=(), repr=False)  # the grades and heights that this VTSE41 changed


def facts_of(alert: Alert) -> Coasts:
    return alert.facts if isinstance(alert.facts, Coasts) else Coasts((Coast("", alert.subject),))


def is_nearby(alert: Alert) -> bool:
    return alert.topic == NEARBY


def worst_coast(alert: Alert) -> Coast:
    return facts_of(alert).coasts[0]


def at_its_grade(alert: Alert) -> set[str]:
    """The codes of the coasts from which the town has its grade."""
    coasts = facts_of(alert).coasts
    grades = [(coast.kind or coast.was or alert.kind).key for coast in coasts]
    return {coast.code for coast, grade in zip(coasts, grades, strict=True) if grade == grades[0]}


def grade(kind: Kind | None) -> int:
    return kind.severity if kind else 0


def metres(height: str) -> float | None:
    """For comparing only. None for 巨大 and 高い."""
    number = re.match(r"\d+(\.\d+)?", fold(height))
    if number is None:
        return None
    return float(number[0]) + (0.01 if height.endswith(("超", "以上")) else 0)


def size(height: str) -> float:
    """Put any height in order. 高い is the class of 3 m, and 巨大 spans the classes from 5 m to over 10 m."""
    return {HIGH: 3, HUGE: 7.5}.get(height) or metres(height) or 0


def is_higher(was: str, now: str) -> bool:
    """A return to 巨大 is a rise from any figure but the highest, since JMA no longer knows how high it may be."""
    if now == HUGE and was != HUGE:
        return 0 < size(was) <= 10
    return 0 < size(was) < size(now)
