"""JMA's sentences, each kept with the coasts that it was said of, and our English for them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bot.families.tsunami.kinds import WARNING, facts_of
from bot.model.changes import Change
from bot.model.reports import CANCELLATION, Alert, Details
from bot.model.words import Words

MAY_BE_HIGHER = "場所によっては津波の高さが「予想される津波の高さ」より高くなる可能性があります。"
TIDE = "津波と満潮が重なると"  # Both of JMA's sentences about the tide begin so.
_NONE_ANYWHERE = "現在、大津波警報・津波警報・津波注意報を発表している沿岸はありません。"
_SLIGHT_CHANGE = "津波予報（若干の海面変動）"

# The keys are JMA's fixed comments (固定付加文), line by line.
TRANSLATIONS = {
    "大きな津波が襲い甚大な被害が発生します。": "A huge tsunami will strike and cause devastating damage.",
    "津波による被害が発生します。": "A tsunami will cause damage.",
    "沿岸部や川沿いにいる人はただちに高台や避難ビルなど安全な場所へ避難してください。": (
        "If you are on the coast or by a river, evacuate at once to a safe place such as high ground or an "
        "evacuation building."
    ),
    "津波は繰り返し襲ってきます。警報が解除されるまで安全な場所から離れないでください。": (
        "Tsunami waves strike again and again. Do not leave the safe place until the warning is lifted."
    ),
    "海の中や海岸付近は危険です。": "It is dangerous in the sea and near the shore.",
    "海の中にいる人はただちに海から上がって、海岸から離れてください。": (
        "If you are in the sea, get out at once and move away from the shore."
    ),
    "潮の流れが速い状態が続きますので、注意報が解除されるまで海に入ったり海岸に近づいたりしないようにしてください。": (
        "Currents will stay fast. Do not enter the sea or go near the shore until the advisory is lifted."
    ),
    MAY_BE_HIGHER: "In places the tsunami may be higher than expected.",
    "津波と満潮が重なると、津波はより高くなりますので一層厳重な警戒が必要です。": (
        "A tsunami is higher when it meets the high tide, so be all the more on your guard."
    ),
    "津波と満潮が重なると、津波はより高くなりますので十分な注意が必要です。": (
        "A tsunami is higher when it meets the high tide, so take great care."
    ),
    "場所によっては、観測した津波の高さよりさらに大きな津波が到達しているおそれがあります。": (
        "In places, a tsunami higher than those observed may have arrived."
    ),
    "今後、津波の高さは更に高くなることも考えられます。": "The tsunami may yet grow higher.",
    "津波による潮位変化が観測されてから最大波が観測されるまでに数時間以上かかることがあります。": (
        "The highest wave can come several hours or more after the first change in sea level."
    ),
    "若干の海面変動が予想されますが、被害の心配はありません。": (
        "Slight changes in sea level are expected, but no damage."
    ),
    "今後若干の海面変動があるかもしれません。": "There may be slight changes in sea level.",
    "今後若干の海面変動があるかもしれませんが、被害の心配はありません。": (
        "There may be slight changes in sea level, but no damage is expected."
    ),
    "今後もしばらく海面変動が続くと思われます。": "Changes in sea level are likely to go on for some time.",
    "今後もしばらく海面変動が続くと思われますので、海水浴や磯釣り等を行う際は注意してください。": (
        "Changes in sea level are likely to go on for some time, so take care if you swim or fish from the rocks."
    ),
    "今後もしばらく海面変動が続くと思われますので、磯釣り等を行う際は注意してください。": (
        "Changes in sea level are likely to go on for some time, so take care if you fish from the rocks."
    ),
}


@dataclass(frozen=True)
class Comment:
    """A VTSE41's comment, which has a paragraph for each grade that stands anywhere in Japan."""

    text: str
    unsettled: frozenset[str]  # These are the codes of the coasts for which slight changes in sea level are forecast.

    @cached_property
    def _by_grade(self) -> dict[str, tuple[str, ...]]:
        paragraphs = (paragraph.split() for paragraph in re.split(r"\n\s*\n| \u3000 ", self.text))
        return {lines[0].strip("＜＞"): tuple(lines[1:]) for lines in paragraphs if lines and lines[0].startswith("＜")}

    def details(self, alert: Alert) -> Details | None:
        """Choose the lines for the alert's own grade or, once it has ended, for what is left on its own coasts."""
        if alert.in_force:
            lines = self._by_grade.get(alert.kind.name, ())
            if lines and MAY_BE_HIGHER in self.text:
                lines = (*lines, MAY_BE_HIGHER)
        elif any(coast.code in self.unsettled for coast in facts_of(alert).coasts):
            lingering = (line for line in self.text.split() if line.startswith("今後") and "海面変動" in line)
            lines = (*self._by_grade.get(_SLIGHT_CHANGE, ()), *lingering)
        else:
            lines = ()
        return Details(advice=tuple(dict.fromkeys(lines))) if lines else None


def caveats(comment: str) -> tuple[str, ...]:
    """Take from a VTSE51's comment what is said of every coast that has a grade."""
    return tuple(line for line in comment.split() if line != _NONE_ANYWHERE)


def headline(changes: Sequence[Change], words: Words) -> str:
    """A VTSE41 has one headline for all Japan. It is marked as that, or left out where it belies these coasts."""
    source = changes[0].source
    if not source.headline or source.telegram != "VTSE41" or source.info_type == CANCELLATION:
        return source.headline
    in_force = [change.after for change in changes if change.after]
    warned = any(alert.kind.severity >= WARNING.severity for alert in in_force)
    ends_elsewhere = bool(in_force) and "解除" in source.headline
    stands_elsewhere = not in_force and "解除" not in source.headline
    if ends_elsewhere or stands_elsewhere or ("避難" in source.headline and not warned):
        return ""
    return words.say("tsunami_nationwide", text=source.headline)
