"""What the commands for writing rules ask of a family: `check`, `test`, `explain`, `kinds` and `areas`."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from bot.model.asking import FormKey, Heard, Match, Term
from bot.model.family.catalogue import Catalogue
from bot.model.kinds import Kind
from bot.model.reports import Report


class ForAuthors(Catalogue):
    given_keys: type[BaseModel] | None = None  # These are its own keys under a test's `given`.
    form_keys: tuple[FormKey, ...] = ()  # The page has fields for these. Its other keys are written in YAML.
    place_remark: str = ""  # `keiho areas` says this under the columns of `about_place`.
    untold_because: str = ""  # `keiho explain` says this where `hears` says no.

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        """Yield the reasons why a rule, of whichever family, may never fire or will miss something."""
        yield from ()

    def notes(self, match: Match, heard: Heard) -> Iterator[str]:
        """Yield advice about a rule that never fails `keiho check --strict`."""
        yield from ()

    def team_notes(self, matches: Sequence[Match]) -> Iterator[str]:
        """Yield advice about all the rules of one team together."""
        yield from ()

    def unheard(self, every_rule: Sequence[Match]) -> str:
        """Return a note if no rule of any team asks for what hardly anyone should be without."""
        return ""

    def term(self, word: str) -> Term | None:
        """Return what a folded word is, if one of its own keys takes it."""
        return None

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        """Yield the telegrams that a test's `given` stands for. `kinds` are those of this family that it names."""
        yield from ()

    def remark(self, kind: Kind) -> str:
        """Return what `keiho kinds` prints beside the kind."""
        return ""

    def about_place(self, towns: frozenset[str]) -> dict[str, list[str]]:
        """Return what `keiho areas` adds to a place, by the key under `match` that takes the same words."""
        return {}
