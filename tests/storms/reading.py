"""What a person takes from a message."""

import re
from dataclasses import dataclass

from tests.storms.weather import LADDERS, TOWNS

TIME = r"\d+月\d+日 (\d\d:\d\d)"
_KINDS = {name: (hazard, level) for hazard, ladder in LADDERS.items() for level, (_, name) in ladder.items()}
_KINDS["レベル２氾濫注意報"] = ("flood", 2)
_KIND = "|".join(_KINDS)
_VERBS = {
    " 発表中": "stands",
    " 発表": "begins",
    "に切り替え": "drops",
    " 解除": "ends",
    " 延長": "extends",
    " 有効期間の変更": "extends",
    "が出ていました": "passed",
    " 通知対象から除外": "unwatched",
}
_STATEMENT = re.compile(f"({_KIND})({'|'.join(_VERBS)})")
_SECTIONS = {"[これまでの経過]": "earlier", "[現在発表中]": "listed", "[ほかに発表中]": "others"}
_CALM = re.compile("すべて解除|なくなりました|発表されていません")


@dataclass(frozen=True)
class Statement:
    section: str  # news, earlier, listed, or passed for what a report says came and went
    thing: tuple
    level: int
    verb: str
    until: str = ""  # a tornado advisory's end
    now: int = 0  # the level that something which has passed has dropped to


@dataclass(frozen=True)
class Reading:
    title: str
    tags: tuple
    statements: tuple
    calm: bool  # it says that nothing watched is in force
    looks_calm: bool  # at a glance
    dated: str  # the time of day that it says that it is about, if any

    def tagged(self, *tags):
        return any(tag in self.tags for tag in tags)


def read(text):
    title, *lines = text.splitlines()
    prefix = re.match("(?:【[^】]*】)*", title)[0]
    tags = re.findall("【([^】]*)】", prefix.replace("定時報告の訂正", "定時報告"))
    dated = re.search(f"【{TIME}時点】", prefix)
    return Reading(
        title,
        tuple(tags),
        tuple(_statements(title, lines)),
        bool(_CALM.search(text)),
        title.removeprefix(prefix).startswith("⬜"),
        dated[1] if dated else "",
    )


def _statements(title, lines):
    """A paragraph is a heading with indented lines. The title is the heading of lines that have none."""
    section, paragraphs = "news", [("news", title, [])]
    for line in lines:
        if line in _SECTIONS:
            section = _SECTIONS[line]
        elif line.endswith("以降に出ていたもの]"):
            section = "passed"
        elif section == "others":
            continue
        elif section in ("earlier", "passed") and line.startswith("  "):
            paragraphs.append((section, line, [line]))
        elif line.startswith("  "):
            paragraphs[-1][2].append(line)
        elif line:
            paragraphs += [(section, line, [])] if _STATEMENT.search(line) or line.startswith("[") else []
    for section, heading, body in paragraphs:
        said, text = _STATEMENT.search(heading), "\n".join(body)
        until = re.search(f"{TIME}まで有効", text)
        dropped = re.search(f"（({_KIND})に切り替え済み", heading)
        for town in (town for town in TOWNS if said and town in text):
            hazard, level = _KINDS[said[1]]
            now = _KINDS[dropped[1]][1] if dropped else 0
            yield Statement(section, (town, hazard), level, _VERBS[said[2]], until[1] if until else "", now)
