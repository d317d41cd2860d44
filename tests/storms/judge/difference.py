"""Claim 3: a destination is owed the difference between what it was last told and what is so. No less, and no more."""

from collections import Counter, defaultdict
from itertools import pairwise

from tests.storms.judge import news, quakes
from tests.storms.judge.case import Check
from tests.storms.judge.reading import written
from tests.storms.subjects import MINUTE, SUBJECTS, THINGS, urgency

_QUALIFIED = {"megaquake", "volcano", "heat", "typhoon"}
_LASTING = [thing for thing in THINGS if not SUBJECTS[thing[1]].lapses]


def _due(case):
    """Yield each turn, reader, thing and level at which what the bot has been handed must have been told."""
    for turn in case.day:
        for thing in THINGS:
            # Between polls the bot is not woken for a hold that ends, so only what has just been pushed is due.
            level = case.known.served(thing, turn.at) if turn.polled or _brings(case, turn, thing) else 0
            for team, destination in case.readers(turn):
                rules = team.selecting(destination, thing, level)
                if rules and case.is_clear(turn, team, destination, rules, urgency(thing[1], level)):
                    yield turn, (team.id, destination), thing, level


def _brings(case, turn, thing):
    """Whether what is pushed is the first copy of the telegram that began the thing."""
    sent = turn.pushed
    begins = thing in sent.says and case.truth.since(thing, sent.true_at) == sent.true_at
    return begins and sent.pushed_at == turn.at and sent in case.truth.sent


def _in_the_end(case):
    """Yield each reader's team, destination and mind when the day ends, and what then stands under its rules."""
    turn = case.day[-1]
    levels = {thing: case.truth.level(thing, turn.at) for thing in THINGS}
    for team, destination in case.readers(turn):
        standing = {thing: level for thing, level in levels.items() if team.selecting(destination, thing, level)}
        yield team, destination, case.minds[turn][team.id, destination], standing


def _rules_ever(case, team, destination):
    return {rule for turn in case.turns for rule in turn.teams[team.id].rules_for(destination)}


def missed(case):
    """What a rule selects is not told at once though nothing is in the way, or not by the end of the day."""
    for turn, reader, thing, level in _due(case):
        believed = case.minds[turn][reader].believes.get(thing, 0)
        yield Check(believed >= level, f"{turn.at:%H:%M:%S} {reader} {thing} {level}")
    for team, destination, mind, standing in _in_the_end(case):
        for thing in standing.keys() - {thing for thing in THINGS if thing[1] == "tornado"}:
            yield Check(mind.believes.get(thing, 0) >= standing[thing], f"in the end {team.id} {destination} {thing}")


def old_end_time(case):
    for turn, reader, thing, _ in _due(case):
        served = [sent for sent in case.truth.sent if thing in sent.says and sent.served_by(turn.at)]
        if until := served[-1].telegram.valid_until:
            told = case.minds[turn][reader].told_until.get(thing)
            yield Check(told == written(until), f"{turn.at:%H:%M:%S} {reader} {thing} {told}")


def unmentioned(case):
    """What was held, or waited for a channel, is not so much as mentioned in the end."""
    named = defaultdict(int)
    for heard in case.heard:
        for said in heard.message.statements:
            if not heard.is_edit and said.is_main:
                named[heard.reader, said.thing] = max(named[heard.reader, said.thing], said.level)
    for index, turn in enumerate(case.day):
        served = {thing: case.known.served(thing, turn.at) for thing in THINGS if case.started_by(turn.at)}
        for team, destination in case.readers(turn):
            if not case.unedited(team.id, case.day[max(index - 2, 0)].at, case.day[-1].at):
                continue
            for thing, level in served.items():
                if team.selecting(destination, thing, level):
                    holds = named[(team.id, destination), thing] >= level
                    yield Check(holds, f"{turn.at:%H:%M:%S} {team.id} {destination} {thing} {level}")


def end_untold(case):
    for team, destination, mind, standing in _in_the_end(case):
        if not any(rule.beginnings_only for rule in _rules_ever(case, team, destination)):
            for thing in _LASTING:
                yield Check(mind.believes.get(thing, 0) <= standing.get(thing, 0), f"{team.id} {destination} {thing}")


def all_clear_untold(case):
    """There is no plain all-clear where a forecast stands, or a rule asks for more than JMA's feeds show."""
    lapsing = [thing for thing in THINGS if SUBJECTS[thing[1]].lapses and case.truth.history[thing]]
    for team, destination, mind, standing in _in_the_end(case):
        rules = _rules_ever(case, team, destination)
        qualified = any(rule.speciality or _QUALIFIED & set(rule.hazards) for rule in rules)
        lapses = any(rule.selects(subject, 4) for rule in rules for _, subject in lapsing)
        if not (standing or qualified or lapses or any(rule.beginnings_only for rule in rules)):
            yield Check(not mind.awaits_all_clear, f"{team.id} {destination}")


