"""What a family of hazards provides. The rest of Keiho knows families only through this.

The defaults suit something that is in force in a town until JMA lifts it. docs/architecture.md says how to add one.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from bot.model.asking import Filter, Heard, Match, Term
from bot.model.changes import Change, ChangeType
from bot.model.charts import Charts, Grid
from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import TelegramType
from bot.model.words import Phrases, Words

JMA_SITE = "https://www.jma.go.jp/bosai/"


@dataclass(frozen=True, slots=True)
class Setting:
    """What a message is worded in."""

    words: Words
    now: datetime
    charts: Charts
    filters: tuple[Filter, ...] = ()  # the families' own keys, in the rules that the message is for


@dataclass(frozen=True, slots=True)
class Wording:
    """What a family says about a group of like changes. Where a field is empty, the usual words stand."""

    heading: str = ""
    aside: str = ""
    mark: str = ""
    place: str = ""  # where it happened, if that is not simply the towns that are told
    place_briefly: str = ""  # for the first line, if `place` can be long
    place_before_name: str = ""  # for "the NAME of PLACE is in force", if `place_briefly` would repeat the name
    about: tuple[str, ...] = ()  # lines that several groups have in common, which a message shows once
    note: str = ""  # for the first line, after the place
    everywhere: bool = False  # it is told to every town alike, so no site is named as affected
    fields: Mapping[str, object] = field(default_factory=dict)  # for its template: those of `template_fields`


class Family(ABC):
    name: str  # in JSON, and of its template
    hazards: tuple[Hazard, ...] = ()
    kinds: tuple[Kind, ...] = ()  # each hazard's mildest first
    telegram_types: tuple[TelegramType, ...]
    other_names: Mapping[str, tuple[str, ...]] = {}  # by a kind's key
    conditions: tuple[str, ...] = ()  # the words that JMA is known to attach
    phrases: Phrases = {}  # noqa: RUF012 (never changed)
    page: str  # JMA's, under JMA_SITE
    match_keys: type[BaseModel] | None = None  # its own keys under `match`
    given_keys: type[BaseModel] | None = None  # and under a test's `given`
    template_fields: Mapping[str, object] = {}  # with the value that each has in a group of another family
    json_fields: Mapping[str, object] = {}  # likewise, for a change in JSON
    chart_variable: str = ""  # the name under which templates and status.json get its charts
    foremost: bool = False  # its news leads a message, is never left in a thread, and is delivered before any other
    place_remark: str = ""  # what `keiho areas` says under the columns of `about_place`
    by_default: Mapping[str, Mapping[str, str | list[str]]] = {}  # the `match` of each rule that all start with
    swarms: bool = False  # its events go through `continue_events`, get a thread each, and are quiet if outdone
    in_reports: bool = False  # its charts are wanted for every daily report, and for the status page

    @abstractmethod
    def example(self, now: datetime) -> list[Report]:
        """A short made-up story for 千代田区, up to `now`, which has every sort of change that it can make."""

    # Kinds.

    def english(self, kind: Kind) -> str:
        return kind.name

    def remark(self, kind: Kind) -> str:
        """For the list that `keiho kinds` prints."""
        return ""

    def ladder(self, kind: Kind) -> list[Kind]:
        """The kinds that replace each other as this one's hazard rises and falls, mildest first."""
        return [step for step in self.kinds if step.hazard == kind.hazard]

    def blind_spot(self, kind: Kind) -> str:
        """The key of a phrase, if a rule for this kind can miss something although every telegram has been read."""
        return ""

    def in_season(self, now: datetime) -> bool:
        """Whether its alerts can be issued at this time of year. Otherwise its blind spot is not mentioned."""
        return True

    def companions(self, kind: Kind) -> frozenset[str]:
        """Other hazards that must be known before an end of this kind can be told as calm."""
        return frozenset()

    # State.

    stands_in_silence: bool = False  # what is in force stays so, however long JMA says nothing of it

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if after is None:
            return ChangeType.LIFTED
        if before is None:
            return ChangeType.ISSUED
        if after.kind.severity != before.kind.severity:
            return ChangeType.RAISED if after.kind.severity > before.kind.severity else ChangeType.LOWERED
        if after.kind.key != before.kind.key:
            return ChangeType.ISSUED  # A correction has put another kind in its place.
        return ChangeType.RAISED if self.is_worse(before, after) else ChangeType.CONTINUED

    def is_worse(self, before: Alert, after: Alert) -> bool:
        """For two alerts of one kind."""
        return False

    def moves_clearly(self, before: Alert, after: Alert) -> bool:
        """Whether the step from one issue to the next counts as a move for a combination that it is a part of."""
        return True

    def sibling_topic(self, topic: str) -> str | None:
        """Another topic of the same town, which `classify` is to see."""
        return None

    def came_from(self, alert: Alert) -> Kind | None:
        """With nothing stored: the kind that the telegram itself says was raised, lowered or lifted."""
        return alert.previous if alert.in_force else alert.kind

    def carried_over(self, alert: Alert, report: Report) -> Alert | None:
        """What becomes of a town that a telegram for its whole series omits."""
        return None

    def continue_events(self, report: Report, remembered: Mapping[str, Sequence[Change]]) -> list[Change]:
        """If it `swarms`: what a telegram changes in its recent events, which are given by topic."""
        return []

    def parts(self, alert: Alert) -> tuple[Alert, ...]:
        """The alerts of JMA's that this one is made of, which is usually just itself."""
        return (alert,)

    def is_an_end(self, alert: Alert) -> bool:
        """Whether this alert says that something is over, as the close of an inquiry does."""
        return False

    def still_open(self, events: Sequence[Change]) -> Sequence[Change]:
        """Those of its remembered events that await an outcome. A report names them, however old they are."""
        return ()

    # Rules.

    creeps: bool = False  # its value moves a little in every issue, so `hears` gets changes from what was last told
    untold_because: str = ""  # for `keiho explain`, where `hears` says no

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        """`keys` has the fields of `match_keys`. May raise MatchError."""
        return None

    def has_condition(self, alert: Alert, conditions: frozenset[str]) -> bool:
        return not conditions.isdisjoint(alert.conditions)

    def hears(self, match: Match, change: Change) -> bool | None:
        """Whether a change that concerns the rule is told; None leaves that to `statuses`, as usual."""
        return None

    def only_fills_in(self, change: Change) -> bool:
        """Whether a change that is heard merely adds details, so that an edit to the first message can tell it."""
        return False

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        """Why any rule, of whichever family, may never fire or will miss something."""
        yield from ()

    def notes(self, match: Match, heard: Heard) -> Iterator[str]:
        """Advice that never fails `keiho check --strict`."""
        yield from ()

    def team_notes(self, matches: Sequence[Match]) -> Iterator[str]:
        """Advice about all the rules of one team together."""
        yield from ()

    def term(self, word: str) -> Term | None:
        """For a folded word that one of its own keys takes."""
        return None

    def about_place(self, towns: frozenset[str]) -> dict[str, list[str]]:
        """What `keiho areas` adds to a place, by the key under `match` that takes the same words."""
        return {}

    def unheard(self, every_rule: Sequence[Match]) -> str:
        """A note for `keiho check`, if no rule of any team asks for what hardly anyone should be without."""
        return ""

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        """The telegrams that a test's `given` stands for. `kinds` are those of this family that it names."""
        yield from ()

    # Words.

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return words.kind(alert.kind)

    def call_to_act(self, alert: Alert, words: Words) -> str:
        """What every first line that names this alert as in force must tell people to do."""
        return ""

    def likeness(self, change: Change) -> Hashable:
        """Changes of one kind share a paragraph only if this is equal too."""
        return None

    def rank(self, alert: Alert) -> int:
        """Among paragraphs of one kind, the highest leads."""
        return 0

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return Wording()

    def headline(self, changes: Sequence[Change], words: Words) -> str:
        """What a message quotes of the headline of the one telegram that these changes came from."""
        return changes[0].source.headline

    def translation(self, advice: str) -> str:
        """Our English for a line of JMA's fixed advice, or nothing if we have none."""
        return ""

    def worth_showing(self, changes: Sequence[Change]) -> Sequence[Change]:
        """Of its changes in one list, those that no other there has overtaken."""
        return changes

    def link(self, area_codes: frozenset[str], words: Words) -> str:
        return JMA_SITE + self.page

    def charts(self, changes: Sequence[Change], towns: Sequence[str], setting: Setting) -> list[Grid]:
        """For a message about `changes`, of any family. `towns` are those of a daily report."""
        return []

    def page_charts(self, towns: Sequence[str], setting: Setting) -> list[Grid]:
        """For the status page, with the towns that have most in force first."""
        return []

    # JSON.

    def describe(self, alert: Alert) -> dict[str, object]:
        """Its values for `json_fields`."""
        return {}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        """What `keiho parse` adds to an alert, of any family."""
        return {}
