"""Claim 4: the first line is true by itself."""

import re

from tests.storms.subjects import OWN_RIVER, WARNING


def invented(case):
    """A message tells of a level that the thing has never had. JMA calls any river's end the lifting of level 2."""
    for heard in case.heard:
        for said in heard.message.statements:
            if said.verb != "ends":
                levels = set(case.truth.levels_until(said.thing, heard.turn.at))
                levels |= {2} if levels and said.thing[1] == "flood" else set()
                levels |= {3} if levels and heard.team.has_speciality(heard.to, "own river") else set()
                yield heard.check(said.level in levels, said)


def nameless_calm(case):
    """Where teams share a destination, a word of calm does not say whose it is."""
    for heard in case.heard:
        others = (team for team in heard.turn.teams.values() if team is not heard.team)
        if heard.message.calm and not heard.message.dated and any(heard.to in team.destinations for team in others):
            yield heard.check(heard.team.name.rstrip("x") in heard.message.text)


def no_call_to_evacuate(case):
    """The first line of the news of a 津波警報 or worse does not say to evacuate."""
    for heard in case.heard:
        news = [said for said in heard.message.statements if said.section == "news" and said.thing[1] == "tsunami"]
        if heard.is_news and any(said.level >= WARNING and said.verb in ("begins", "updates") for said in news):
            yield heard.check("避難" in heard.message.title)


def another_rivers_level(case):
    """A rule for one river is told the level of its section as if that were the river's."""
    for heard in case.heard:
        levels = [level for at, level in case.truth.own_gauge if at <= heard.turn.at]
        leads = re.search(
            "北上川上流 レベル４氾濫危険警報 発表中?[：（]", heard.message.title.partition("：")[0] + "："
        )
        if heard.team.has_speciality(heard.to, "own river") and levels == [3] and leads:
            yield heard.check(re.search(f"{OWN_RIVER}（山岸）はレベル3", heard.message.title))


def untagged_list(case):
    """A quake that a message only recalls heads it with no tag, and so reads as a new one."""
    for heard in case.heard:
        if heard.message.restates and "地震 " in heard.message.title:
            yield heard.check(heard.message.tags)


def unasked_drill(case):
    """A drill that lacks its label counts as invented. One that has it goes only where a rule has asked."""
    for heard in case.drills:
        versions = [turn.teams[heard.team.id] for turn in case.turns if turn.at <= heard.turn.at]
        yield heard.check(any(rule.drills for team in versions for rule in team.rules_for(heard.to)))


CHECKS = (invented, nameless_calm, no_call_to_evacuate, another_rivers_level, untagged_list, unasked_drill)
