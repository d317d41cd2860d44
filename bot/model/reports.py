"""What a telegram says, whatever its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.model.charts import Chart
from bot.model.kinds import Kind, Severity
from bot.model.records import AnyFacts

ISSUED = "発表"
CONTINUED = "継続"
LIFTED = "解除"
CANCELLATION = "取消"  # This and the next are values of InfoType.
CORRECTION = "訂正"
DOWNGRADES = {f"{high.japanese}から{low.japanese}": (high, low) for high in Severity for low in Severity if high > low}
STATUSES = frozenset({ISSUED, CONTINUED, LIFTED, *DOWNGRADES})

DERIVED = "derived "  # The topics of derived alerts begin with this.

# For this long after a telegram, another that repeats its series may still be repeating the one before. None of
# JMA's files shows such a lag, and for all of this time a return to the earlier grade can be mistaken for one.
REPEATS_LAG = timedelta(minutes=10)

REAL = "通常"  # The other modes are 訓練 and 試験.


class UnreadableError(ValueError):
    """The bytes are not a telegram that can be trusted."""


class OtherTypeError(Exception):
    """A sound telegram of a type that Keiho does not alert on."""

    def __init__(self, source: "Source") -> None:
        super().__init__(f"{source.telegram} ({source.title})")
        self.source = source


@dataclass(frozen=True, slots=True)
class Source:
    """The telegram that something came from."""

    telegram: str  # This is its type code.
    family: str | None
    title: str
    office: str
    sent_at: datetime  # This is Control/DateTime, which orders telegrams.
    issued_at: datetime  # This is ReportDateTime, which is shown.
    headline: str = ""
    mode: str = REAL
    info_type: str = ISSUED
    event_id: str = ""
    valid_until: datetime | None = None
    end_is_ours: bool = False  # JMA states no end, so `valid_until` is never told.
    text: str = ""  # This is JMA's prose, where it is about no one area.
    checksum: int = 0  # This settles ties, so that the order of arrival never does.
    richness: int = 0  # Where one announcement comes in several formats, the one that says most wins.
    legacy: bool = False  # It is a copy in a format of before May 2026, which loses information.
    partial: bool = False  # It knows of the worst kinds alone, so the end of one is no all-clear.
    # The rest is for a snapshot of all Japan, which lags, and in which each alert is dated separately.
    snapshot: bool = False
    as_of: datetime | None = None  # This is for ordering only, and is never shown.
    knows_until: datetime | None = None  # This is the newest date anywhere in the snapshot.
    inferred: bool = False  # `as_of` is our estimate, since JMA gives none for what is absent.

    def __hash__(self) -> int:
        return hash((self.checksum, self.sent_at, self.as_of))  # A snapshot's sources are looked up 30,000 times.

    @property
    def drill(self) -> bool:
        return self.mode != REAL

    def shares_an_event(self, other: "Source") -> bool:
        """An EventID can be several ids, and can grow. One that is missing rules nothing out."""
        ours, theirs = self.event_id.split(), other.event_id.split()
        return not (ours and theirs) or not set(ours).isdisjoint(theirs)

    @property
    def dated(self) -> datetime:
        """The moment that its word is about."""
        return self.as_of or self.issued_at


@dataclass(frozen=True, slots=True)
class Alert:
    """One kind in one area."""

    area_code: str
    area_name: str
    kind: Kind
    status: str  # This is JMA's word.
    topic: str  # Alerts of one area and topic replace each other. A topic is a hazard, or a series of telegrams.
    previous: Kind | None = None  # The telegram says that this kind came before.
    conditions: tuple[str, ...] = ()
    as_of: datetime | None = None  # This is set where the alert has a time of its own.
    subject: str = ""  # This says what it is about, besides the area.
    urgent_as: Severity | None = None  # This is set if the alert is more urgent than its kind.
    facts: AnyFacts = None

    @property
    def in_force(self) -> bool:
        return self.status != LIFTED

    @property
    def urgency(self) -> Severity:
        return self.urgent_as or self.kind.severity


@dataclass(frozen=True, slots=True)
class Details:
    """What a telegram adds about one alert, in JMA's words."""

    periods: tuple[str, ...] = ()
    amounts: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()  # These are remarks such as "likely to be raised".
    advice: tuple[str, ...] = ()  # This says what to do.


@dataclass(frozen=True, slots=True)
class Report:
    source: Source
    alerts: tuple[Alert, ...] = ()  # These are in force, or have just been lifted.
    # The telegram is a snapshot of these topics in these areas: what it does not list there is not in force.
    areas: tuple[str, ...] = ()
    topics: tuple[str, ...] = ()
    clear_as_of: Mapping[str, Source] = field(default_factory=dict)  # A snapshot has one for each area.
    # Details are read on demand, since a snapshot has thousands of alerts and few of them are changes.
    details: Callable[[Alert], Details | None] = field(default=lambda _: None, compare=False)
    charts: tuple[Chart, ...] = ()
    # Its topics are series that can reach any town, and are kept apart from the issuing areas.
    series: bool = False
    # A town that an earlier telegram of the series listed, and this one omits, is out of the series.
    whole_series: bool = False
    by_event: bool = False  # It speaks only for what came in telegrams with which it shares an id in EventID.
    # If several events can each have an alert in one town: what a new alert keeps of the last one of its own event.
    inherit: Callable[[Alert, Alert], Alert] | None = field(default=None, compare=False)
    # If it also merely adds to what others began: what an alert in force becomes. It then ends nothing.
    amend: Callable[[Alert], Alert] | None = field(default=None, compare=False)
    # For an alert that such a telegram repeats: whether it says that it has begun again after an end.
    follows_an_end: Callable[[Alert], bool] = field(default=lambda _: False, compare=False)
    # For an alert that is held: the latest time at which such a telegram has shown that it stood.
    stood_at: Callable[[Alert], datetime | None] = field(default=lambda _: None, compare=False)
    doubled: bool = False  # It comes in both a current and a legacy format.
    facts: AnyFacts = None  # This is what it says as a whole, for its family's `continue_events`.
    unknown: frozenset[str] = frozenset()  # Our tables lack these codes and words.
