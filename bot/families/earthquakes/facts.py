"""What is known of a quake, and of its shaking in one town."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto

from bot.model.records import Facts
from bot.model.reports import Alert


@dataclass(frozen=True)
class Hypocentre:
    place: str
    depth_km: int | None
    magnitude: str  # "5.7", or JMA's words where it gives no number
    telegram: str  # the type that gave it
    sent_at: datetime


@dataclass(frozen=True)
class Comment:
    """JMA's fixed sentences, among them its word on tsunami."""

    lines: tuple[str, ...]
    codes: tuple[str, ...]
    telegram: str
    sent_at: datetime
    explanation: str = ""  # what JMA has written freely, such as why a value was wrong


@dataclass(frozen=True)
class Quake:
    event_id: str
    at: datetime  # JMA's ○時○分ころ
    strongest: str = ""  # the highest intensity anywhere
    hypocentre: Hypocentre | None = None
    comment: Comment | None = None
    earlier_ids: tuple[str, ...] = ()
    first_at: datetime | None = field(default=None, repr=False)  # its time under the first of those ids


@dataclass(frozen=True)
class Shaking(Facts):
    tag = "shaking"

    quake: Quake
    region: str = ""  # its name
    provisional: bool = False  # the value is the region's strongest
    silent: bool = False  # a station that is thought to be at 5弱 or more has not reported
    assumed: bool = False  # and the value rests on that alone
    whole_city: bool = False  # the value is of a whole municipality, of which the town is one part
    unlisted: bool = False  # JMA's newest list of towns omits it, so the value is its region's or an earlier one
    withdrawn: bool = False  # JMA has taken the value back; only what a change starts from has this

    @property
    def measured(self) -> bool:
        """Whether the value was measured in the town itself."""
        return not (self.provisional or self.assumed)


class Says(Enum):
    REGIONS = auto()
    HYPOCENTRE = auto()
    TOWNS = auto()
    LONG_PERIOD = auto()


@dataclass(frozen=True)
class Announcement(Facts):
    """A telegram as a whole."""

    tag = "quake_announcement"

    says: Says
    quake: Quake


def shaking(alert: Alert) -> Shaking:
    if not isinstance(alert.facts, Shaking):
        raise TypeError(f"{alert.kind.name} is no earthquake's")
    return alert.facts