def wrong_board(case):
    """A first message that calls itself the latest does not show what stands when the day ends."""
    for team, destination, _, standing in _in_the_end(case):
        edits = (heard for heard in case.heard_by((team.id, destination)) if heard.is_edit and heard.turn in case.day)
        for board in {heard.delivery.parent: heard for heard in edits}.values():
            of_a_quake = any(paragraph.shaking for paragraph in board.message.paragraphs)
            if board.message.tagged("最新の状況") and not of_a_quake:
                shown = {said.thing: said.level for said in board.message.statements if said.is_main}
                yield board.check(shown == standing, standing)


def told_twice(case):
    """A move is announced more often than it happened. What leaves a reader's rules and comes back is news again."""
    announced = Counter()
    for heard in case.heard:
        for said in heard.message.statements:
            if not heard.is_news or said.section != "news" or said.verb in ("extends", "unwatched", "updates"):
                continue
            if said.thing[1] == "tsunami" and _is_a_sequel_in_a_backlog(heard.message, said):
                continue  # Its news overtakes the backlog, which must still say what became of the grade in it.
            level = 0 if said.verb == "ends" else said.level
            announced[heard.reader, said.thing, level] += 1
            fair = case.truth.levels_until(said.thing, heard.turn.at).count(level)
            fair += _edits_across(case, heard, said.thing, level) + _worsenings(case, heard, said.thing, level)
            runs_on = said.thing[1] == "tornado" and said.until != heard.mind.told_until.get(said.thing)
            yield heard.check(runs_on or announced[heard.reader, said.thing, level] <= fair, said)


def _is_a_sequel_in_a_backlog(message, said):
    earlier = any(other.section == "earlier" and other.thing == said.thing for other in message.statements)
    return message.tagged("未配信分のまとめ") and (said.verb != "begins" or earlier)


def _edits_across(case, heard, thing, level):
    turns = (turn for turn in case.turns if turn.at <= heard.turn.at)
    selected = [bool(turn.teams[heard.team.id].selecting(heard.to, thing, level)) for turn in turns]
    return sum(was != now for was, now in pairwise(selected))


def _worsenings(case, heard, thing, level):
    own = (item for item in case.truth.news if (item.hazard, item.level) == (thing[1], level))
    return sum(thing[0] in item.towns and item.at <= heard.turn.at for item in own)


def reminder_beside_its_summary(case):
    for heard in case.heard:
        if heard.message.tagged("再通知"):
            beside = (other for other in case.heard_by(heard.reader) if other.turn is heard.turn)
            summarised = {thing for other in beside if other.message.tagged("まとめ") for thing in _news_in(other)}
            yield heard.check(summarised.isdisjoint(_news_in(heard)))


def _news_in(heard):
    return {said.thing for said in heard.message.statements if said.section == "news"}


def combination_missed(case):
    """Both parts of an `all_of` have stood for a while in one town, and nothing has said so."""
    for turn in case.day:
        for team, destination in case.readers(turn):
            rules = [rule for rule in team.rules_for(destination) if rule.speciality == "all_of"]
            if not (rules and turn.polled and case.is_clear(turn, team, destination, rules, 2)):
                continue
            for town in team.towns:
                parts = [((town, subject), turn.at - ago) for subject in ("rain", "landslide") for ago in _A_WHILE]
                if all(case.known.served(*part) >= 2 for part in parts):
                    posts = [heard for heard in case.heard_by((team.id, destination)) if heard.turn.at <= turn.at]
                    paragraphs = (one for heard in posts if not heard.is_edit for one in heard.message.paragraphs)
                    holds = any("同時に" in paragraph.heading and town in paragraph.towns for paragraph in paragraphs)
                    yield Check(holds, f"{turn.at:%H:%M:%S} {team.id} {destination} {town}")


_A_WHILE = (0 * MINUTE, 5 * MINUTE)


def news_missed(case):
    """A megaquake inquiry, its outcome or a volcano's lower alert level is not told."""
    return news.untold(case, [item for item in case.truth.news if not item.worsens])


CHECKS = (
    missed,
    old_end_time,
    unmentioned,
    end_untold,
    all_clear_untold,
    wrong_board,
    told_twice,
    reminder_beside_its_summary,
    combination_missed,
    news_missed,
    news.news_told_twice,
    quakes.own_intensity_untold,
    quakes.intensity_told_twice,
    quakes.old_quake,
)
