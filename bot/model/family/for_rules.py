"""What `bot.rules` asks of a family as it reads a `match`, and as it decides what that selects."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from bot.model.asking import Filter, Match
from bot.model.changes import Change
from bot.model.family.catalogue import Catalogue
from bot.model.kinds import Kind
from bot.model.reports import Alert


class ForRules(Catalogue):
    match_keys: type[BaseModel] | None = None  # These are its own keys under `match`.
    other_names: Mapping[str, tuple[str, ...]] = {}  # A rule may call a kind, given by its key, by these too.
    conditions: tuple[str, ...] = ()  # JMA is known to attach these words.
    by_default: Mapping[str, Mapping[str, str | list[str]]] = {}  # Everyone starts with rules that have these matches.
    in_reports: bool = False  # Its charts are downloaded for every daily report, and for the status page.

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        """Return what its own keys come to. `keys` has the fields of `match_keys`. This may raise MatchError."""
        return None

    def has_condition(self, alert: Alert, conditions: frozenset[str]) -> bool:
        return not conditions.isdisjoint(alert.conditions)

    def hears(self, match: Match, change: Change) -> bool | None:
        """Return whether a change that concerns the rule is told, or None to leave that to `statuses`."""
        return None

    def is_declined(self, alert: Alert, matches: Sequence[Match]) -> bool:
        """Return whether these rules have opted out of the alert, so that their other news does not name it."""
        return False

    def is_an_end(self, alert: Alert) -> bool:
        """Return whether this alert says that something is over, as the close of an inquiry does."""
        return False

    def companions(self, kind: Kind) -> frozenset[str]:
        """Return the other hazards that must be known before an end of this kind can be told as calm."""
        return frozenset()

    def blind_spot(self, kind: Kind) -> str:
        """Return the key of a phrase, if a rule for this kind can miss something though every telegram is read."""
        return ""

    def in_season(self, now: datetime) -> bool:
        """Return whether its alerts can be issued at this time of year. If not, its blind spot is not mentioned."""
        return True
