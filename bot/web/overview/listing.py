"""A team's list as one request asks for it: filtered, paged, and with its marks for the map."""

from collections import Counter
from functools import cached_property
from math import ceil
from urllib.parse import urlencode

from flask import request

from bot.families import HAZARDS
from bot.insight.overview.rows import CALM, GRADES, Row
from bot.insight.overview.team import TeamOverview
from bot.language import tr
from bot.web.access import viewer
from bot.web.links import link
from bot.web.map import Drawing, Pin, draw
from bot.web.overview.columns import columns
from bot.web.overview.filters import Filters

ROWS_PER_PAGE = 50


def paged(count: int, per_page: int) -> tuple[int, int, slice]:
    """The page that is asked for, or the nearest that there is; the number of pages; and that page's part."""
    pages = max(ceil(count / per_page), 1)
    page = min(max(request.args.get("page", 1, type=int), 1), pages)
    return page, pages, slice((page - 1) * per_page, page * per_page)


class Listing:
    def __init__(self, overview: TeamOverview) -> None:
        self.overview = overview
        self.filters = Filters.read(request.args)
        self.columns = columns(overview.team, with_contacts=viewer().sees_addresses)
        found = self.filters.of_any_grade(overview.rows, self.columns, overview.words)
        grades = list(map(self.filters.grade_of, found))
        self.counts = Counter(grades)
        self.rows = [row for row, grade in zip(found, grades, strict=True) if self.filters.grade in ("", grade)]
        self.page, self.pages, part = paged(len(self.rows), ROWS_PER_PAGE)
        self.shown = self.rows[part]
        self._home, self._team = link("overview.index"), urlencode({"team": overview.team.name})

    @cached_property
    def hazards(self) -> list[tuple[str, str]]:
        """Those to choose from: what is shown somewhere, and what is chosen already."""
        names = dict.fromkeys(finding.alert.hazard for finding in self.overview.findings)
        if self.filters.hazard in HAZARDS:
            names[self.filters.hazard] = None
        return [(name, self.overview.words.hazard(name)) for name in names]

    @property
    def grades(self) -> list[tuple[str, str]]:
        return [(grade, tr(name)) for grade, name in GRADES.items()]

    @property
    def stages(self) -> list[tuple[str, str]]:
        names = filter(None, (*(stage.name for stage in self.overview.stages), self.filters.stage))
        return [(name, name) for name in dict.fromkeys(names)]

    @property
    def conditions(self) -> list[str]:
        """The filters in words, so that a printed or forwarded list is not taken for the whole."""
        it = self.filters
        grade, hazard = dict(self.grades).get(it.grade, it.grade), dict(self.hazards).get(it.hazard, it.hazard)
        cells = (heading + self.overview.words["colon"] + value for heading, value in it.where.items())
        return list(filter(None, (it.alert, hazard, grade, it.stage, *cells, it.search)))

    def href(self, row: Row) -> str:
        return f"{self._home}sites/{row.place.id}?{self._team}"  # Flask's own way is too slow for thousands.

    def only(self, **filters: str) -> str:
        """The address of the list with just these filters."""
        return f"{self._home}?{'&'.join(filter(None, (self._team, urlencode(filters))))}#list"

    def pin(self, row: Row) -> Pin:
        place, alerts = row.place, row.here.alerts
        return Pin(
            place.label(self.overview.words),
            place.towns[0] if place.towns else "",
            row.severity or (0 if row.grade == CALM else None),
            alerts[0].in_full(self.overview.words) if alerts else tr(GRADES[row.grade]),
            self.href(row),
            place.entry.position if place.entry else None,
        )

    def map(self) -> Drawing:
        return draw(map(self.pin, self.rows), request.args.get("map", ""))
