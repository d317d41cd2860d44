"""What a person takes from a message."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from tests.storms.staged import NAMES, NORMAL, UNKNOWN
from tests.storms.subjects import JST, MARKS, QUAKE_REGIONS, START, SUBJECTS, TOWNS

TIME = r"\d+月\d+日 \d\d:\d\d"
KINDS = {name: (key, level) for key, subject in SUBJECTS.items() for level, name in subject.names.items()}
KINDS["レベル２氾濫注意報"] = ("flood", 2)
_KIND = "|".join(map(re.escape, KINDS))
_VERBS = {
    " 発表中": "stands",
    " 発表": "begins",
    "に切り替え": "drops",
    " 解除": "ends",
    " 延長": "extends",
    " 有効期間の変更": "extends",
    "が出ていました": "passed",
    " 通知対象から除外": "unwatched",
    "": "updates",
}
_STATEMENT = re.compile(rf"({_KIND})(?: 噴火警戒レベル\d)?({'|'.join(_VERBS)})")
_QUAKE = re.compile(r"地震 (地域の最大)?(震度\d[弱強]?|震度の報告なし)(以上と推定)?")
_SECTIONS = {
    "[これまでの経過]": "earlier",
    "[現在発表中]": "listed",
    "[現在の状況]": "listed",
    "[予想]": "news",
    "[ほかに発表中]": "others",
}
_ONE_LINE_EACH = ("earlier", "passed", "others")
_MARKED = re.compile("[⬜🟨🟥🟪⬛🔸❔🌀🌋📅ℹ⚠]")
_CALM = re.compile(
    "すべて解除|なくなりました(?<!同時ではなくなりました)(?<!時間内にはなくなりました)|発表されていません"
)
_RESTATING = ("再通知", "定時報告", "受信再開", "未確認", "現在の状況")
_STAGE = re.compile(
    rf"【({'|'.join((*NAMES, NORMAL, UNKNOWN))})】(?:\d+拠点[・｜])?(?:【判定の訂正】)?(?:[\d:]+まで｜)?"
)


@dataclass(frozen=True)
class Statement:
    section: str
    thing: tuple
    level: int
    verb: str
    until: str = ""  # a tornado advisory's end
    now: int = 0  # the level that something which has passed has dropped to

    @property
    def is_main(self):
        """Whether the message is about it, and does not just name it in passing."""
        return self.section not in ("others", "beside")


@dataclass(frozen=True)
class Shaking:
    """What a paragraph says of a quake."""

    at: datetime | None  # None if the message does not make clear which quake it is
    intensity: str
    towns: tuple
    regional: bool
    presumed: bool
    withdrawn: bool


@dataclass
class Paragraph:
    """A heading and its indented lines.

    Its section is news, earlier, listed, others, passed for what a report says came and went, or beside for a graver
    alert that lesser news is set against.
    """

    section: str
    heading: str
    lines: list = field(default_factory=list)
    shaking: Shaking | None = None

    @property
    def text(self):
        return "\n".join([self.heading, *self.lines])

    @property
    def as_of(self):
        return _first_time(f"({TIME})時点", self.heading)

    @property
    def instructions(self):
        return re.findall(r"📌 \S+ からの連絡：(\w+)", self.text)

    @property
    def towns(self):
        return tuple(town for town in TOWNS if any(town in line for line in self.lines if "📌" not in line))

    @property
    def statements(self):
        said = _STATEMENT.search(self.heading)
        if not said or "＋" in self.heading:
            return []
        subject, level = KINDS[said[1]]
        until = re.search(f"({TIME})まで有効", self.text)
        dropped = re.search(f"（({_KIND})に切り替え済み", self.heading)
        details = _VERBS[said[2]], until[1] if until else "", KINDS[dropped[1]][1] if dropped else 0
        return [Statement(self.section, (town, subject), level, *details) for town in self.towns]


class Reading:
    def __init__(self, text):
        self.text = text
        first_line, *lines = text.splitlines()
        self.stages, self.title = _STAGE.findall(first_line), _STAGE.sub("", first_line)
        prefix = re.match("(?:【[^】]*】)*", self.title)[0]
        self.tags = re.findall("【([^】]*)】", prefix.replace("定時報告の訂正", "定時報告"))
        self.mark = self.title.removeprefix(prefix)[:1]
        self.calm = bool(_CALM.search(text))  # It says that nothing watched is in force.
        self.dated = _first_time(f"【({TIME})時点】", prefix)  # A board that is no longer edited has this.
        self.as_of = min(map(moment, re.findall(f"({TIME})時点", self.title)), default=None)
        self.paragraphs = _paragraphs(self.title, lines)
        self.statements = [said for paragraph in self.paragraphs for said in paragraph.statements]
        self.instructions = [words for paragraph in self.paragraphs for words in paragraph.instructions]

    def tagged(self, *tags):
        return any(tag in self.tags for tag in tags)

    @property
    def restates(self):
        return self.tagged(*_RESTATING) or "確認できていなかった発表状況を" in self.text or self._is_of_a_stage

    @property
    def _is_of_a_stage(self):
        """A change of stage that has a message of its own lists what is in force."""
        has_news = any(said.is_main and said.verb != "stands" for said in self.statements)
        has_news = has_news or any(paragraph.shaking for paragraph in self.paragraphs)
        return "の基準による判定" in self.text and not has_news and set(self.tags) <= {"遅延"}

    @property
    def looks_calm(self):
        return self.mark == "⬜"

    @property
    def grade(self):
        return MARKS.get(self.mark, 0)


def moment(text):
    month, day, hour, minute = map(int, re.findall(r"\d+", text))
    return datetime(START.year, month, day, hour, minute, tzinfo=JST)


def written(at):
    return f"{at.month}月{at.day}日 {at:%H:%M}"


def _first_time(pattern, text):
    found = re.search(pattern, text)
    return moment(found[1]) if found else None


def _paragraphs(title, lines):
    """The title is the heading of indented lines that have no other."""
    section, paragraphs = "news", [Paragraph("news", title.partition(" / ")[0])]
    for line in lines:
        if line in _SECTIONS or line.endswith("以降に出ていたもの]"):
            section = _SECTIONS.get(line, "passed")
        elif section in _ONE_LINE_EACH and line.startswith("  "):
            paragraphs.append(Paragraph(section, line, [line]))
        elif line.startswith("  "):
            paragraphs[-1].lines.append(line)
        elif _MARKED.match(line) or line.startswith("["):
            # Whole paragraphs under [これまでの経過] are the news of a message that lists the present first.
            section = "news" if section == "earlier" else "listed" if section in _ONE_LINE_EACH else section
            paragraphs.append(Paragraph("beside" if "同じ地域で" in line else section, line))
    if paragraphs[0].lines:  # What the title adds after its places is about other alerts.
        paragraphs[0].heading = paragraphs[0].heading.partition("：")[0]
    paragraphs = [paragraph for paragraph in paragraphs if paragraph.lines]
    _read_quakes(paragraphs)
    return paragraphs


def _read_quakes(paragraphs):
    """A quake's time stands only under its first paragraph, so with several quakes the others' are unclear."""
    times = {time for paragraph in paragraphs for time in re.findall(f"({TIME})ころ", paragraph.text)}
    for paragraph in paragraphs:
        said = _QUAKE.search(paragraph.heading)
        if not said:
            continue
        at = _first_time(f"({TIME})ころ", paragraph.text) or (moment(*times) if len(times) == 1 else None)
        in_regions = tuple(town for town, region in QUAKE_REGIONS.items() if region in paragraph.text)
        towns = in_regions if said[1] else paragraph.towns
        paragraph.shaking = Shaking(at, said[2], towns, bool(said[1]), bool(said[3]), "取消" in paragraph.heading)
