"""Claim 2: only JMA lifts."""

from tests.storms.judge.calm import moments_of
from tests.storms.subjects import SUBJECTS, THINGS, WARNING


def invented_lifting(case):
    for heard in case.heard:
        for said in heard.message.statements:
            if said.verb == "ends":
                yield heard.check(0 in case.truth.levels_until(said.thing, heard.turn.at), said)


def calm_mark(case):
    """⬜ stands over a warning in the areas of any team that posts there, whether or not a rule selects it."""

    def warnings(heard, turn):
        teams = [team for team in turn.teams.values() if team.id == heard.team.id or heard.to in team.destinations]
        standing = [thing for thing in THINGS if case.known.level(thing, turn.at) >= WARNING]
        return [thing for thing in standing if any(_is_in_sight(team, heard, thing) for team in teams)]

    for heard in case.heard:
        if heard.message.looks_calm:
            found = [warnings(heard, turn) for turn in moments_of(case, heard)]
            yield heard.check(not all(found), found)


def _is_in_sight(team, heard, thing):
    """Whether it is in the team's towns, and of a sort that its readers expect the bot to know of.

    What runs out by itself, as a rainband's bulletin does, counts only for the team that speaks.
    """
    town, subject = thing
    destination, is_own = heard.to, team.id == heard.team.id
    rules = team.rules_for(destination) if town in team.towns else []
    if subject in ("rain", "landslide", "wind", "snowstorm"):
        return any(rule.watches_weather for rule in rules)
    if SUBJECTS[subject].lapses and not is_own:
        return False
    return any(rule.selects(subject, 5) for rule in rules)


CHECKS = (invented_lifting, calm_mark)
