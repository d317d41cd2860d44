"""What `bot.pipeline` asks of a family as it decides who is told what, and how urgently."""

from collections.abc import Sequence

from bot.model.changes import Change
from bot.model.family.catalogue import Catalogue


class ForPipeline(Catalogue):
    foremost: bool = False  # Its news is read, told and delivered before any other, and is never left in a thread.
    moves_gradually: bool = False  # It moves a little in every issue, so changes count from what was last told.

    def only_fills_in(self, change: Change) -> bool:
        """Return whether a change merely adds details, so that an edit to the first message can tell it."""
        return False

    def still_open(self, events: Sequence[Change]) -> Sequence[Change]:
        """Return those of its remembered events that await an outcome. A report names them, however old they are."""
        return ()
