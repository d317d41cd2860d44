"""What a telegram says, whatever its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from bot.jma.charts import Chart
from bot.jma.kinds import Hazard, Kind, Severity

ISSUED = "発表"
CONTINUED = "継続"
LIFTED = "解除"
CANCELLATION = "取消"  # this and the next are InfoTypes
CORRECTION = "訂正"
DOWNGRADES = {f"{high.japanese}から{low.japanese}": (high, low) for high in Severity for low in Severity if high > low}
STATUSES = frozenset({ISSUED, CONTINUED, LIFTED, *DOWNGRADES})

REAL = "通常"  # the other modes are 訓練 and 試験


class UnreadableError(ValueError):
    """The bytes are not a telegram that can be trusted."""


class OtherTypeError(Exception):
    """A sound telegram of a type that Keiho does not alert on."""

    def __init__(self, source: "Source") -> None:
        super().__init__(f"{source.telegram} ({source.title}) is not a type that Keiho alerts on")
        self.source = source


class Family(StrEnum):
    WARNING = "warning"
    RIVER = "river"
    TORNADO = "tornado"
    BULLETIN = "bulletin"
    OUTLOOK = "outlook"
    TIMELINE = "timeline"


@dataclass(frozen=True, slots=True)
class Source:
    """The telegram that something came from."""

    telegram: str  # VPWW55
    family: Family | None
    title: str
    office: str
    sent_at: datetime  # Control/DateTime, which orders telegrams
    issued_at: datetime  # ReportDateTime, which is shown
    headline: str = ""
    mode: str = REAL
    info_type: str = ISSUED
    event_id: str = ""
    valid_until: datetime | None = None
    checksum: int = 0  # settles ties, so that the order of arrival never does
    # In the nationwide snapshot, which lags, and where each thing is dated separately:
    as_of: datetime | None = None  # for ordering only, and never shown
    knows_until: datetime | None = None  # the newest date anywhere in it
    inferred: bool = False  # `as_of` is our estimate, since JMA gives none for what is absent

    @property
    def drill(self) -> bool:
        return self.mode != REAL

    @property
    def dated(self) -> datetime:
        """The moment that its word is about."""
        return self.as_of or self.issued_at

    @property
    def snapshot(self) -> bool:
        return self.telegram == "VPWS50"

    @property
    def special_only(self) -> bool:
        """It knows of special warnings alone, so the end of one is no all-clear."""
        return self.telegram in ("VPNO50", "TEXT-VPNO")


class Chance(NamedTuple):
    """A period in which a warning is possible."""

    start: datetime
    end: datetime
    high: bool


class Alert(NamedTuple):
    """One kind in one area. A tuple, since a snapshot makes thousands; stored by position, so add fields last."""

    area_code: str
    area_name: str
    kind: Kind
    status: str  # JMA's word
    topic: str  # alerts of one area and topic replace each other: the hazard, a river section, a bulletin
    previous: Kind | None = None  # what the telegram says came before
    conditions: tuple[str, ...] = ()
    as_of: datetime | None = None  # in snapshots and outlooks
    sighted: bool = False
    sighted_here: bool = False
    subject: str = ""  # the river section, or an outlook's forecast region
    chances: tuple[Chance, ...] = ()

    @property
    def in_force(self) -> bool:
        return self.status != LIFTED

    @property
    def outlook_for(self) -> Hazard | None:
        return Hazard(self.topic.partition("/")[0]) if self.kind.hazard is Hazard.OUTLOOK else None


@dataclass(frozen=True, slots=True)
class Details:
    """What a telegram adds about one alert, in JMA's words."""

    periods: tuple[str, ...] = ()
    amounts: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()  # "likely to be raised"


@dataclass(frozen=True, slots=True)
class Report:
    source: Source
    alerts: tuple[Alert, ...] = ()  # in force or just lifted
    # The telegram is a snapshot of these topics in these areas: what it does not list there is not in force.
    areas: tuple[str, ...] = ()
    topics: tuple[str, ...] = ()
    clear_as_of: Mapping[str, Source] = field(default_factory=dict)  # by area, in the nationwide snapshot
    # Read on demand: a snapshot has thousands of alerts, and few of them are changes.
    details: Callable[[Alert], Details | None] = field(default=lambda _: None, compare=False)
    charts: tuple[Chart, ...] = ()
    unknown: frozenset[str] = frozenset()  # codes and words that our tables lack
