"""Volcanoes, megaquakes, typhoons and heat, each played through the storms' faults and judged by its first lines."""

import re
from collections import Counter
from datetime import timedelta

from tests.families.test_heat import alert
from tests.families.test_megaquakes import nankai
from tests.families.test_typhoons import chance
from tests.families.volcano_telegrams import HAKONE, warning
from tests.storms.one_team import DESTINATIONS, OneTeam
from tests.storms.storm import START
from tests.storms.weather import MINUTE, Sent, Weather

_CALM = re.compile("すべて解除|なくなりました|発表されていません")


class Series(OneTeam):
    news = ""  # a pattern for what a message announces
    may_pass = True  # A step that has been overtaken need not be told.

    def steps(self):
        """Each is a maker of a telegram, and the news in it, if there is any."""
        raise NotImplementedError

    def _weather(self):
        weather, at, self.happened = Weather(START), START + 2 * MINUTE, []
        for make, news in self.steps():
            at += self.rng.choice([1, 3, 8]) * MINUTE
            weather.sent.append(Sent(make(at), {}, at))
            self.happened += [news] if news else []
        return self._publish_all(weather)

    def violations(self):
        for destination in DESTINATIONS:
            titles = [post.text.partition("\n")[0] for post in self.posts(destination)]
            told = [news for post in self.posts(destination) for news in self._announced(post.text)]
            if Counter(told) - Counter(self.happened):
                yield "repeated or invented", destination, told, self.happened
            if self.happened[-1] not in told or not (self.may_pass or set(told) == set(self.happened)):
                yield "missed", destination, told, self.happened
            if _CALM.search(titles[-1]) and "確認できません" not in self.posts(destination)[-1].text:
                yield "false calm", destination, titles[-1]

    def _announced(self, text):
        """In its headings, where a backlog's first line only lists what is in force."""
        if "【受信再開】" in text:
            return []  # It restates what is in force.
        news = re.split(r"\[現在発表中\]|\[これまでの経過\]", text)[0]
        headings = [line for line in news.splitlines() if re.match("(【.*?】)*[⬜🟨🟥🟪⬛🌀🌋]", line)]
        found = (re.search(self.news, heading) for heading in headings[1:] or headings)
        return list(dict.fromkeys(match[1] for match in found if match))


class Volcano(Series):
    team = "areas: 箱根町\nrules: [{match: {hazards: volcano}}]"
    news = r"噴火警戒レベル(\d)(?! ?解除)"

    def steps(self):
        codes, level = {1: "45", 2: "43", 3: "43", 4: "41", 5: "41"}, 1
        for _ in range(self.rng.randrange(1, 7)):
            was, level = level, self.rng.choice([other for other in (2, 3, 4, 5) if other != level])
            yield warning(level, {HAKONE: f"{codes[level]} {codes[was]}"}, was), str(level)


class Megaquake(Series):
    team = "areas: 秋田市\nrules: [{match: {hazards: megaquake}}]"
    news = "臨時情報（(.+?)）"

    def steps(self):
        yield nankai("111"), "調査中"
        code, name = self.rng.choice([("130", "巨大地震注意"), ("120", "巨大地震警戒")])
        yield nankai(code, "2"), name


class Typhoon(Series):
    team = "areas: 千代田区\nrules: [{match: {hazards: typhoon}}]"
    news = r"(\d+)[%％]"

    def steps(self):
        yield chance(10), None
        for percent in (35, 60, 85)[: self.rng.randrange(1, 4)]:
            yield chance(percent), str(percent)


class Heat(Series):
    team = "areas: 千代田区\nrules: [{match: {hazards: heat}}]"
    news = r"7月(\d)日\(.\)の熱中症警戒アラート"
    may_pass = False

    def steps(self):
        days = [self.rng.choice([1, 2]) for _ in range(4)]
        for index, day in enumerate(days):
            yield alert(START + timedelta(days=day - 1)), None if day in days[:index] else str(day)
