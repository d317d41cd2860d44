"""What is read from the database once, and then serves every team's overview."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from bot.families import TYPES
from bot.insight.health import READ_UP_TO, Health
from bot.model import watches
from bot.model.changes import Change
from bot.model.charts import Chart
from bot.pipeline.events import Noteworthy
from bot.pipeline.ledger import Ledger
from bot.pipeline.step import CHARTS
from bot.pipeline.troubles import TROUBLES, Trouble
from bot.sources.wanted import NATIONWIDE, SNAPSHOT
from bot.state.sheets import State


@dataclass(frozen=True)
class Survey:
    now: datetime
    state: State
    ledger: Ledger
    health: Health
    muted: dict[str, datetime]

    @cached_property
    def events(self) -> Noteworthy:
        return Noteworthy(self.state)

    @cached_property
    def troubles(self) -> dict[str, Trouble]:
        return {key: trouble for key, trouble in self.ledger.items(TROUBLES) if not trouble.passing}

    def chart(self, type_: str, area_code: str) -> Chart | None:
        return self.ledger.get(CHARTS, f"{type_} {area_code}")

    def as_of(self, change: Change) -> datetime | None:
        """When the alert was last known to be in force, or None if it is known to be so now.

        What no rule asks for has no telegrams of its own downloaded, and is as old as the last snapshot.
        """
        freshness = self.health.knowledge.freshness
        moment = freshness.as_of(change) if change.present else None
        if moment is None or self._snapshot_at is None or change.hazard not in TYPES[SNAPSHOT].hazards:
            return moment
        watch = change.hazard, change.alert.area_code[:2]
        is_followed = freshness.followed is None or watches.includes(freshness.followed, watch)
        return moment if is_followed else max(moment, self._snapshot_at)

    @cached_property
    def _snapshot_at(self) -> datetime | None:
        return self.ledger.get(READ_UP_TO, f"{SNAPSHOT} {NATIONWIDE}")
