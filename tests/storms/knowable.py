"""What could be known at a time, from what JMA's server and the socket had listed and served by then."""

from tests.storms.weather import LADDERS, MINUTE, PREFECTURES


class Knowable:
    def __init__(self, weather, telegrams):
        self.weather, self.telegrams = weather, telegrams

    def level(self, thing, at):
        """The level that the thing has, if a telegram that says so has been listed or pushed."""
        level, since = self.weather.level(thing, at), self.weather.since(thing, at)
        listed = [s for s in self.telegrams if thing in s.says and (_by(s.listed_at, at) or _by(s.pushed_at, at))]
        word = [sent for sent in listed if since <= sent.true_at]
        if thing[1] == "tornado":
            word = [sent for sent in word[-1:] if sent.telegram.valid_until > at + 10 * MINUTE]  # A clock may be fast.
        return level if word else 0

    def served(self, thing, turn):
        """The level that the thing has, if the bot has been handed a fresh telegram of its own that says so."""
        since = self.weather.since(thing, turn.at)
        for sent in self.weather.sent:
            fresh = sent.served_at and sent.served_at <= turn.at and sent.served_at - sent.true_at < 18 * MINUTE
            if fresh and thing in sent.says and sent.true_at >= since:
                return self.level(thing, turn.at)
        return 0

    def unread(self, team, destination, at):
        """Telegrams that JMA lists, that could matter here, and that nothing read since makes up for."""
        prefectures = {PREFECTURES[town] for town in team.towns}
        for sent in self.weather.sent:
            could_matter = any(
                PREFECTURES[town] in prefectures and rule.selects(hazard, max(LADDERS[hazard]))
                for town, hazard in sent.says
                for rule in team.rules_for(destination)
            )
            over = sent.telegram.valid_until and sent.telegram.valid_until < at + 10 * MINUTE
            if could_matter and not over and sent.listed_at and sent.listed_at <= at and not self._covered(sent, at):
                yield sent

    def _covered(self, sent, at):
        read_by_now = (other for other in self.telegrams if other.served_at and other.served_at <= at)
        return any(other.true_at >= sent.true_at and sent.says.keys() <= other.says.keys() for other in read_by_now)

    def ahead_of_the_feed(self, thing, at):
        """Its end has come by push alone, so what was issued just before that may be unknown as yet."""
        since = self.weather.last_drop(thing, at)
        words = [sent for sent in self.telegrams if thing in sent.says and sent.true_at >= since]
        pushed = any(_by(sent.pushed_at, at) for sent in words)
        return pushed and at - since < 5 * MINUTE and not any(_by(sent.listed_at, at) for sent in words)


def _by(moment, at):
    return moment is not None and moment <= at
