"""Tables of stages that several tests use, and a story that is told by the clock."""

from datetime import timedelta

from tests.support.story import NOON, Story, read, wind

STORM = {"hazards": ["wind", "snowstorm"], "min_severity": "警報"}
LADDER = [
    {"name": "臨時休業", "match": [{"min_severity": "特別警報"}, {"min_intensity": "5弱"}], "since": "前日17時"},
    {"name": "臨時休業", "match": STORM, "at": "11:00"},
    {"name": "自宅待機", "match": STORM, "message": "登校しないでください"},
    {"name": "5校時から", "match": STORM, "at": "09:00"},
    {"name": "3校時から", "match": STORM, "at": "07:00"},
    {"name": "平常授業"},
]
LEVELS = [
    {"name": "非常体制", "match": {"min_level": 4}, "message": "全員で避難"},
    {"name": "警戒体制", "match": {"min_level": 3}, "message": "避難の準備"},
    {"name": "平常", "message": "いつもどおり"},
]
GALE = wind(京都市="05")
LIFTED = wind(before={"京都市": "05"}, 京都市="")


def clock(text, day=0):
    """Return that time on the day of NOON, or some days later."""
    hours, minutes = map(int, text.split(":"))
    return NOON.replace(hour=hours, minute=minutes) + timedelta(days=day)


class Day(Story):
    def until(self, text, day=0):
        self.now = clock(text, day)
        self.steps += [*self.rehearsal.wait(self.now), self.rehearsal.poll([], self.now)]

    def at(self, text, *makers, day=0, issued=None):
        self.now = clock(text, day)
        self.steps += self.rehearsal.wait(self.now)
        made = [read(maker(clock(issued or text, day))) for maker in makers]
        self.steps.append(self.rehearsal.poll(made, self.now))

    @property
    def titles(self):
        return [f"{letter.created_at:%H:%M} {letter.subject}" for letter in self.messages]

    @property
    def told(self):
        return changes_in(self.messages)

    @property
    def moves(self):
        return [(f"{move.at:%H:%M}", move.site, move.name) for step in self.steps for move in step.stage_moves]


def changes_in(letters):
    changed = ((letter, stage) for letter in letters for stage in letter.stages if stage["name"] != stage["previous"])
    return [f"{letter.created_at:%H:%M} {stage['name']}" for letter, stage in changed]
