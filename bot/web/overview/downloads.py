"""The list as a spreadsheet."""

from collections.abc import Sequence
from datetime import datetime

from bot.documents.spreadsheets import Table, Value
from bot.insight.overview.rows import GRADES, Row
from bot.insight.overview.stages import name_of
from bot.insight.overview.team import TeamOverview
from bot.language import tr
from bot.web.overview.columns import Column

Listed = tuple[TeamOverview, Sequence[Row], Sequence[Column]]


def table(teams: Sequence[Listed], as_of: datetime | None) -> Table:
    """A file outlives the moment, so each row says when it was true."""
    own = [tr("Team"), tr("Site or town"), tr("Where"), tr("Grade"), tr("Alerts")]
    own += [tr("Stage"), tr("Instruction"), tr("Data as of")]
    further = list(dict.fromkeys(column.heading for *_, columns in teams for column in columns))
    lines: list[list[Value]] = []
    for overview, rows, columns in teams:
        by_heading = {column.heading: column for column in columns}
        for row in rows:
            cells = (by_heading[heading].of(row.place) if heading in by_heading else "" for heading in further)
            lines.append([*_own_cells(overview, row), as_of, *cells])
    return Table(tr("Sites"), [*own, *further], lines)


def _own_cells(overview: TeamOverview, row: Row) -> list[str]:
    words = overview.words
    return [
        overview.team.name,
        row.place.label(words),
        row.place.whereabouts(words),
        tr(GRADES[row.grade]),
        words.listing([alert.in_full(words) for alert in row.here.alerts]),
        name_of(row.stage, words) if row.stage else "",
        " / ".join(instruction.text for instruction in row.instructions),
    ]
