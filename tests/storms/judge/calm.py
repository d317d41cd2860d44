"""Claim 1: calm needs proof."""

from tests.storms.subjects import MINUTE, SUBJECTS, THINGS


def moments_of(case, heard):
    """A board that is dated speaks of that time, and any other message of the time at which it arrives."""
    if dated := heard.message.dated:
        return [turn for turn in case.turns if any(dated <= clock < dated + MINUTE for clock in turn.clocks)]
    return [heard.turn]


def false_calm(case):
    """A message says that nothing is in force, though JMA has listed something that its rules select."""

    def standing(heard, turn):
        team = turn.teams[heard.team.id]
        return [thing for thing in THINGS if team.selecting(heard.to, thing, case.known.level(thing, turn.at))]

    for heard in case.heard:
        if heard.message.calm:
            found = [standing(heard, turn) for turn in moments_of(case, heard)]
            yield heard.check(not all(found), found)


def unproven_calm(case):
    """A message says or looks calm while a feed that it needs is down, a telegram is unread, or its rules are gone."""

    def doubts(heard, turn):
        team = turn.teams[heard.team.id]
        rules = team.rules_for(heard.to)
        # A quake is never in force, so only a report, which says what has happened too, needs word of quakes.
        needy = [rule for rule in rules if rule.hazards != ("earthquake",) or heard.message.tagged("定時報告")]
        down = [feed for rule in needy for feed in rule.feeds & turn.feeds_down]
        unread = [sent.telegram.name for sent in case.known.unread(team, heard.to, turn.at)]
        return down + unread + (["its rules are gone"] if heard.message.calm and not rules else [])

    for heard in case.heard:
        if heard.message.calm or heard.message.looks_calm:
            found = [doubts(heard, turn) for turn in moments_of(case, heard)]
            yield heard.check(not all(found), found)


def calm_ahead_of_the_feed(case):
    """Calm rests on a lifting that has come by push alone. Only what the rules still ask for can cast that doubt."""
    for heard in case.heard:
        if not heard.message.calm or heard.message.dated:
            continue
        ended = heard.mind.just_ended | {said.thing for said in heard.message.statements if said.verb == "ends"}
        ahead = [
            (town, subject)
            for town, subject in ended
            if any(rule.selects(subject, max(SUBJECTS[subject].names)) for rule in heard.rules)
            and not SUBJECTS[subject].lapses
            and case.known.ahead_of_the_feed((town, subject), heard.turn.at)
        ]
        yield heard.check(not ahead, ahead)


CHECKS = (false_calm, unproven_calm, calm_ahead_of_the_feed)
