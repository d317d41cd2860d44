"""A stage is a team's own word for what it does, such as 自宅待機. It is never JMA's."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from bot.model.changes import Change
from bot.model.kinds import Severity

SiteKey = tuple[str, str]  # A label and an address make one site.
WHOLE_TEAM: SiteKey = ("", "")  # A team with no list of sites has its one stage under this key.


@dataclass(frozen=True, slots=True)
class Standing:
    """The stage of one site at one moment, and what it rests on."""

    name: str  # If the stage is not `known`, this says so in the team's language.
    presumed: str  # This is the stage that the data in hand gives, whether or not that is proven.
    rank: int  # This is the rank of `presumed`. The normal stage has 0, and a graver one has more.
    known: bool = True
    in_passing: bool = False  # It has been unknown for only a moment, as it is while any telegram is downloaded.
    undecided: bool = False  # A time of decision has come while it was unknown.
    ordinary: bool = False  # Its entry has no `match`, so only the calendar has chosen it.
    entry: str = ""  # This is a digest of what its entry asks, by which a renamed stage is recognised.
    message: str = ""
    causes: tuple[Change, ...] = ()  # Each is an alert as it stands, or as it stood when it counted.
    at: datetime | None = None  # The causes were in force at this time.
    since: datetime | None = None  # The causes were in force, or happened, after this time.
    until: datetime | None = None  # The causes have ended, and the stage lingers until this time.
    lapses: datetime | None = None  # The stage ends by itself at this midnight.
    as_of: datetime | None = None  # The causes were last known to be in force at this time.
    # A telegram that was issued by the first time came at the second, and changed what was so at the first.
    late: tuple[datetime, datetime] | None = None

    @property
    def urgency(self) -> Severity:
        return max((cause.urgency for cause in self.causes), default=Severity.ADVISORY)


@dataclass(frozen=True, slots=True)
class StageMove:
    """One site has changed its stage, whether or not anyone is told of that."""

    team: str
    site: str  # This is its label, or empty for a team with no list.
    address: str
    standing: Standing  # Its name is empty if the site, or the team's table of stages, is gone.
    previous: str
    at: datetime

    @property
    def name(self) -> str:
        return self.standing.name

    @property
    def rank(self) -> int:
        return self.standing.rank

    @property
    def known(self) -> bool:
        return self.standing.known

    @property
    def causes(self) -> tuple[Change, ...]:
        return self.standing.causes


@dataclass(frozen=True, slots=True)
class ShownStage:
    """What a message says of those of its reader's sites that are alike in their stage, and in how they came to it."""

    standing: Standing  # It has the causes of all these sites.
    previous: str  # This is what the reader was last told. It is the present name if that has not changed.
    sites: tuple[str, ...]  # These are labels. A team with no list has none.
    changed: bool = False
    rises: bool = False
    corrects: datetime | None = None  # A late telegram has changed what was so at this time.

    @property
    def in_passing(self) -> bool:
        """It is unknown only for the moment, and nothing suggests that it has changed."""
        return self.standing.in_passing

    def as_json(self) -> dict[str, Any]:
        standing = self.standing
        times = {"at": standing.at, "since": standing.since, "until": standing.until, "corrects": self.corrects}
        return {
            "name": standing.name,
            "previous": self.previous,
            "sites": list(self.sites),
            "known": standing.known,
            "causes": list(dict.fromkeys(cause.alert.kind.name for cause in standing.causes)),
            **{key: moment.isoformat() for key, moment in times.items() if moment},
        }
