"""Changes, grouped by kind and worst first: the paragraphs of a message."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.families import FAMILIES, english_name, family_of
from bot.jma import names
from bot.jma.english import english
from bot.messages import sites
from bot.messages.prominence import order
from bot.messages.sites import Affected
from bot.model.changes import Change, ChangeType
from bot.model.family import Setting
from bot.model.kinds import Kind
from bot.model.reports import Details
from bot.model.words import COLOURS, MARKS, Words
from bot.rules.gravity import gravity
from bot.rules.teams import Rule, gravest_first

_DETAILED_AREAS = 3
_WITHDRAWN = "ℹ️"  # ⬜ would say that all is calm, and taking back an event says nothing of what else stands.
_FAMILY_FIELDS = {name: blank for family in FAMILIES for name, blank in family.template_fields.items()}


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
    advice: tuple[str, ...]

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
    where_before_name: str
    sites: tuple[str, ...]
    site_lines: tuple[str, ...]
    conditions: tuple[str, ...]
    details: tuple[str, ...]
    advice: tuple[str, ...]
    about: tuple[str, ...]
    messages: tuple[str, ...]
    note: str
    call: str
    issued_at: datetime
    when: str
    valid_until: datetime | None
    own: Mapping[str, object]  # the fields that its family has filled
    as_of: datetime | None
    graver: tuple["Group", ...]
    _affected: Affected  # The sandbox keeps a name with an underscore from templates.

    def __getattr__(self, name: str) -> object:
        """Every group has the fields of every family, so that one template can serve them all."""
        if name not in _FAMILY_FIELDS:
            raise AttributeError(name)
        return self.own.get(name, _FAMILY_FIELDS[name])


def affected_by(group: Group) -> Affected:
    return group._affected


@dataclass(frozen=True, slots=True)
class Grouper:
    setting: Setting
    site_rules: Sequence[Rule]
    speakers: Sequence[Rule] = ()
    as_of: Mapping[str, datetime] = field(default_factory=dict)  # by Change.key

    @property
    def words(self) -> Words:
        return self.setting.words

    def groups(
        self, changes: Iterable[Change], *, graver: Iterable[Change] = (), in_order_of_time: bool = False
    ) -> list[Group]:
        """Each of the `graver` alerts goes with the first group that is lesser, so that its words come before."""
        ahead = self._sorted(graver, in_order_of_time=False)
        said: set[tuple[str, str]] = set()
        groups = []
        for alike in self._sorted(changes, in_order_of_time=in_order_of_time):
            own = gravity(alike[0].after)
            before = tuple(self._graver(grave, said) for grave in ahead if gravity(grave[0].after) > own)
            ahead = [grave for grave in ahead if gravity(grave[0].after) <= own]
            groups.append(self._group(alike, said, before))
        return _with_each_about_once(groups)

    def _graver(self, changes: list[Change], said: set[tuple[str, str]]) -> Group:
        """Its heading says why it is there, or it would be taken for the news."""
        group = self._group(changes, said)
        return replace(group, heading=self.words.say("same_area", heading=group.heading))

    def _sorted(self, changes: Iterable[Change], *, in_order_of_time: bool) -> list[list[Change]]:
        members: dict[Hashable, list[Change]] = defaultdict(list)
        for change in changes if in_order_of_time else _worth_showing(changes, self.setting):
            moment = self._when(change) if in_order_of_time else None
            members[_likeness(change), moment, change.key in self.as_of].append(change)
        ordered = sorted(members.values(), key=lambda alike: order(alike[0]))
        if in_order_of_time:
            ordered.sort(key=lambda alike: alike[0].source.sent_at)
        return ordered

    def _messages(self, changes: list[Change], said: set[tuple[str, str]]) -> tuple[str, ...]:
        """The team's own words, gravest first and once for each town. `said` holds those of the groups above."""
        towns: dict[str, dict[str, str]] = defaultdict(dict)
        for rule in gravest_first(self.speakers, changes[0].alert.kind):
            for change in filter(rule.speaks_of, changes):
                towns[rule.message][change.alert.area_code] = change.alert.area_name
        lines = []
        for text, named in towns.items():
            if not said.issuperset((text, code) for code in named):
                for_all = all(change.alert.area_code in named for change in changes)
                line = self.words.say("message", team=self.speakers[0].team, text=text)
                lines.append(line if for_all else line + self.words.say("message_for", where=self._names(named)))
            said.update((text, code) for code in named)
        return tuple(lines)

    def _group(self, changes: list[Change], said: set[tuple[str, str]], graver: tuple[Group, ...] = ()) -> Group:
        first, kind, words = changes[0], changes[0].alert.kind, self.words
        wording = family_of(kind).word(changes, self.setting)
        grade = int(kind.severity) if first.after and not first.forecast else 0
        views = tuple({change.alert.area_code: _area(change) for change in changes}.values())
        grouped = names.by_prefecture({view.code: view.name for view in views}, words)
        affected = sites.affected(() if wording.everywhere else self.site_rules, changes)
        newest = max(changes, key=lambda change: change.issued_at)
        advice = dict.fromkeys(line for view in views for line in view.advice)
        briefly = wording.place_briefly or wording.place or names.in_brief(grouped, words)
        as_of = max(filter(None, (self.as_of.get(change.key) for change in changes if change.after)), default=None)
        doubt = words.say("unconfirmed", time=words.time(as_of)) if as_of else ""
        return Group(
            change=first.type.value,
            family=kind.family,
            kind=_kind(kind),
            previous=_kind(first.before.kind) if first.before else None,
            in_force=first.after is not None,
            name=self._name(first),
            heading=(wording.heading or self._heading(first)) + doubt,
            aside=self._aside(first, wording.aside),
            grade=grade,
            mark=wording.mark or (_WITHDRAWN if first.event and not first.after else MARKS[grade]),
            background=COLOURS[grade][0],
            foreground=COLOURS[grade][1],
            areas=views,
            where=(wording.place,) if wording.place else tuple(names.in_full(grouped, words)),
            where_briefly=briefly,
            where_before_name=wording.place_before_name or briefly,
            sites=tuple(dict.fromkeys(site.label for site in affected.sites)),
            site_lines=sites.lines(affected.sites, affected.towns, words),
            conditions=_common_conditions(views),
            details=self._details(views) if first.after and not first.forecast else (),
            advice=self._advice(advice) if first.after else (),
            about=wording.about,
            messages=() if wording.is_over else self._messages(changes, said),
            note=wording.note,
            call=self._call(first),
            issued_at=newest.issued_at,
            when=self._when(newest),
            valid_until=first.valid_until,
            own=wording.fields,
            as_of=as_of,
            graver=graver,
            _affected=affected,
        )

    def _call(self, change: Change) -> str:
        if change.after is None or change.type is ChangeType.UNWATCHED:
            return ""
        parts = family_of(change.after.kind).parts(change.after)
        calls = (family_of(part.kind).call_to_act(part, self.words) for part in parts)
        return next((self.words.say("call", text=call) for call in calls if call), "")

    def _advice(self, lines: Iterable[str]) -> tuple[str, ...]:
        """JMA's own words always stand. In English, our translation goes before them."""
        shown = []
        for line in lines:
            translations = (family.translation(line) for family in FAMILIES if self.words.english)
            translated = next(filter(None, translations), "")
            if translated:
                shown.append(self.words.say("translated", text=translated))
            shown.append(line)
        return tuple(shown)

    def _when(self, change: Change) -> str:
        """A snapshot says how things stood, and not when they came to."""
        time = self.words.time(change.source.issued_at)
        return self.words.say("as_of", time=time) if change.source.snapshot else time

    def _name(self, change: Change) -> str:
        return family_of(change.alert.kind).name_of(change.alert, self.words, ended=change.after is None)

    def _heading(self, change: Change) -> str:
        words, kind = self.words, self._name(change)
        if change.passed:
            was = self._name(replace(change, after=change.before))
            key = f"passed_{change.type}" if change.lasting else "passed"
            return words.get(key, words["passed"]).format(was=was, kind=words.kind(change.alert.kind))
        if change.was_until and change.valid_until:
            return words.say("extended" if change.valid_until > change.was_until else "shortened", kind=kind)
        return words.say("in_force" if change.standing else change.type, kind=kind)

    def _aside(self, change: Change, from_family: str) -> str:
        before, after = change.before, change.after
        if change.type is ChangeType.CANCELLED:
            return self.words["withdrawn"]
        if from_family or change.passed or change.event or before is None or after is None:
            return from_family
        if before.kind.severity == after.kind.severity:
            return ""
        key = "raised_from" if after.kind.severity > before.kind.severity else "lowered_from"
        return self.words.say(key, kind=self.words.kind(before.kind))

    def _details(self, views: Sequence[AreaView]) -> tuple[str, ...]:
        """Each line once, with the areas that it is about unless it is about all."""
        words, common = self.words, _common_conditions(views)
        about: dict[str, dict[str, str]] = defaultdict(dict)
        for view in views:
            own_conditions = [condition for condition in view.conditions if condition not in common]
            lines = [words.listing(own_conditions), *view.notices]
            if len(views) <= _DETAILED_AREAS:
                lines += [*self._said(view.periods), words.listing(self._said(view.amounts))]
            for line in filter(None, lines):
                about[line][view.code] = view.name
        return tuple(
            line if len(named) == len(views) else line + words.say("aside", text=self._names(named))
            for line, named in about.items()
        )

    def _said(self, lines: Iterable[str]) -> list[str]:
        return [english(line) if self.words.english else line for line in lines]

    def _names(self, named: dict[str, str]) -> str:
        grouped = names.by_prefecture(named, self.words)
        return self.words.listing([name for listed in grouped.values() for name in listed])


