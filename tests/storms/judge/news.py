"""Whether each piece of `truth.News` reached its readers, once. Claims 3 and 10 both ask that."""

import re

from tests.storms.judge.case import Check
from tests.storms.subjects import MINUTE, urgency


def _rules_that_hear(team, destination, news):
    rules = team.rules_for(destination) if set(news.towns) & set(team.towns) else []
    if news.only_for:
        return [rule for rule in rules if rule.speciality == news.only_for]
    eased = news.hazard == "volcano" and not news.worsens
    return [rule for rule in rules if rule.asks_for(news.hazard, news.level) and not (eased and rule.beginnings_only)]


def tellings(case, reader, news):
    """The posts that tell it. An edit is none, and nor is a reminder or a report."""
    posts = (heard for heard in case.heard_by(reader) if heard.is_news and heard.turn.at >= news.at)
    return [heard for heard in posts if re.search(news.shows, _without_the_graver(heard))]


def _without_the_graver(heard):
    return "\n".join(paragraph.text for paragraph in heard.message.paragraphs if paragraph.section != "beside")


def untold(case, items):
    """Each is due at the first poll with nothing in its way, unless a later telegram has overtaken it by then."""
    for news in items:
        if (news.event and not case.started_by(news.at)) or _end_was_missed(case, news):
            continue
        for team, destination in case.readers(case.day[-1]):
            rules = _rules_that_hear(team, destination, news)
            due = _due(case, news, team, destination, rules) if rules else None
            if due and case.unedited(team.id, max(news.at - 10 * MINUTE, case.turns[0].at), case.day[-1].at):
                told = any(heard.turn.at <= due.at for heard in tellings(case, (team.id, destination), news))
                yield Check(told, f"{due.at:%H:%M:%S} {team.id} {destination} {news.name} of {news.at:%H:%M:%S}")


def _end_was_missed(case, news):
    """Whether a later word came ahead of the lifting, so that the reader has heard of one unbroken tsunami."""
    end = news.after_the_end
    if end is None:
        return False
    later = (sent for sent in case.truth.sent if sent.says.keys() == end.says.keys() and sent.true_at > end.true_at)
    return any(sent.served_at and not end.served_by(sent.served_at) for sent in later)


def _due(case, news, team, destination, rules):
    for turn in case.day:
        if not (turn.polled and news.at <= turn.at < news.until):
            continue
        # By the end of the day it is due even if the bot has never asked for its telegram.
        handed = any(sent.served_by(turn.at) for sent in news.carriers) or turn is case.day[-1]
        if handed and case.is_clear(turn, team, destination, rules, urgency(news.hazard, news.level)):
            return turn
    return None


def news_told_twice(case):
    """Only what has a figure or a name of its own in the first line can be counted."""
    counted = [news for news in case.truth.news if news.hazard == "megaquake" or news.name in _COUNTED]
    for news in counted:
        for team, destination in case.readers(case.day[-1]):
            if case.unedited(team.id, case.turns[0].at, case.turns[-1].at):
                posts = tellings(case, (team.id, destination), news)
                told = [heard for heard in posts if heard.turn.at < news.until and _is_headed_by(heard, news)]
                yield Check(len(told) <= 1, f"{team.id} {destination} {news.name} of {news.at:%H:%M:%S}")


_COUNTED = ("eruption", "greater chance", "stronger wind")


def _is_headed_by(heard, news):
    if heard.message.tagged("未配信分のまとめ", "監視開始"):
        return False  # It lists what stands.
    return any(one.section == "news" and re.search(news.shows, one.heading) for one in heard.message.paragraphs)
