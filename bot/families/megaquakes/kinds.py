"""What JMA says of the chance of a great earthquake. It gives these no severity, so those are ours."""

from dataclasses import dataclass
from datetime import timedelta

from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "megaquake"
NANKAI = "南海トラフ地震臨時情報"

# An inquiry is open until the next announcement, which has another EventID. So all inquiries share this topic.
INQUIRY_TOPIC = "nankai inquiry"

# No telegram ends the government's call for care, so these say only how long we keep it in view.
_ONE_WEEK = timedelta(days=7, hours=12)
_TWO_WEEKS = timedelta(days=14, hours=12)
_NEWS_KEPT = timedelta(days=1)


def _kind(key: str, code: str, name: str, severity: Severity, lasts: Lasts = Lasts.AS_AN_EVENT) -> Kind:
    return Kind(key, code, name, NAME, severity, NAME, lasts)


FOLLOW_UP = _kind("nankai_follow_up", "210", "南海トラフ地震関連解説情報", Severity.ADVISORY)
INQUIRY = _kind("nankai_inquiry", "111", f"{NANKAI}（調査中）", Severity.WARNING)
# As severe as the inquiry, so that a rule which hears of that hears how it came out.
INQUIRY_CLOSED = _kind("nankai_inquiry_closed", "190", f"{NANKAI}（調査終了）", Severity.WARNING)
ATTENTION = _kind("nankai_attention", "130", f"{NANKAI}（巨大地震注意）", Severity.WARNING, Lasts.UNTIL_A_TIME)
SUBSEQUENT = _kind("subsequent_quake", "VYSE60", "北海道・三陸沖後発地震注意情報", Severity.WARNING, Lasts.UNTIL_A_TIME)
ALERT = _kind("nankai_alert", "120", f"{NANKAI}（巨大地震警戒）", Severity.DANGER, Lasts.UNTIL_A_TIME)

KINDS = (FOLLOW_UP, INQUIRY, INQUIRY_CLOSED, ATTENTION, SUBSEQUENT, ALERT)


def kept_for(kind: Kind) -> timedelta:
    if kind.key in (ATTENTION.key, SUBSEQUENT.key):
        return _ONE_WEEK
    if kind.key in (FOLLOW_UP.key, INQUIRY_CLOSED.key):
        return _NEWS_KEPT
    # The call after 巨大地震警戒 runs two weeks. An inquiry is kept this long only if its outcome never reaches us.
    return _TWO_WEEKS


@dataclass(frozen=True)
class Issue(Facts):
    """Which telegram of a series this is. Its text is the Source's, since it is the same for every town."""

    tag = "megaquake_issue"

    serial: str = ""
    words: int = 0  # a checksum of the text
    last: bool = False  # a follow-up after which no more are planned, or which says that the call for care is over


def issue_of(alert: Alert) -> Issue:
    return alert.facts if isinstance(alert.facts, Issue) else Issue()
