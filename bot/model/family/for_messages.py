"""What `bot.messages` asks of a family as it puts changes into words."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from bot.model.asking import Filter
from bot.model.changes import Change
from bot.model.charts import Charts, Grid
from bot.model.family.catalogue import Catalogue
from bot.model.kinds import Kind
from bot.model.reports import Alert
from bot.model.words import Phrases, Words

JMA_SITE = "https://www.jma.go.jp/bosai/"


@dataclass(frozen=True, slots=True)
class Setting:
    """What a message is worded in."""

    words: Words
    now: datetime
    charts: Charts
    filters: tuple[Filter, ...] = ()  # These are the families' own keys, in the rules that the message is for.


@dataclass(frozen=True, slots=True)
class Wording:
    """What a family says about a group of like changes. Where a field is empty, the usual words stand."""

    heading: str = ""
    aside: str = ""
    mark: str = ""
    place: str = ""  # This is where it happened, if that is not simply the towns that are told.
    place_briefly: str = ""  # The first line has this in place of a `place` that can be long.
    place_before_name: str = ""  # "The NAME of PLACE is in force" has this, if `place_briefly` would repeat the name.
    about: tuple[str, ...] = ()  # Several groups can have these lines in common, and a message shows them once.
    note: str = ""  # The first line has this after the place.
    everywhere: bool = False  # Every town is told alike, so no site is named as affected.
    is_over: bool = False  # JMA has since said that it is over, so the team's own words do not stand under it.
    fields: Mapping[str, object] = field(default_factory=dict)  # These are the values of its `template_fields`.


class ForMessages(Catalogue):
    page: str  # This is JMA's page for it, under JMA_SITE.
    phrases: Phrases = {}  # noqa: RUF012 (Nothing changes it.)
    template_fields: Mapping[str, object] = {}  # Each has the value that it takes in a group of another family.
    chart_variable: str = ""  # Templates and status.json get its charts under this name.

    def english(self, kind: Kind) -> str:
        return kind.name

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return words.kind(alert.kind)

    def call_to_act(self, alert: Alert, words: Words) -> str:
        """Return what every first line that names this alert as in force must tell people to do."""
        return ""

    def particulars(self, alert: Alert, words: Words) -> tuple[str, ...]:
        """Return the few facts that the page gives beside its name, such as where, how high and when."""
        return ()

    def occasion(self, change: Change) -> tuple[str, datetime]:
        """Return a key for the event that an alert is of, and when that happened. The page gives each one card."""
        return change.alert.topic, change.issued_at

    def likeness(self, change: Change) -> Hashable:
        """Changes of one kind share a paragraph only if this is equal too."""
        return None

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return Wording()

    def headline(self, changes: Sequence[Change], words: Words) -> str:
        """Return what a message quotes of the headline of the one telegram that these changes came from."""
        return changes[0].source.headline

    def translation(self, advice: str) -> str:
        """Return our English for a line of JMA's fixed advice, or nothing if we have none."""
        return ""

    def worth_showing(self, changes: Sequence[Change], filters: Sequence[Filter] = ()) -> Sequence[Change]:
        """Return those of its changes in one list that no other there has overtaken, for rules with these keys."""
        return changes

    def link(self, area_codes: frozenset[str], words: Words) -> str:
        return JMA_SITE + self.page

    def charts(self, changes: Sequence[Change], towns: Sequence[str], setting: Setting) -> list[Grid]:
        """Return its charts for a message about `changes`, of any family. `towns` are those of a daily report."""
        return []

    def page_charts(self, towns: Sequence[str], setting: Setting) -> list[Grid]:
        """Return its charts for the status page. The `towns` that have most in force come first."""
        return []
