"""What could be known at a time, from what JMA's server and the socket had listed and served by then."""

from tests.storms.subjects import MINUTE, PREFECTURES, SUBJECTS

_FAST_CLOCK = 10 * MINUTE


class Knowable:
    def __init__(self, truth):
        self._truth = truth
        self._telegrams = truth.telegrams

    def level(self, thing, at):
        """The level that the thing has, if a telegram that says so has been listed or pushed."""
        level, since = self._truth.level(thing, at), self._truth.since(thing, at)
        if not level:
            return 0
        words = [sent for sent in self._words(thing, since) if sent.listed_by(at) or sent.pushed_by(at)]
        if thing[1] == "tornado":
            words = [sent for sent in words[-1:] if sent.telegram.valid_until > at + _FAST_CLOCK]
        return level if words else 0

    def served(self, thing, at):
        """The level that the thing has, if the bot has been handed a fresh telegram of its own that says so."""
        if not self._truth.level(thing, at):
            return 0
        since = self._truth.since(thing, at)
        for sent in self._truth.sent:
            fresh = sent.served_by(at) and sent.served_at - sent.true_at < 18 * MINUTE
            if fresh and thing in sent.says and sent.true_at >= since:
                return self.level(thing, at)
        return 0

    def unread(self, team, destination, at):
        """Telegrams that JMA lists, that could matter here, and that nothing read since makes up for."""
        prefectures = {PREFECTURES[town] for town in team.towns}
        for sent in self._truth.sent:
            could_matter = any(
                PREFECTURES[town] in prefectures and rule.selects(subject, max(SUBJECTS[subject].names))
                for town, subject in sent.says
                for rule in team.rules_for(destination)
            )
            if could_matter and sent.listed_by(at) and not (self._is_over(sent, at) or self._is_covered(sent, at)):
                yield sent

    def _is_over(self, sent, at):
        if sent.telegram.valid_until:
            return sent.telegram.valid_until < at + _FAST_CLOCK
        return at - sent.true_at > 180 * MINUTE

    def _is_covered(self, sent, at):
        read_by_now = (other for other in self._telegrams if other.served_by(at))
        return any(other.true_at >= sent.true_at and sent.says.keys() <= other.says.keys() for other in read_by_now)

    def ahead_of_the_feed(self, thing, at):
        """Its end has come by push alone, so what was issued just before that may be unknown as yet."""
        since = self._truth.last_drop(thing, at)
        words = self._words(thing, since)
        pushed = any(sent.pushed_by(at) for sent in words)
        return pushed and at - since < 5 * MINUTE and not any(sent.listed_by(at) for sent in words)

    def _words(self, thing, since):
        return [sent for sent in self._telegrams if thing in sent.says and sent.true_at >= since]
