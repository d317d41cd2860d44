"""What a site's own screen adds to its row."""

from dataclasses import dataclass

from bot.insight.overview.alerts import ShownAlert, in_one_language
from bot.insight.overview.rows import Row
from bot.insight.overview.team import TeamOverview
from bot.language import current
from bot.messages.groups import Grouper
from bot.web.instance import running


@dataclass(frozen=True, slots=True)
class Paragraph:
    """One alert, with all that a message would say under it."""

    alert: ShownAlert
    when: str
    call: str
    lines: tuple[str, ...]


def paragraphs(overview: TeamOverview, row: Row) -> list[Paragraph]:
    return [_paragraph(overview, alert) for alert in row.here.alerts]


def _paragraph(overview: TeamOverview, alert: ShownAlert) -> Paragraph:
    [group] = Grouper(overview.setting, ()).groups([alert.change])
    variables = {"group": group, "words": overview.words, "language": current()}
    of_family = running().renderer.built_in.family_lines(group.family, variables)
    where = group.where if alert.perhaps or alert.is_foremost else ()
    lines = filter(None, (*where, group.aside, *of_family, *group.about))
    return Paragraph(alert, group.when, group.call.strip(" 　—"), tuple(map(in_one_language, lines)))
