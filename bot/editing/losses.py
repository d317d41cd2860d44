"""What a team is told today, and would no longer be told after a change."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from bot.editing.naming import label_of, some_of
from bot.families import KINDS
from bot.jma import areas
from bot.language import current, tr
from bot.messages.words import WORDS
from bot.model.kinds import Kind, Severity
from bot.rules.coverage import Coverage, turning_points
from bot.rules.stages import Entry
from bot.rules.teams import DailyReport, Rule, Team

_YEAR = 366


def losses(old: Team, new: Team | None, today: date) -> list[str]:
    if new is None:
        return [tr("Nothing will be watched for {team} any more.", team=old.name)]
    found = (
        *_places(old, new),
        *_kinds(old, new, today),
        *_stages(old, new),
        *_readers(old, new),
        *_reports(old, new, today),
        *_holds(old, new, today),
    )
    return list(dict.fromkeys(found))


def _telling(team: Team) -> list[Rule]:
    return [rule for rule in team.rules if rule.tells_news]


def _towns(team: Team) -> frozenset[str]:
    return frozenset[str]().union(*(rule.selection.every_town for rule in _telling(team)))


def _places(old: Team, new: Team) -> Iterator[str]:
    towns = sorted((_towns(old) - _towns(new)).intersection(areas.places()))
    if towns:
        names = some_of(areas.places()[town].name for town in towns)
        yield tr("These places will no longer be watched: {places}", places=names)
    kept = {(site.label, site.place) for rule in new.rules for site in rule.sites}
    sites = [site.label for rule in old.rules for site in rule.sites if (site.label, site.place) not in kept]
    if sites:
        yield tr("These sites will no longer be watched where they now are: {sites}", sites=some_of(sites))


def _kinds(old: Team, new: Team, today: date) -> Iterator[str]:
    """Only the places that stay count here, since the others are named already."""
    windows = [window for rule in (*old.rules, *new.rules) for window in rule.active]
    coverage, staying = Coverage(new, today, turning_points(windows, today, _YEAR)), _towns(new)
    unheard: set[Kind] = set()
    for rule in _telling(old):
        towns = rule.selection.every_town & staying
        if rule.selection.topics or not rule.selection.wants_beginnings:
            if towns and not any(_asks_the_same(other, rule, towns) for other in _telling(new)):
                yield _may_stop(rule)
        elif towns:
            match = replace(rule.selection, areas=towns)
            unheard.update(kind for kind in rule.kinds if not coverage.hears(rule, match, kind))
    for before, after in _namesakes(old, new):
        if _may_be_narrowed(before, after) and unheard.isdisjoint(before.kinds):
            yield _may_stop(before)
    in_part = {kind for kind in unheard if any(rule.selection.admits(kind) for rule in _telling(new))}
    if unheard - in_part:
        yield tr("These will no longer be told: {kinds}", kinds=_names(unheard - in_part))
    if in_part:
        yield tr("These will no longer be told in some places, hours or cases: {kinds}", kinds=_names(in_part))


def _may_be_narrowed(old: Rule, new: Rule) -> bool:
    """A family's key can narrow a rule in a way that no kind shows, as by dropping a coast."""
    before, after = old.selection, new.selection
    if before.areas == after.areas:
        return old.kinds == new.kinds and before.filters != after.filters
    # A filter may hold the rule's own places, so with other places only what it adds can be compared.
    further = frozenset[str]().union(*(own.further_towns() for own in before.filters))
    return new.in_sight is not None and not further <= new.in_sight


def _may_stop(rule: Rule) -> str:
    return tr("What the rule {rule} asks for now may no longer be told.", rule=rule.name)


def _asks_the_same(new: Rule, old: Rule, towns: frozenset[str]) -> bool:
    asked, wanted = ((rule.selection.topics, rule.selection.statuses, rule.kinds) for rule in (new, old))
    return asked == wanted and towns <= new.selection.every_town


def _names(kinds: set[Kind]) -> str:
    gravest_first = sorted((kind for kind in KINDS if kind in kinds), key=lambda kind: -kind.severity)
    return some_of(map(WORDS[current()].kind, gravest_first))


def _stages(old: Team, new: Team) -> Iterator[str]:
    before, after = (
        [entry for entry in team.stages.entries if entry.rules] if team.stages else [] for team in (old, new)
    )
    names = {entry.name for entry in after}
    narrowed = [entry.name for entry in before if not any(_takes_in(other, entry) for other in after)]
    if set(narrowed) - names:
        gone = some_of(name for name in narrowed if name not in names)
        yield tr("These stages will no longer be declared: {stages}", stages=gone)
    if names.intersection(narrowed):
        changed = some_of(name for name in narrowed if name in names)
        yield tr("These stages may no longer be declared when they now are: {stages}", stages=changed)


def _takes_in(new: Entry, old: Entry) -> bool:
    """Return whether the entry holds for all the kinds, and at the same times, as the old one."""
    kinds, old_kinds = ({kind for rule in entry.rules for kind in rule.kinds} for entry in (new, old))
    timing, old_timing = ((entry.at, entry.linger, entry.since is None) for entry in (new, old))
    return timing == old_timing and (kinds == old_kinds or (new.name == old.name and kinds > old_kinds))


def _readers(old: Team, new: Team) -> Iterator[str]:
    staying = {target.destination for target in new.targets()}
    gone = [target.destination for target in old.targets() if target.destination not in staying]
    if gone:
        yield tr("Nothing more will be sent to {destinations}", destinations=some_of(map(label_of, gone)))
    for before, after in _namesakes(old, new):
        dropped = (before.destinations - after.destinations) & staying
        if dropped:
            names = some_of(sorted(map(label_of, dropped)))
            yield tr("The rule {rule} will no longer send to {destinations}", rule=before.name, destinations=names)


def _reports(old: Team, new: Team, today: date) -> Iterator[str]:
    def times(reports: Iterable[DailyReport]) -> set[tuple[str, date]]:
        days = [moment.date() for moment in turning_points((), today, _YEAR)]
        distinct = {(report.times_of_day, report.days) for report in reports}
        return {(at, day) for ats, window in distinct for at in ats for day in days if window.on(day)}

    dropped = sorted({at for at, _ in times(old.reports) - times(new.reports)})
    if dropped:
        yield tr("The report at {times} will no longer be sent on some or all of its days.", times=some_of(dropped))


def _holds(old: Team, new: Team, today: date) -> Iterator[str]:
    held = set()
    for before, after in _namesakes(old, new):
        moments = turning_points((quiet.window for quiet in (*before.quiet_hours, *after.quiet_hours)), today)
        for severity in {kind.severity for kind in after.kinds}:
            by_day = (moment for moment in moments if after.is_active(moment))
            if any(after.hold(severity, at, False) and not before.hold(severity, at, False) for at in by_day):
                held.add(severity)
    if held:
        gravest = WORDS[current()].severity(Severity(max(held)))
        yield tr("Quiet hours will hold some news that is now sent at once, up to this grade: {grade}", grade=gravest)


def _namesakes(old: Team, new: Team) -> list[tuple[Rule, Rule]]:
    by_name = {rule.name: rule for rule in new.rules}
    return [(rule, by_name[rule.name]) for rule in old.rules if rule.name in by_name]
