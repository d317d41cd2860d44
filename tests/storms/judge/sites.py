"""Nobody learns of rows that are not theirs."""

import re

from tests.storms.judge.case import Check
from tests.storms.teams import CLOSED_SITE, NEIGHBOURS, NEIGHBOURS_SITE, OWN_SITE, site_name

_SITE = re.compile(f"({OWN_SITE}|{NEIGHBOURS_SITE}|{CLOSED_SITE})\\d")


def anothers_site(case):
    """A message names a row that `where` leaves out, or one whose cell names someone else."""
    for turn in case.turns:
        for delivery in turn.deliveries:
            named = set(_SITE.findall(delivery.text))
            own = NEIGHBOURS_SITE if delivery.destination in NEIGHBOURS else OWN_SITE
            if named:
                yield Check(named == {own}, f"{turn.at:%d %H:%M:%S} {delivery.destination} {sorted(named)}")


def own_site_unnamed(case):
    """News of a warning in a town leaves out the reader's site there."""
    for heard in case.heard:
        unedited = case.unedited(heard.team.id, case.before(heard.wait[0]).at, heard.turn.at)
        if not (heard.team.listed and heard.is_news and unedited):
            continue
        for said in heard.message.statements:
            town, _ = said.thing
            if said.section == "news" and said.verb == "begins" and town in heard.team.towns:
                yield heard.check(site_name(OWN_SITE, town) in heard.message.text, town)


CHECKS = (anothers_site, own_site_unnamed)
