"""The three grades, and what a town's alert holds of each of its coasts."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from bot.model.kinds import Kind, Severity
from bot.model.records import Facts
from bot.model.reports import Alert
from bot.model.text import fold

NAME = "tsunami"

ADVISORY = Kind("tsunami_advisory", "62", "津波注意報", NAME, Severity.ADVISORY, NAME)
WARNING = Kind("tsunami_warning", "51", "津波警報", NAME, Severity.WARNING, NAME)
MAJOR = Kind("major_tsunami_warning", "52", "大津波警報", NAME, Severity.EMERGENCY, NAME)


@dataclass(frozen=True, slots=True)
class Wave:
    """The highest so far at one gauge."""

    station: str
    height: str = ""  # in JMA's words, as all heights are
    conditions: tuple[str, ...] = ()  # 観測中 is a height withheld, and not a small one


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


@dataclass(frozen=True)
class Coasts(Facts):
    tag = "coasts"

    coasts: tuple[Coast, ...]  # the worst first
    events: tuple[str, ...] = ()  # the quakes behind it, which can grow in number
    # When the telegrams with its waves and estimates were sent. Never shown, so no reason to edit a message.
    observed_at: datetime | None = field(default=None, repr=False)
    estimated_at: datetime | None = field(default=None, repr=False)


def facts_of(alert: Alert) -> Coasts:
    return alert.facts if isinstance(alert.facts, Coasts) else Coasts((Coast("", alert.subject),))


def worst_coast(alert: Alert) -> Coast:
    return facts_of(alert).coasts[0]


def at_its_grade(alert: Alert) -> set[str]:
    """The codes of the coasts from which the town has its grade."""
    coasts = facts_of(alert).coasts
    grades = [(coast.kind or coast.was or alert.kind).key for coast in coasts]
    return {coast.code for coast, grade in zip(coasts, grades, strict=True) if grade == grades[0]}


def metres(height: str) -> float | None:
    """For comparing only. None for 巨大 and 高い, which JMA says until it knows the quake's size."""
    number = re.match(r"\d+(\.\d+)?", fold(height))
    if number is None:
        return None
    return float(number[0]) + (0.01 if height.endswith(("超", "以上")) else 0)


def higher(before: Alert | None, after: Alert | None) -> bool:
    was, now = (metres(worst_coast(alert).height) if alert else None for alert in (before, after))
    return was is not None and now is not None and now > was
