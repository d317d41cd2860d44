"""The lists of one team while it is loaded: which rows each rule takes, and who hears of each row."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bot.documents.reading import Document, Location, Reader
from bot.language import tr
from bot.model import limits
from bot.model.destinations import Destination, Target
from bot.rules.destinations import ColumnTarget
from bot.rules.recipients import AddressBook, Cells
from bot.rules.schema import SitesSection
from bot.rules.sharing import Recipients, Shares, without
from bot.rules.sites import Allowance, SiteList, choosing, read_list
from bot.rules.teams import DailyReport, Rule, Team


@dataclass(frozen=True, slots=True)
class Sending:
    """What one `notify` says: the destinations that it names, and the columns that name others."""

    fixed: tuple[Target, ...] = ()
    columns: tuple[ColumnTarget, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.fixed or self.columns)


class TeamSites:
    def __init__(self, document: Document, read: Reader, book: AddressBook) -> None:
        self._document = document
        self._read = read
        self._allowance = Allowance()
        self._cells = Cells(book)
        self._lists: dict[tuple[str, str], SiteList] = {}  # by file and sheet
        self._chosen: dict[Location, SiteList] = {}
        self._shares: dict[Rule, Shares] = {}
        self._sending: dict[Rule, Sending] = {}
        self._recipients: dict[tuple[int, Sending], Recipients] = {}
        self.named = 0  # This many destinations have come from cells, counted for each rule and report.

    def chosen(self, section: SitesSection, at: Location) -> SiteList:
        """Return the rows that the `areas_from` at this place takes."""
        if at not in self._chosen:
            listed = self._list(section.file, section.sheet or "")
            self._chosen[at] = chosen = choosing.chosen(listed, section.where)
            for message, gravity in choosing.doubts(listed, section.where) if listed.entries else ():
                self._document.report((*at, "where"), message, gravity)
            # Rows that are not read do not stop the team. But a rule left with no place would watch all Japan.
            self._document.problems += chosen.remarks if chosen.places else chosen.problems
        return self._chosen[at]

    def _list(self, name: str, sheet: str) -> SiteList:
        if (name, sheet) not in self._lists:
            path = self._document.path.parent / name.replace("\\", "/")
            self._lists[name, sheet] = read_list(path, self._read, self._allowance, sheet)
        return self._lists[name, sheet]

    def share_out(self, rule: Rule, sending: Sending, then: Sending, at: Location) -> None:
        """Give each recipient that the rule's columns name a share of it."""
        for column in (*sending.columns, *then.columns):
            lack = _lack(rule, column)
            if lack:
                self._document.report(at, lack)
                return
        self._sending[rule] = sending
        if rule.site_list:
            self._shares[rule] = Shares(rule, rule.site_list, self._named_by(rule, sending), self._named_by(rule, then))

    def reports(self, whole: DailyReport, sending: Sending | None, at: Location) -> Iterator[DailyReport]:
        """Yield a report for each recipient that cells name. With no `sending`, they are those of its rules."""
        for column in sending.columns if sending else ():
            lacks = [_lack(rule, column) for rule in whole.rules]
            if lacks and all(lacks):
                self._document.report(at, lacks[0])
        shares: dict[Destination, list[Rule]] = defaultdict(list)
        targets: dict[Destination, dict[Target, None]] = defaultdict(dict)
        for rule in filter(self._shares.__contains__, whole.rules):
            own = self._sending[rule] if sending is None else sending
            own = replace(own, columns=tuple(column for column in own.columns if not _lack(rule, column)))
            for to, recipient in without(self._named_by(rule, own), whole.targets).items():
                share = self._shares[rule].give(to, recipient)
                if share.sites:
                    shares[to].append(share)
                    targets[to] |= recipient.targets
        for to, rules in shares.items():
            yield replace(whole, rules=tuple(rules), targets=tuple(targets[to]))

    def _named_by(self, rule: Rule, sending: Sending) -> Recipients:
        """Rules often have the team's list and its `notify`, whose cells are then read once."""
        if rule.site_list is None or self.named > limits.DESTINATIONS:
            return {}
        key = id(rule.site_list), sending
        if key not in self._recipients:
            found = self._cells.recipients(rule.site_list, sending.columns, has_others=bool(sending.fixed))
            self._recipients[key] = without(found, sending.fixed)
        self.named += len(self._recipients[key])
        return self._recipients[key]

    def added_to(self, team: Team) -> Team:
        readers: dict[Destination, tuple[Rule, ...]] = {}
        for shares in self._shares.values():
            for to, own in shares.by_reader.items():
                readers[to] = (*readers.get(to, ()), *own)
        taken = {id(entry) for chosen in self._chosen.values() for entry in chosen.entries}
        lists = (
            replace(listed, entries=tuple(entry for entry in listed.entries if id(entry) in taken))
            for listed in self._lists.values()
        )
        return replace(
            team,
            site_lists=tuple(lists),
            shares=tuple(share for shares in self._shares.values() for share in shares.watching),
            readers=readers,
            bad_cells=tuple(self._cells.bad),
        )


def _lack(rule: Rule, column: ColumnTarget) -> str:
    """Say why the column can name nobody for this rule, if that is so."""
    if rule.site_list is None:
        return tr(
            "rule {rule} sends to the column {column}, and has no list of sites. Add `areas_from` or `notify`.",
            rule=rule.name,
            column=column.heading,
        )
    return choosing.missing_column(rule.site_list, column.heading) if rule.site_list.entries else ""
