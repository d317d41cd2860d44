"""`sighted`, under `match` and under a test's `given`."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from bot.documents.validation import Section
from bot.documents.values import FLAGS, Flag, choice
from bot.families.tornadoes.kinds import NAME, sighted, sighted_here
from bot.language import later, tr
from bot.model.asking import Check, Filter
from bot.model.kinds import Kind
from bot.model.reports import Alert


class Sighted(StrEnum):
    YES = "true"
    HERE = "here"
    NO = "false"


_WORDS = {word: Sighted.YES if flag else Sighted.NO for word, flag in FLAGS.items()}
_WORDS |= {"here": Sighted.HERE, "目撃情報あり": Sighted.YES}


class MatchKeys(Section):
    sighted: Annotated[Sighted, choice(later("true, here or false"), _WORDS)] | None = Field(
        None, description="Tornado advisories with or without 目撃情報あり."
    )


class GivenKeys(Section):
    sighted: Flag = False


@dataclass(frozen=True)
class BySighting(Filter):
    wanted: Sighted

    def kind_checks(self, kind: Kind) -> Iterator[Check]:
        if kind.family != NAME:
            yield "sighted", False

    def checks(self, alert: Alert) -> Iterator[Check]:
        seen = sighted_here(alert) if self.wanted is Sighted.HERE else sighted(alert)
        yield "sighted", seen is (self.wanted is not Sighted.NO)

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        if key != "sighted":
            return None
        if alert.kind.family != NAME:
            return self.wanted, tr("not a tornado advisory")
        if sighted(alert):
            return self.wanted, tr("a sighting here") if sighted_here(alert) else tr("a sighting elsewhere")
        return self.wanted, tr("no sighting")
