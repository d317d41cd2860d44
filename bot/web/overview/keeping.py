"""What is built for one state is kept, so that many open pages cost the bot little more than one."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from flask import current_app

from bot.insight import health, push
from bot.insight.health import Health
from bot.insight.overview.survey import Survey
from bot.insight.overview.team import TeamOverview
from bot.language import current
from bot.messages.words import WORDS
from bot.pipeline.troubles import TROUBLES
from bot.rules.teams import Team
from bot.store import memory, onlooking
from bot.web.instance import Instance, running

_SMALL_SHELVES = (
    *(health.FEEDS, health.BASELINE, health.CAUGHT_UP, health.READ_UP_TO, health.LAST_READ),
    *(push.SOCKET, push.AHEAD, TROUBLES),
)
_LONGEST_KEPT_SECONDS = 30  # A tick can change the state and leave no other sign.
_LONGEST_WAIT_SECONDS = 2
_NEWS_IS_UNDER_WAY_FOR = timedelta(seconds=5)
_MOST_SCREENS = 32


@dataclass
class Built:
    """The overviews and screens of one state."""

    survey: Survey
    signs: object
    made_at: float = field(default_factory=time.monotonic)
    _overviews: dict[tuple[Team, str], TeamOverview] = field(default_factory=dict)
    _screens: dict[Hashable, tuple[str, str]] = field(default_factory=dict)

    def overview(self, team: Team) -> TeamOverview:
        key = team, current()
        if key not in self._overviews:
            self._overviews[key] = TeamOverview(team, self.survey, WORDS[current()])
        return self._overviews[key]

    def screen(self, key: Hashable, draw: Callable[[], tuple[str, str]]) -> tuple[str, str]:
        """A title and a body. Those that were last asked for are kept."""
        self._screens[key] = self._screens.pop(key) if key in self._screens else draw()
        if len(self._screens) > _MOST_SCREENS:
            del self._screens[next(iter(self._screens))]
        return self._screens[key]


@dataclass(frozen=True, slots=True)
class Look:
    """The age of the data is read anew for each request, since it moves when nothing else does."""

    now: datetime
    health: Health
    built: Built


class _Keeper:
    def __init__(self) -> None:
        self._reader = onlooking.StateReader()
        self._built: Built | None = None

    def look(self, instance: Instance) -> Look:
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        while True:
            found = self._try(instance, may_wait=self._built is not None and time.monotonic() < deadline)
            if found:
                return found
            time.sleep(0.05)

    def _try(self, instance: Instance, *, may_wait: bool) -> Look | None:
        """The state changes just when a warning is on its way out, and building would take the processor from that."""
        now, built = instance.clock(), self._built
        with instance.database.visit() as connection:
            small = memory.load_ledger(connection, _SMALL_SHELVES)
            condition = health.assess(connection, small, now, instance.config.file.feed.interval)
            muted = memory.muted(connection, now)
            signs = (
                (instance.rulebook, now.replace(second=0, microsecond=0), onlooking.progress(connection), muted),
                (condition.knowledge, condition.frozen, condition.lost, small.keys(TROUBLES)),
            )
            if built is None or built.signs != signs or time.monotonic() - built.made_at > _LONGEST_KEPT_SECONDS:
                if may_wait and onlooking.is_news_under_way(connection, now - _NEWS_IS_UNDER_WAY_FOR):
                    return None
                survey = Survey(now, self._reader.read(connection), memory.load_ledger(connection), condition, muted)
                built = self._built = Built(survey, signs)
        return Look(now, condition, built)


def look() -> Look:
    """How things stand now. Call it, and use what it gives, only while it is this request's turn."""
    keeper: _Keeper = current_app.extensions.setdefault("overviews", _Keeper())
    return keeper.look(running())
