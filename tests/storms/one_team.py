"""The storms' faults around one team that never changes, for hazards that have a judge of their own."""

from tests.storms.feed import Feed
from tests.storms.storm import START, Channels, Storm
from tests.storms.weather import MINUTE

DESTINATIONS = ("slack:#a", "email:a@example.com")
NOTIFY = 'notify: [{slack: "#a", mention: here}, {email: a@example.com}]\n'


class OneTeam(Storm):
    team = ""  # its file, but for `notify`

    def _publish_all(self, weather):
        trouble = self.rng.choice([0, 0.1, 0.25])
        for sent in weather.sent:
            self._publish(sent, trouble)
        return weather

    def posts(self, destination):
        deliveries = (delivery for turn in self.turns for delivery in turn.deliveries)
        return [post for post in deliveries if post.destination == destination and post.placement != "edit"]

    def _spell(self, chance):
        begin, end = super()._spell(chance)
        return max(begin, START + MINUTE), end  # The first start is at START.

    def play(self, config):
        feed = Feed([*self.weather.sent, *self.snapshots], self.rng.choice([10, 30, 600]) * MINUTE)
        channels, bot = Channels(), None
        (config.rules / "a.yaml").write_text(NOTIFY + self.team, "utf-8")
        try:
            for at in self._times():
                self._push_until(at, bot, channels)
                turn = channels.turn = self._turn(at, {})
                feed.now, feed.down = at, turn.feed_down
                self.turns.append(turn)
                if bot is None or self._cron or self.rng.random() < 0.1:
                    bot = self._restart(bot, config, feed, channels)
                self._poll(bot)
        finally:
            self._wipe(bot)
        return self
