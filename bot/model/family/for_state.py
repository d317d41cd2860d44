"""What `bot.state` asks of a family as it merges a telegram into what is in force."""

from collections.abc import Mapping, Sequence

from bot.model.changes import Change, ChangeType
from bot.model.family.catalogue import Catalogue
from bot.model.kinds import Kind
from bot.model.reports import Alert, Report


class ForState(Catalogue):
    stands_in_silence: bool = False  # What is in force stays so, however long JMA says nothing of it.
    swarms: bool = False  # Its events go through `continue_events`, get a thread each, and are quiet if outdone.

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
        """Return whether the later of two alerts of one kind means more danger or less time."""
        return False

    def moves_clearly(self, before: Alert, after: Alert) -> bool:
        """Return whether the step from one issue to the next is a move for a combination that has it as a part."""
        return True

    def sibling_topic(self, topic: str) -> str | None:
        """Return another topic of the same town, whose alert `classify` is to see."""
        return None

    def came_from(self, alert: Alert) -> Kind | None:
        """Return the kind that the telegram itself says was raised, lowered or lifted, for when nothing is stored."""
        return alert.previous if alert.in_force else alert.kind

    def carried_over(self, alert: Alert, report: Report) -> Alert | None:
        """Return what becomes of a town that a telegram for its whole series omits."""
        return None

    def continue_events(self, report: Report, remembered: Mapping[str, Sequence[Change]]) -> list[Change]:
        """Return what a telegram changes in the family's recent events, which are given by topic."""
        return []
