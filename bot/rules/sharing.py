"""A rule that sends to `{column: NAME}` has a share for each distinct set of rows that some recipient is given.

A share is a rule like any other, which watches only those rows. So nothing that works out a message needs a case
for columns, and none can speak of a row that is not its reader's.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from bot.model.destinations import Destination, Target
from bot.rules import places
from bot.rules.recipients import Recipient
from bot.rules.sites import SiteList
from bot.rules.teams import Rule

Recipients = Mapping[Destination, Recipient]


@dataclass
class _Draft:
    listed: SiteList
    targets: list[Target] = field(default_factory=list)
    then: list[Target] = field(default_factory=list)


class Shares:
    """The shares of one rule. The same rows always give the same share, for news, reports and escalations alike."""

    def __init__(self, whole: Rule, listed: SiteList, news: Recipients, escalations: Recipients) -> None:
        self._whole = whole
        self._listed = listed
        self._drafts: dict[frozenset[int], _Draft] = {}
        self._made: dict[frozenset[int], Rule] = {}
        self.by_reader: dict[Destination, dict[Rule, None]] = defaultdict(dict)
        for recipient in news.values():
            self._draft(recipient).targets += recipient.targets
        for recipient in escalations.values():
            self._draft(recipient).then += recipient.targets
        for to, recipient in (*news.items(), *escalations.items()):
            self.give(to, recipient)

    @property
    def watching(self) -> list[Rule]:
        return [share for share in self._made.values() if share.sites]

    def give(self, to: Destination, recipient: Recipient) -> Rule:
        """Return the share of these rows, and record that the destination reads it."""
        rows = frozenset(recipient.rows)
        if rows not in self._made:
            self._made[rows] = self._share(self._draft(recipient))
        self.by_reader[to][self._made[rows]] = None
        return self._made[rows]

    def _draft(self, recipient: Recipient) -> _Draft:
        rows = frozenset(recipient.rows)
        if rows not in self._drafts:
            self._drafts[rows] = _Draft(replace(self._listed, entries=tuple(recipient.rows.values())))
        return self._drafts[rows]

    def _share(self, draft: _Draft) -> Rule:
        whole, selection = self._whole, self._whole.selection
        towns = frozenset[str]().union(*map(places.watched_codes, draft.listed.places))
        filters = tuple(own.narrowed(towns, selection.every_town) for own in selection.filters)
        return replace(
            whole,
            whole=whole,
            site_list=draft.listed,
            selection=replace(selection, areas=towns, filters=filters),
            targets=tuple(draft.targets),
            acknowledge=replace(whole.acknowledge, then=tuple(draft.then)) if whole.acknowledge else None,
        )


def without(recipients: Recipients, fixed: Iterable[Target]) -> Recipients:
    """A destination that the file itself names hears of every row, whichever cells name it too."""
    named = {target.destination for target in fixed}
    return {to: recipient for to, recipient in recipients.items() if to not in named}
