"""Claim 8: "in force" needs fresh data, as calm does."""

from tests.storms.subjects import MINUTE, QUAKE_FEED, SNAPSHOT_FEED, SUBJECTS, WEATHER_FEED

_STALE_AFTER = 11 * MINUTE  # five polls are ten minutes here
_LONG_OVER = 180 * MINUTE


def _in_force(heard):
    return [said for said in heard.message.statements if said.verb == "stands"]


def _last_good_poll(case, turn, feeds):
    polls = [one for one in case.turns if one.polled and one.at <= turn.at and feeds - one.feeds_down]
    return polls[-1] if polls else None


def _last_word(case, turn, feed):
    """A snapshot or a pushed telegram is as good a word on what it names as a poll of the feed."""
    feeds = {feed} if feed == QUAKE_FEED else {WEATHER_FEED, SNAPSHOT_FEED}
    pushed = [sent.pushed_at for sent in case.truth.telegrams if sent.feed in feeds and sent.pushed_by(turn.at)]
    return max([_last_good_poll(case, turn, feeds).at, *pushed])


def _is_stale(case, heard, feed):
    """News that a snapshot has just brought is fresh, whatever the warnings' own feed does."""
    feeds = {feed, SNAPSHOT_FEED} if feed == WEATHER_FEED and heard.is_news else {feed}
    good = _last_good_poll(case, heard.turn, feeds)
    clock_is_true = good and all(turn.clock == turn.at for turn in case.between(good.at, heard.turn.at))
    return clock_is_true and heard.wait[0].at - good.at > _STALE_AFTER


def undated_in_force(case):
    """A message says 発表中 of something whose feed has long been out, and its first line does not say as of when.

    A graver alert that only the body names may be dated there alone.
    """
    for heard in case.heard:
        for paragraph in heard.message.paragraphs:
            feeds = {SUBJECTS[said.thing[1]].feed for said in paragraph.statements if said.verb == "stands"}
            for feed in feeds:
                if _is_stale(case, heard, feed) and not heard.message.dated:
                    as_of = paragraph.as_of or heard.message.as_of
                    dated = as_of and (heard.message.as_of or paragraph.section == "beside")
                    yield heard.check(dated and as_of <= _last_word(case, heard.turn, feed), paragraph.heading)


def stale_reminder(case):
    """A reminder goes out about something whose feed has been down for 25 minutes."""
    for heard in case.heard:
        if heard.message.tagged("再通知") and len(heard.wait) == 1:
            recent = case.between(heard.turn.at - 25 * MINUTE, heard.turn.at)
            for said in _in_force(heard):
                if said.section == "news":
                    yield heard.check(not all(SUBJECTS[said.thing[1]].feed in one.feeds_down for one in recent), said)


def long_over(case):
    """A message says 発表中, with no date, of something that has been over for hours, as after days switched off."""
    for heard in case.heard:
        for said in _in_force(heard):
            at = heard.turn.at
            over = not case.truth.level(said.thing, at) and at - case.truth.since(said.thing, at) > _LONG_OVER
            yield heard.check(heard.message.as_of or not over, said)


CHECKS = (undated_in_force, stale_reminder, long_over)
