"""Holds what was delivered against what was so. It imports nothing of the bot's."""

import re
from collections import Counter, defaultdict

from tests.storms.knowable import Knowable
from tests.storms.reading import TIME, read
from tests.storms.teams import ESCALATIONS
from tests.storms.weather import LADDERS, MINUTE, TOWNS

THINGS = [(town, hazard) for town in TOWNS for hazard in LADDERS]
_RESTATING = ("再通知", "定時報告", "受信再開", "未確認")


class Reader:
    """Whoever reads one team's messages at one destination."""

    def __init__(self):
        self.believes = {}  # by thing, the level
        self.told_until = {}
        self.announced = Counter()  # by thing and level, where 0 is a lifting
        self.allowance = Counter()  # announcements that an edit to the rules has made fair
        self.mentions = defaultdict(list)  # by thing: when it was named, and at which level
        self.awaits_all_clear = False
        self.just_ended = set()  # in the last message that told of anything
        self.boards = {}  # each thread's first message, as it reads now
        self.reports = 0


class Judge:
    def __init__(self, storm):
        self.weather, self.turns = storm.weather, storm.turns
        self.telegrams = [*storm.weather.sent, *storm.snapshots]
        self.known = Knowable(self.weather, self.telegrams)
        self.readers = defaultdict(Reader)
        self.violations = []
        self.checked = Counter()

    def verdict(self):
        for index, turn in enumerate(self.turns):
            self._allow_for_edits(self.turns[max(index - 1, 0)], turn)
            summarised = set()
            for delivery in turn.deliveries:
                self._hear(turn, delivery, summarised)
            polls = [earlier for earlier in self.turns[: index + 1] if earlier.polled]
            self._check_promptness(polls[-3:] if turn.polled else [*polls[-3:], turn])
        for team in self.turns[-1].teams.values():
            for destination in team.destinations:
                self._check_the_end(team, destination, self.readers[team.id, destination])
                self._check_nothing_went_unsaid(team.id, destination)
        return self.violations

    def _check(self, name, holds, turn, detail):
        self.checked[name] += 1
        if not holds:
            self.violations.append((name, f"{turn.at:%H:%M:%S} {detail}"))

    # Each message.

    def _hear(self, turn, delivery, summarised):
        team = next(team for team in turn.teams.values() if delivery.team.rstrip("x") == team.name.rstrip("x"))
        reader, message = self.readers[team.id, delivery.destination], read(delivery.text)
        where = f"{delivery.destination} {message.title}"
        self._check_times(turn, delivery.text, where)
        if message.calm or message.looks_calm:
            moments = [t for t in self.turns if f"{t.clock:%H:%M}" == message.dated] if message.dated else [turn]
            faults = [self._calm_fault(moment, team.id, delivery, message) for moment in moments]
            for name in ("false calm", "unproven calm", "nameless calm", "calm mark"):
                self._check(name, not all(faults) or faults[0][0] != name, turn, f"{where}: {faults}")
        self._check_against_the_feed(turn, team.rules_for(delivery.destination), reader, message, where)
        if delivery.placement == "edit":
            reader.boards[delivery.parent] = message
            return
        if message.tagged("再通知"):
            self._check_reminder(turn, message, summarised, (team.id, delivery.destination), where)
        if message.tagged("まとめ"):
            summarised.update((team.id, delivery.destination, said.thing) for said in message.statements)
        for said in (said for said in message.statements if said.section == "passed"):
            self._check("invented", self._has_been(said, turn.at), turn, f"{where}: {said}")
        if delivery.destination != ESCALATIONS:
            for said in message.statements:
                if said.section == "news" and not message.tagged(*_RESTATING):
                    self._check_news(turn, team, delivery, message, said)
            self._take_in(turn, team, delivery.destination, message)

    def _has_been(self, said, at):
        """JMA calls the end of any river's warning the lifting of level 2."""
        levels = {level for time, level in self.weather.history[said.thing] if time <= at and level}
        return said.level in levels or (said.thing[1] == "flood" and said.level == 2 and bool(levels))

    def _check_against_the_feed(self, turn, rules, reader, message, where):
        """As with an unread telegram, only what the rules still ask for can cast a doubt."""
        if message.calm and not message.dated:
            ended = reader.just_ended | {said.thing for said in message.statements if said.verb == "ends"}
            asked = (thing for thing in ended if any(rule.selects(thing[1], max(LADDERS[thing[1]])) for rule in rules))
            ahead = [thing for thing in asked if thing[1] != "tornado" and self.known.ahead_of_the_feed(thing, turn.at)]
            self._check("calm ahead of the feed", not ahead, turn, f"{where}: {ahead}")

    def _calm_fault(self, turn, team_id, delivery, message):
        team, destination = turn.teams[team_id], delivery.destination
        neighbours = [other for other in turn.teams.values() if other is not team and destination in other.destinations]
        if message.calm and not team.rules_for(destination):
            return "unproven calm", "its rules are gone"
        if message.calm and neighbours and team.name.rstrip("x") not in delivery.text:
            return "nameless calm", "it names no team"
        for thing in THINGS:
            level = self.known.level(thing, turn.at)
            if message.calm and team.selecting(destination, thing, level):
                return "false calm", thing
        for thing in THINGS:
            level = self.known.level(thing, turn.at)
            in_sight = any(_in_sight(other, destination, thing) for other in (team, *neighbours))
            if message.looks_calm and level >= 3 and in_sight:
                return "calm mark", f"⬜ over {thing}"
        unread = [sent.telegram.name for sent in self.known.unread(team, destination, turn.at)]
        return ("unproven calm", unread or "the feed is down") if turn.feed_down or unread else None

    def _check_times(self, turn, text, where):
        sent = [sent.telegram for sent in self.telegrams if sent.telegram.sent_at <= turn.at]
        issued = {f"{telegram.sent_at:%H:%M}" for telegram in sent}
        ends = {f"{telegram.valid_until:%H:%M}" for telegram in sent if telegram.valid_until}
        issued.add(f"{self.weather.start - 300 * MINUTE:%H:%M}")
        for pattern, known in ((f"{TIME}発表", issued), (f"\n  {TIME} .*(?:発表|解除)", issued), (f"{TIME}まで", ends)):
            for time in re.findall(pattern, text):
                self._check("invented time", time in known, turn, f"{where}: {time}")

    def _check_reminder(self, turn, message, summarised, to, where):
        again = [said for said in message.statements if said.section == "news" and (*to, said.thing) in summarised]
        self._check("told twice", not again, turn, f"{where}: beside a summary")
        recent = [earlier for earlier in self.turns if turn.at - 25 * MINUTE <= earlier.at <= turn.at]
        delayed = any(earlier.channels_down for earlier in recent)
        self._check("stale reminder", delayed or not all(earlier.feed_down for earlier in recent), turn, where)

    def _check_news(self, turn, team, delivery, message, said):
        reader, where = self.readers[team.id, delivery.destination], f"{delivery.destination} {message.title}: {said}"
        if said.verb in ("extends", "unwatched"):
            return
        event = said.thing, 0 if said.verb == "ends" else said.level
        reader.announced[event] += 1
        happened = sum(time <= turn.at and level == event[1] for time, level in self.weather.history[said.thing])
        self._check("invented", happened > 0, turn, where)
        running_on = said.thing[1] == "tornado" and said.until != reader.told_until.get(said.thing)
        self._check(
            "told twice", running_on or reader.announced[event] <= happened + reader.allowance[event], turn, where
        )

        believed = reader.believes.get(said.thing, 0)
        if said.verb in ("begins", "stands") and said.level > believed:
            # What a destination believes is forgotten when an edit drops it, though its waiting letters still come.
            followed = delivery.destination in team.destinations
            first_warning = followed and said.level == 3 and max(reader.believes.values(), default=0) < 3
            rings = delivery.placement == "top" and (delivery.mentioned or "@" in delivery.destination)
            loud = (
                rings
                if said.level >= 4 or first_warning or said.thing[1] == "tsunami"
                else delivery.placement != "thread"
            )
            self._check("quiet worsening", loud, turn, where)

    def _take_in(self, turn, team, destination, message):
        reader = self.readers[team.id, destination]
        reader.reports += message.tagged("定時報告")
        if message.statements:
            reader.just_ended = {said.thing for said in message.statements if said.verb == "ends"}
        for said in message.statements:
            reader.mentions[said.thing].append((turn.at, said.level))
            if said.section == "earlier" or message.tagged("定時報告", "受信再開"):
                continue
            level = {"ends": 0, "unwatched": 0, "passed": said.now}.get(said.verb, said.level)
            reader.believes[said.thing] = level if team.selecting(destination, said.thing, level) else 0
            reader.told_until[said.thing] = said.until
            reader.awaits_all_clear = said.verb == "ends" and not any(reader.believes.values())
        if any(said.verb == "unwatched" for said in message.statements):
            reader.awaits_all_clear = False  # The bot no longer reads of that warning, and cannot know when it ends.
        if message.calm:
            reader.awaits_all_clear = False
            reader.believes.clear()

    def _allow_for_edits(self, before, turn):
        """What leaves a destination's rules and comes back is news again."""
        for (team_id, destination), reader in self.readers.items():
            old, new = before.teams[team_id], turn.teams[team_id]
            if old is new:
                continue
            reader.awaits_all_clear = False
            if destination not in new.destinations:
                reader.believes.clear()
            for thing in THINGS:
                for level in LADDERS[thing[1]]:
                    left = old.selecting(destination, thing, level) and not new.selecting(destination, thing, level)
                    entered = new.selecting(destination, thing, level) and not old.selecting(destination, thing, level)
                    reader.allowance[thing, level] += bool(left or entered)

    # Silence.

    def _check_promptness(self, recent):
        """With nothing in the way for three polls, what the bot has been handed has been told."""
        turn = recent[-1]
        if sum(earlier.polled for earlier in recent) < 3 or any(
            earlier.feed_down or earlier.teams != turn.teams for earlier in recent
        ):
            return
        for thing in THINGS:
            # Between polls the bot is not woken for a hold that ends, so only what has just been pushed is due.
            due = turn.polled or self._brings(turn, thing)
            if not (due and (level := self.known.served(thing, turn))):
                continue
            for team in turn.teams.values():
                for destination in team.destinations:
                    rules = team.selecting(destination, thing, level)
                    urgency = max(level, 4) if thing[1] == "tsunami" else level
                    clocks = [turn.clock] if turn.polled else [recent[-2].clock, turn.clock]
                    free = any(not any(rule.holds(urgency, clock) for clock in clocks) for rule in rules)
                    blocked = any(destination in earlier.channels_down for earlier in recent)
                    if free and not blocked and not (team.id in turn.muted and urgency < 4):
                        believed = self.readers[team.id, destination].believes.get(thing, 0)
                        self._check("missed", believed >= level, turn, f"{team.id} {destination} {thing} {level}")
                        self._check_end_time(turn, self.readers[team.id, destination], thing)

    def _brings(self, turn, thing):
        """Whether what is pushed is the first copy of the telegram that began the thing."""
        sent = turn.pushed
        begins = thing in sent.says and self.weather.since(thing, sent.true_at) == sent.true_at
        return begins and sent.pushed_at == turn.at and sent in self.weather.sent

    def _check_end_time(self, turn, reader, thing):
        served = [s for s in self.weather.sent if thing in s.says and s.served_at and s.served_at <= turn.at]
        if until := served[-1].telegram.valid_until:
            self._check("old end time", reader.told_until.get(thing) == f"{until:%H:%M}", turn, thing)

    def _check_nothing_went_unsaid(self, team_id, destination):
        """What was held, or waited for a channel, is at least mentioned in the end."""
        reader = self.readers[team_id, destination]
        for index, turn in enumerate(self.turns[1:], 1):
            versions = {later.teams[team_id] for later in self.turns[max(index - 2, 0) :]}
            started = any(not earlier.feed_down for earlier in self.turns[:index])
            for thing in THINGS if started and len(versions) == 1 else ():
                level = self.known.served(thing, turn)
                if turn.teams[team_id].selecting(destination, thing, level):
                    named = any(named >= level for _, named in reader.mentions[thing])
                    self._check("unmentioned", named, turn, f"{team_id} {destination} {thing} {level}")

    def _check_the_end(self, team, destination, reader):
        turn, where = self.turns[-1], f"{team.id} {destination}"
        levels = {thing: self.weather.level(thing, turn.at) for thing in THINGS}
        standing = {thing: level for thing, level in levels.items() if team.selecting(destination, thing, level)}
        whole_story = not any(
            rule.beginnings_only for earlier in self.turns for rule in earlier.teams[team.id].rules_for(destination)
        )
        for thing in (thing for thing in THINGS if thing[1] != "tornado"):
            believed, level = reader.believes.get(thing, 0), standing.get(thing, 0)
            self._check("missed", believed >= level, turn, f"{where} {thing} {level}")
            if whole_story:
                self._check("end untold", believed <= level, turn, f"{where} {thing} {believed}")
        tornadoes = any(hazard == "tornado" for _, hazard in reader.mentions) or any(
            team.selecting(destination, thing, 2) for thing in self.weather.history if thing[1] == "tornado"
        )
        if whole_story and not standing and not tornadoes:
            self._check("all-clear untold", not reader.awaits_all_clear, turn, where)
        for board in (board for board in reader.boards.values() if board.tagged("最新の状況")):
            shown = {said.thing: said.level for said in board.statements}
            self._check("wrong board", shown == standing, turn, f"{where} {board.title}")


def _in_sight(team, destination, thing):
    """A warning in the team's towns, of a sort that its readers expect the bot to know of."""
    rules = team.rules_for(destination) if thing[0] in team.towns else []
    if thing[1] in ("flood", "tsunami"):
        return any(rule.selects(thing[1], 5) for rule in rules)
    return any(rule.watches_weather for rule in rules)
