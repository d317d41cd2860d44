"""Changes, grouped by kind and worst first: the paragraphs of a message."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from bot.jma import areas
from bot.jma.charts import ChartType
from bot.jma.kinds import Hazard, Kind, Severity
from bot.jma.report import Family
from bot.messages import sites, where
from bot.messages.forecasts import Charts, expected_until
from bot.messages.words import COLOURS, MARKS, Words
from bot.rules.sites import Site
from bot.state.changes import OVERFLOWING, Change, ChangeType, outlook_days, urgency

_DETAILED_AREAS = 3
_HAZARD_ORDER = {hazard: position for position, hazard in enumerate(Hazard)}


@dataclass(frozen=True, slots=True)
class KindView:
    code: str
    name: str
    english: str
    hazard: str
    severity: str
    level: int | None

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class AreaView:
    code: str
    name: str
    conditions: tuple[str, ...]
    periods: tuple[str, ...]
    amounts: tuple[str, ...]
    notices: tuple[str, ...]

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Group:
    """docs/templates.md describes these fields, which are an interface."""

    change: str
    family: str
    kind: KindView
    previous: KindView | None
    in_force: bool
    name: str
    heading: str
    aside: str
    grade: int
    mark: str
    background: str
    foreground: str
    areas: tuple[AreaView, ...]
    where: tuple[str, ...]
    where_briefly: str
    sites: tuple[str, ...]
    site_lines: tuple[str, ...]
    conditions: tuple[str, ...]
    details: tuple[str, ...]
    river: str
    sighted: bool
    sighted_in: tuple[str, ...]
    issued_at: datetime
    when: str
    valid_until: datetime | None
    until: datetime | None
    until_text: str


@dataclass(frozen=True, slots=True)
class Grouper:
    words: Words
    sites: Sequence[Site]
    charts: Charts
    now: datetime

    def groups(self, changes: Iterable[Change], *, in_order_of_time: bool = False) -> list[Group]:
        members: dict[object, list[Change]] = defaultdict(list)
        for change in changes:
            members[_likeness(change), in_order_of_time and self._when(change)].append(change)
        ordered = sorted(members.values(), key=lambda alike: (-_weight(alike[0]), _HAZARD_ORDER[alike[0].hazard]))
        if in_order_of_time:
            ordered.sort(key=lambda alike: alike[0].source.sent_at)
        return [self._group(alike) for alike in ordered]

    def _group(self, changes: list[Change]) -> Group:
        first, alert, words = changes[0], changes[0].alert, self.words
        grade = int(alert.kind.severity) if first.after and first.hazard is not Hazard.OUTLOOK else 0
        views = tuple({change.alert.area_code: _area(change) for change in changes}.values())
        grouped = where.by_prefecture({view.code: view.name for view in views}, words)
        seen = {c.alert.area_code: c.alert.area_name for c in changes if c.after and c.after.sighted_here}
        towns = frozenset().union(*(areas.reach(view.code) for view in views)) if self.sites else frozenset()
        newest = max(changes, key=lambda change: change.issued_at)
        until, until_text = self._until(changes)
        return Group(
            change=first.type.value,
            family=first.source.family or "",
            kind=_kind(alert.kind),
            previous=_kind(first.before.kind) if first.before else None,
            in_force=first.after is not None,
            name=self._name(first),
            heading=self._heading(first),
            aside=self._aside(first),
            grade=grade,
            mark="🌪️" if alert.sighted and first.after else "📅" if first.hazard is Hazard.OUTLOOK else MARKS[grade],
            background=COLOURS[grade][0],
            foreground=COLOURS[grade][1],
            areas=views,
            where=tuple(where.in_full(grouped, words)),
            where_briefly=where.in_brief(grouped, words),
            sites=tuple(dict.fromkeys(site.label for site in self.sites if not site.place.towns.isdisjoint(towns))),
            site_lines=sites.lines(self.sites, towns, words),
            # Only what holds for every area: one town's 氾濫発生 must not be read as all of theirs.
            conditions=tuple(c for c in views[0].conditions if all(c in view.conditions for view in views)),
            details=self._details(views, first) if first.after else (),
            river=alert.subject if first.source.family is Family.RIVER else "",
            sighted=alert.sighted,
            sighted_in=tuple(where.in_full(where.by_prefecture(seen, words), words)),
            issued_at=newest.issued_at,
            when=self._when(newest),
            valid_until=first.valid_until,
            until=until,
            until_text=until_text,
        )

    def _when(self, change: Change) -> str:
        """A snapshot says how things stood, and not when they came to."""
        time = self.words.time(change.source.issued_at)
        return self.words.say("as_of", time=time) if change.source.snapshot else time

    def _name(self, change: Change) -> str:
        alert, words = change.alert, self.words
        name = words.kind(alert.kind) + (words["sighted"] if alert.sighted and change.after else "")
        if _overflowing(change) and OVERFLOWING not in name:
            name += words["overflowing"]
        return f"{alert.subject} {name}" if alert.kind.key.startswith("river") else name

    def _heading(self, change: Change) -> str:
        alert, words, kind = change.alert, self.words, self._name(change)
        if alert.outlook_for:
            key = "outlook" if change.after else "outlook_gone"
            days = [f"{words.day(day)}［{words['高' if high else '中']}］" for day, high in _days(change)]
            return words.say(key, hazard=words.hazard(alert.outlook_for), days=" ".join(days))
        if change.passed:
            was = self._name(replace(change, after=change.before))
            key = f"passed_{change.type}" if change.lasting else "passed"
            return words.get(key, words["passed"]).format(was=was, kind=words.kind(alert.kind))
        if change.was_until and change.valid_until:
            return words.say("extended" if change.valid_until > change.was_until else "shortened", kind=kind)
        if change.standing:
            return words.say("in_force", kind=kind)
        dropped = change.type is ChangeType.LIFTED and change.hazard is Hazard.TORNADO
        return words.say("left_out" if dropped else change.type, kind=kind)

    def _aside(self, change: Change) -> str:
        before, after = change.before, change.after
        if change.type is ChangeType.CANCELLED:
            return self.words["withdrawn"]
        if after is None and change.source.special_only:
            return self.words["special_ended"]
        if before and after and before.kind.severity != after.kind.severity and not change.passed:
            return self.words.say(f"{change.type}_from", kind=self.words.kind(before.kind))
        return ""

    def _details(self, views: Sequence[AreaView], first: Change) -> tuple[str, ...]:
        """Each line once, with the areas that it is about unless it is about all."""
        common = set.intersection(*(set(view.conditions) for view in views))
        about: dict[str, dict[str, str]] = defaultdict(dict)
        for view in views:
            lines = [self.words.listing(own)] if (own := [c for c in view.conditions if c not in common]) else []
            lines += view.notices
            if len(views) <= _DETAILED_AREAS:
                lines += [*view.periods, self.words.listing(list(view.amounts))]
            for line in filter(None, lines):
                about[line][view.code] = view.name
        return tuple(
            line if len(named) == len(views) else line + self.words.say("aside", text=self._names(named))
            for line, named in about.items()
            if first.hazard is not Hazard.OUTLOOK
        )

    def _names(self, named: dict[str, str]) -> str:
        return self.words.listing([n for names in where.by_prefecture(named, self.words).values() for n in names])

    def _until(self, changes: list[Change]) -> tuple[datetime | None, str]:
        alert = changes[0].after
        if alert is None or changes[0].source.family is not Family.WARNING or len(changes) > where.NAMED_ONE_BY_ONE:
            return None, ""
        charts = [self.charts(ChartType.TIMELINE, change.alert.area_code) for change in changes]
        ends = [expected_until(chart, c.alert, self.now) for chart, c in zip(charts, changes, strict=True) if chart]
        if not (all(charts) and all(ends)):
            return None, ""  # A timeline from before the warning may not foresee it at all.
        until, open_ended = max(filter(None, ends))
        grade = self.words[f"grade{alert.kind.severity}"]
        return until, self.words.say(
            "until_beyond" if open_ended else "until", grade=grade, time=self.words.hour(until)
        )


def _likeness(change: Change) -> object:
    alert, source = change.alert, change.source
    return (
        change.type,
        change.standing,
        alert.kind.name,
        change.before and change.after and change.before.kind.severity,
        alert.sighted,
        alert.outlook_for and (alert.outlook_for, *_days(change)),
        _overflowing(change),
        alert.topic if source.family is Family.RIVER else source.special_only and change.after is None,
        change.valid_until,
        change.was_until is None,
        change.passed and change.before and change.before.kind.name,
    )


def _days(change: Change) -> list[tuple[date, bool]]:
    return sorted(outlook_days([change.after]).items())


def _overflowing(change: Change) -> bool:
    return change.after is not None and OVERFLOWING in change.after.conditions


def _weight(change: Change) -> float:
    """Warnings in force lead, then the end of a warning, then advisories, and last their ends and the outlooks."""
    if change.hazard is Hazard.OUTLOOK:
        return 0.5 * (change.alert.kind.key == "high")
    if change.passed and change.after is None:
        return 0.9 if change.urgency < Severity.WARNING else 1.5
    now: float = urgency(change.after) if change.after else 0
    worsening = change.type in (ChangeType.ISSUED, ChangeType.RAISED)
    if worsening and change.hazard is Hazard.TORNADO:
        now = max(now, 2.8)  # It must not hide behind a lifting, which reads as the all-clear.
    was_warning = change.urgency >= Severity.WARNING
    return max(now + 0.1 * worsening, (2.2 + 0.1 * change.urgency) if was_warning else 1)


def _kind(kind: Kind) -> KindView:
    return KindView(kind.code, kind.name, kind.english, kind.hazard.value, kind.severity.word, kind.level)


def _area(change: Change) -> AreaView:
    alert, details = change.alert, change.details
    extras = (details.periods, details.amounts, details.notices) if details else ((), (), ())
    conditions = alert.conditions if change.hazard is not Hazard.OUTLOOK else ()
    return AreaView(alert.area_code, alert.area_name, conditions, *extras)