def _with_each_about_once(groups: Iterable[Group]) -> list[Group]:
    shown: set[tuple[str, ...]] = set()
    result = []
    for group in groups:
        result.append(replace(group, about=()) if group.about and group.about in shown else group)
        shown.add(group.about)
    return result


def _worth_showing(changes: Iterable[Change], setting: Setting) -> list[Change]:
    by_family: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        by_family[change.alert.kind.family].append(change)
    return [
        shown
        for own in by_family.values()
        for shown in family_of(own[0].alert.kind).worth_showing(own, setting.filters)
    ]


def _likeness(change: Change) -> Hashable:
    kind, before = change.alert.kind, change.before
    if change.event:  # What matters is how bad it was, and not what was said before.
        return change.type is ChangeType.CANCELLED, kind.name, family_of(kind).likeness(change)
    came_from = before.kind.severity if before and change.after else None
    passed = before.kind.name if before and change.passed else None
    end = change.valid_until, change.was_until is None
    return change.type, change.standing, kind.name, came_from, passed, end, family_of(kind).likeness(change)


def _common_conditions(views: Sequence[AreaView]) -> tuple[str, ...]:
    """Only what holds for every area: one town's condition must not be read as all of theirs."""
    return tuple(condition for condition in views[0].conditions if all(condition in v.conditions for v in views))


def _kind(kind: Kind) -> KindView:
    return KindView(kind.code, kind.name, english_name(kind), kind.hazard, kind.severity.word, kind.level)


def _area(change: Change) -> AreaView:
    alert, details = change.alert, change.details or Details()
    conditions = () if change.forecast else alert.conditions
    return AreaView(
        alert.area_code, alert.area_name, conditions, details.periods, details.amounts, details.notices, details.advice
    )
