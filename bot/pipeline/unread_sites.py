"""A row that is not read is a site that nobody watches. Those whose site it is, and the operator, hear of each once.

The operator also hears once of each cell that should name a destination and does not.
"""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from bot.documents.problems import Problem, display_path
from bot.language import current, later, speaking, tr
from bot.messages import sites
from bot.messages.words import WORDS
from bot.model.letters import Purpose
from bot.pipeline import troubles
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.sites import SiteList
from bot.rules.sites.rows import Entry
from bot.rules.teams import Rule, Team

_UNREAD, _BAD_CELLS = "sites ", "cells "
_ROWS_FOR_OPERATOR = 20

_TITLES = {
    _UNREAD: later("Some rows of {file} are not read; the others are watched."),
    _BAD_CELLS: later("Some cells of {file} name nobody who can be told."),
}
_ADVICE = {
    _UNREAD: "",
    _BAD_CELLS: later("Their sites' news goes to the rule's other destinations, or to the operator if it has none."),
}

# These are the rows and cells that have been told of, for one team.
_TOLD: Shelf[frozenset[str]] = Shelf("unread_rows", frozenset[str], Owner.TEAM)

_Row = tuple[SiteList, Entry]
_Flaw = tuple[str, Path]  # It is a kind of trouble, and the list that has it.


def tell(step: Step) -> None:
    """Call this when the rules have been loaded."""
    flaws: dict[_Flaw, dict[Problem, None]] = defaultdict(dict)
    grown: set[_Flaw] = set()
    for team in step.rulebook.teams.values():
        shelf = _TOLD.of(step.pipeline.audiences.ids.team(team.name))
        earlier = step.ledger.get(shelf) or frozenset()
        told = _tell_team(step, team, earlier)
        for kind, identity, problem in _flaws_of(step, team):
            flaws[kind, problem.path][problem] = None
            told.add(identity)
            if identity not in earlier:
                grown.add((kind, problem.path))
        if told:
            step.ledger.put(shelf, "", frozenset(told))
        else:
            step.ledger.remove(shelf)
    _tell_operator(step, flaws, grown)


def _flaws_of(step: Step, team: Team) -> list[tuple[str, str, Problem]]:
    with speaking(_operators_language(step)):
        unread = [pair for listed in team.site_lists for pair in zip(listed.unread, listed.row_errors, strict=True)]
    return [
        *((_UNREAD, entry.identity, problem) for entry, problem in unread),
        *((_BAD_CELLS, cell.identity, cell.problem) for cell in team.bad_cells),
    ]


def _operators_language(step: Step) -> str:
    return step.pipeline.operator.language if step.pipeline.operator_targets else current()


def _tell_team(step: Step, team: Team, earlier: frozenset[str]) -> set[str]:
    """Return what has now been told to recipients that cells name. A new one hears of an old row of theirs."""
    told: set[str] = set()
    notices: dict[tuple[str, ...], Notice] = {}
    for to in dict.fromkeys((*team.destinations, *team.readers)):
        shares = team.readers.get(to, ())
        rows = _unread(rule for rule in team.rules_for(to) if rule.whole is None)
        own_rows = {f"{key} {to}": row for key, row in _unread(shares).items() if key not in rows}
        told.update(own_rows)
        new = {key: row for key, row in (rows | own_rows).items() if key not in earlier}
        if new:
            detail = sites.unread_rows(list(new.values()), WORDS[team.language])
            step.send(notices.setdefault(tuple(new), Notice(team, Purpose.UNREAD_SITES, detail=detail)), to)
    return told


def _unread(rules: Iterable[Rule]) -> dict[str, _Row]:
    lists = (rule.site_list for rule in rules if rule.site_list)
    return {entry.identity: (listed, entry) for listed in lists for entry in listed.unread}


def _tell_operator(step: Step, flaws: dict[_Flaw, dict[Problem, None]], grown: set[_Flaw]) -> None:
    for (kind, path), problems in flaws.items():
        key = f"{kind}{path}"
        if (kind, path) in grown:
            step.ledger.remove(troubles.TROUBLES, key)
        with speaking(_operators_language(step)):
            lines = [str(problem) for problem in list(problems)[:_ROWS_FOR_OPERATOR]]
            if len(problems) > len(lines):
                lines.append(tr("`keiho check` lists the other {count}.", count=len(problems) - len(lines)))
        troubles.report(step, key, _TITLES[kind], _ADVICE[kind], cause="\n".join(lines), file=display_path(path))
    standing = {f"{kind}{path}" for kind, path in flaws}
    for key in step.ledger.keys(troubles.TROUBLES):
        if key.startswith(tuple(_TITLES)) and key not in standing:
            troubles.resolve(step, key)
