"""A row that is not read is a site that nobody watches. Its team and the operator hear of each once."""

from hashlib import sha256

from bot.documents.problems import display_path
from bot.language import current, later, speaking
from bot.messages import sites
from bot.messages.words import WORDS
from bot.model.letters import Purpose
from bot.pipeline import troubles
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.sites import SiteList
from bot.rules.sites.rows import Entry
from bot.rules.teams import Team

_TROUBLE = "sites "
_ROWS_FOR_OPERATOR = 20

# These are the rows that a team has been told of.
_TOLD: Shelf[frozenset[str]] = Shelf("unread_rows", frozenset[str], Owner.TEAM)


def tell(step: Step) -> None:
    """Call this when the rules have been loaded."""
    flawed: dict[str, SiteList] = {}
    grown: set[str] = set()
    for team in step.rulebook.teams.values():
        shelf = _TOLD.of(step.pipeline.audiences.ids.team(team.name))
        rows = {_identity(entry): (listed, entry) for listed in team.site_lists for entry in listed.unread}
        if not rows:
            step.ledger.remove(shelf)
            continue
        earlier = step.ledger.get(shelf) or frozenset()
        new = [row for identity, row in rows.items() if identity not in earlier]
        _tell_team(step, team, new)
        step.ledger.put(shelf, "", frozenset(rows))
        flawed |= {_key(listed): listed for listed in team.site_lists if listed.unread}
        grown |= {_key(listed) for listed, _ in new}
    _tell_operator(step, flawed, grown)


def _identity(entry: Entry) -> str:
    """Not its number, which changes when a row is put in above."""
    return sha256(f"{entry.label}\t{entry.written}".encode()).hexdigest()[:16]


def _key(listed: SiteList) -> str:
    return f"{_TROUBLE}{listed.path}"


def _tell_team(step: Step, team: Team, rows: list[tuple[SiteList, Entry]]) -> None:
    if rows:
        notice = Notice(team, Purpose.UNREAD_SITES, detail=sites.unread_rows(rows, WORDS[team.language]))
        for to in team.destinations:
            step.send(notice, to)


def _tell_operator(step: Step, flawed: dict[str, SiteList], grown: set[str]) -> None:
    for key, listed in flawed.items():
        if key in grown:
            step.ledger.remove(troubles.TROUBLES, key)
        title = later("Some rows of {file} are not read; the others are watched.")
        with speaking(step.pipeline.operator.language if step.pipeline.operator_targets else current()):
            rows = "\n".join(map(str, listed.row_errors[:_ROWS_FOR_OPERATOR]))
        troubles.report(step, key, title, cause=rows, file=display_path(listed.path))
    for key in step.ledger.keys(troubles.TROUBLES):
        if key.startswith(_TROUBLE) and key not in flawed:
            troubles.resolve(step, key)
