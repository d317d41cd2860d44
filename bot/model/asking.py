"""How a family takes part in rules: what it sees of one, and what its own keys come to."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from bot.model.changes import Change
from bot.model.charts import Chart
from bot.model.kinds import Kind, Severity
from bot.model.reports import Alert

Check = tuple[str, bool]  # This is a key under `match`, and whether it holds.
# This says whether the team is told of a kind, by any rule, wherever and whenever one rule watches.
Heard = Callable[[Kind], bool]


@dataclass(frozen=True, slots=True)
class Term:
    """What a word is, and where it belongs, for whoever has written it under another key."""

    what: str  # This completes "x is ...", and is marked with `later`.
    key: str  # This is a key under `match`.
    given_key: str = ""  # This is a key under a test's `given`.
    value: str = ""  # This is what to write, if not the word itself.


@dataclass(frozen=True, slots=True)
class FormKey:
    """One of a family's keys under `match`, as the form of a rule asks for it."""

    key: str
    label: str  # This is marked with `later`.
    choices: tuple[str, ...] = ()  # With none, it takes names that are typed.
    takes_several: bool = False  # Several of the choices can be ticked.
    is_common: bool = False  # It is shown at once, and not among the further conditions.


class Gauge(ABC):
    """A gauge reads a derived alert off a town's chart. A subclass is a frozen dataclass."""

    key: str  # This is a key under `match`.
    chart_type: str
    telegram: str  # This type of telegram brings the chart.

    @property
    @abstractmethod
    def topic(self) -> str:
        """This is equal for gauges that read alike. It is stored, so it must not change between releases."""

    @property
    @abstractmethod
    def kind(self) -> Kind: ...

    @abstractmethod
    def read(self, chart: Chart, before: Alert | None, now: datetime) -> Alert | None: ...

    @abstractmethod
    def moments(self, chart: Chart) -> Iterator[datetime]:
        """Yield the moments at which the same chart can come to read differently."""


class Filter:
    """A family's own keys under one `match`. A subclass is a frozen dataclass."""

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        """Return what the keys add to `hazards`. `any_asked` says whether the rule has `hazards` or `kinds`."""
        return frozenset()

    def further_towns(self) -> frozenset[str]:
        """Return the towns where `reaches` can hold."""
        return frozenset()

    def narrowed(self, towns: frozenset[str], out_of: frozenset[str]) -> "Filter":
        """Return the filter for a reader who has only these towns out of the rule's."""
        return self

    def gauges(self) -> tuple[Gauge, ...]:
        """If there are any, the rule selects what they read and nothing else."""
        return ()

    def reaches(self, alert: Alert) -> bool:
        """Return whether the alert counts as in the rule's areas, wherever it is."""
        return False

    def kind_checks(self, kind: Kind) -> Iterator[Check]:
        """Yield the checks on a kind, which may be of any family."""
        yield from ()

    def checks(self, alert: Alert) -> Iterator[Check]:
        """Yield the checks on an alert, which may be of any family."""
        yield from ()

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        """Return for `keiho explain` what the key wants and what the alert is, or None if the key is another's."""
        return None


class Match(Protocol):
    """A rule's `match`. An empty set or None means that the key was left out."""

    @property
    def towns(self) -> frozenset[str] | None: ...
    @property
    def kinds(self) -> frozenset[str]: ...
    @property
    def hazards(self) -> frozenset[str]: ...
    @property
    def min_severity(self) -> Severity | None: ...
    @property
    def min_level(self) -> int | None: ...
    @property
    def statuses(self) -> frozenset[str]: ...
    @property
    def conditions(self) -> frozenset[str]: ...
    @property
    def filters(self) -> tuple[Filter, ...]: ...

    def admits(self, kind: Kind) -> bool: ...
    def selects(self, alert: Alert | None) -> bool: ...
    def statuses_of(self, change: Change) -> set[str]: ...


class MatchError(ValueError):
    """A value under `match` that is wrong in the light of the rule's other keys."""

    def __init__(self, message: str, *location: str | int) -> None:
        super().__init__(message)
        self.location = location
