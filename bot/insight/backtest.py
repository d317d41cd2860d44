"""How often rules would have spoken."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from hashlib import sha256
from pathlib import Path

from bot.families import TYPES, reading
from bot.jma import feeds
from bot.language import tr
from bot.model.clock import JST
from bot.model.letters import Placement
from bot.model.limits import MB
from bot.model.reports import OtherTypeError, UnreadableError
from bot.model.telegram_types import Haste
from bot.network import http
from bot.pipeline.step import Step
from bot.settings.config import FeedConfig
from bot.sources import atom, wanted
from bot.sources.atom import Entry
from bot.sources.client import FeedClient
from bot.sources.wanted import SNAPSHOT, Interest

_FEED_LIFE = timedelta(minutes=30)
_CACHE_LIFE = timedelta(days=14)


@dataclass
class Fetch:
    """Brings the last days' telegrams into a cache folder, each at most once."""

    config: FeedConfig
    interest: Interest
    cache: Path
    now: datetime
    depended_on: Callable[[str, str], bool] = lambda telegram, office: False  # charts that some rule reads
    received: int = 0
    failures: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._client = FeedClient(self.config.base_url, self.config.timeout)
        self.cache.mkdir(parents=True, exist_ok=True)
        for path in self.cache.glob("*.xml"):
            if self._age(path) > _CACHE_LIFE:
                path.unlink()

    def entries(self, days: int) -> list[Entry]:
        """Without snapshots and the charts that no rule reads, which are nearly all of a week's 3 GB."""
        prefectures = {prefecture or "" for _, prefecture in self.interest.hazards}
        charts = {code for code in TYPES for prefecture in prefectures if self.depended_on(code, prefecture)}
        types = [t for t in TYPES.values() if t.code in charts or not (t.snapshot or t.haste is Haste.BACKGROUND)]
        names = dict.fromkeys((feeds.MAIN.name, *(type_.feed for type_ in types if self.interest.wants(type_.code))))
        listed: dict[str, Entry] = {}
        for name in names:
            entries = (*self._feed(feeds.BY_NAME[name].long_name, _FEED_LIFE), *self._feed(name, timedelta(0)))
            listed |= {entry.id: entry for entry in entries}
        return [
            entry
            for entry in listed.values()
            if self.interest.wants(entry.telegram, entry.office)
            and entry.telegram != SNAPSHOT
            and (wanted.haste_of(entry) is not Haste.BACKGROUND or self.depended_on(entry.telegram, entry.office))
            and entry.published_at >= self.now - timedelta(days=days)
        ]

    def _feed(self, name: str, life: timedelta) -> Sequence[Entry]:
        url = f"{self.config.base_url}{name}.xml"
        path = self._path(url, name)
        data = path.read_bytes() if path.exists() and timedelta(0) <= self._age(path) < life else None
        try:
            feed = atom.parse(body := data or self._client.document(url), url, self.now)
        except UnreadableError as error:
            raise http.HttpError(f"{name}.xml: {error}") from None
        if data is None:
            _write(path, body)
        return feed.entries

    def download(self, entries: Sequence[Entry], advance: Callable[[], None]) -> list[Path]:
        with ThreadPoolExecutor(4) as pool:
            paths = []
            for path in pool.map(self._download, entries):
                paths += [path] if path else []
                advance()
        self.received += self._client.http.take_received()
        return paths

    def _download(self, entry: Entry) -> Path | None:
        path = self._path(entry.url, entry.telegram)
        if path.exists():
            return path
        self.received += self._client.http.take_received()
        if self.received > self.config.daily_budget_mb * MB:
            self.failures.append(tr("{url}: not downloaded, as feed.daily_budget_mb is used up", url=entry.url))
            return None
        try:
            reading.read(body := self._client.telegram(entry.url), entry.url)
        except OtherTypeError as other:
            self.failures.append(tr("{url}: {type} is not a type that Keiho alerts on", url=entry.url, type=other))
            return None
        except (http.HttpError, UnreadableError) as error:
            self.failures.append(f"{entry.url}: {error}")
            return None
        _write(path, body)
        return path

    def _path(self, url: str, label: str) -> Path:
        return self.cache / f"{sha256(url.encode()).hexdigest()[:24]}_{label}.xml"

    def _age(self, path: Path) -> timedelta:
        return self.now - datetime.fromtimestamp(path.stat().st_mtime, JST)


def _write(path: Path, data: bytes) -> None:
    partial = path.with_suffix(".part")
    partial.write_bytes(data)
    partial.replace(path)


def stages_entered(steps: Iterable[Step], into: dict[str, dict[str, set[date]]]) -> Iterator[Step]:
    """Pass the steps on, and note for each team and stage the days on which some site entered it."""
    for step in steps:
        for move in step.stage_moves:
            if move.causes:
                days = into.setdefault(move.team, {}).setdefault(move.name, set())
                days.add(move.at.astimezone(JST).date())
        yield step


def messages_per_day(steps: Iterable[Step]) -> Counter[tuple[str, date]]:
    """For each team and day, the messages that its busiest destination would have got."""
    counts = Counter(
        (letter.team, step.now.astimezone(JST).date(), letter.destination)
        for step in steps
        for letter in step.letters
        if letter.placement is not Placement.EDIT and not letter.first_page
    )
    busiest: Counter[tuple[str, date]] = Counter()
    for (team, day, _), count in counts.items():
        busiest[team, day] = max(busiest[team, day], count)
    return busiest
