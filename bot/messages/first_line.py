"""The first line, which must be true by itself on a lock screen, and the sentence that says that nothing remains."""

from dataclasses import replace

from bot.jma import areas
from bot.messages import many_sites
from bot.messages.groups import Group, Grouper
from bot.model.changes import ChangeType
from bot.model.kinds import Severity
from bot.model.letters import Purpose
from bot.model.reports import CORRECTION
from bot.model.words import MARKS, Words
from bot.rules.gravity import comes_first
from bot.rules.notices import Notice, is_warning
from bot.rules.teams import UNCHARTED

DOUBT = "⚠️"
_CAME_AND_WENT = "🔸"  # ⬜ would be read as "carry on as usual".

_WITHOUT_WEATHER = (Purpose.BLIND, Purpose.UNREAD_SITES, Purpose.TROUBLE, Purpose.RECOVERY, Purpose.TEST)


def title(notice: Notice, groups: list[Group], in_force: list[Group] | None, grouper: Grouper) -> str:
    line = _with_what_passed(notice, groups, in_force, grouper)
    # The worst event of each family is named, since any warning in force can lead in its place.
    events = {group.family: group for group in reversed(grouper.groups(notice.events))}
    for event in reversed(events.values()):
        if event.heading not in line:
            line = _followed_by(line, event, grouper.words).replace(MARKS[0], _CAME_AND_WENT, 1)
    line = _with_what_runs_on(line, notice, grouper)
    if notice.lists and any(shown.standing.causes for shown in notice.stages):
        line = line.replace(MARKS[0], _CAME_AND_WENT, 1)
    return line + _doubt_left_unsaid(line, notice, grouper.words)


def _with_what_runs_on(line: str, notice: Notice, grouper: Grouper) -> str:
    """An alert that runs out by itself, as a rainband's does, is no warning in force, but ⬜ would still belie it."""
    if notice.situation is None or MARKS[0] not in line:
        return line
    severe = [change for change in notice.situation.watched if change.alert.kind.severity >= Severity.WARNING]
    if not severe:
        return line
    return _followed_by(line, grouper.groups(severe)[0], grouper.words).replace(MARKS[0], _CAME_AND_WENT, 1)


def caution(notice: Notice, groups: list[Group], grouper: Grouper) -> str:
    """What is added to a first line that a team's template has written in place of the title."""
    if not groups:
        return ""
    line = _remainders(_graver_named(notice, groups[0], grouper), groups[0], grouper.words)
    if groups[0].as_of:
        return grouper.words.say("unconfirmed", time=grouper.words.time(groups[0].as_of)) + line
    return line + _doubt_left_unsaid(line, notice, grouper.words)


def _doubt_left_unsaid(line: str, notice: Notice, words: Words) -> str:
    """What the line names is dated there. If only the body has something unconfirmed, the line says that."""
    shown = {change.key for change in notice.shown}
    moments = [moment for key, moment in notice.as_of if key in shown]
    if not moments or any(words.time(moment) in line for moment in set(moments)):
        return ""
    return words.say("partly_unconfirmed", time=words.time(min(moments)))


def _with_what_passed(notice: Notice, groups: list[Group], in_force: list[Group] | None, grouper: Grouper) -> str:
    """A report also names the worst warning that came and went, or a forecast: a day can be closed on either."""
    passed = notice.retrospect.notable if notice.retrospect else ()
    standing = max((group.grade for group in in_force or ()), default=0)
    worse = [change for change in passed if change.urgency >= Severity.WARNING and change.urgency > standing]
    if not worse:
        present = _title(notice, groups, in_force, grouper)
        hidden = in_force and standing < Severity.WARNING and notice.purpose is Purpose.REPORT and not notice.corrects
        forecasts = grouper.groups(change for change in notice.changes if change.forecast) if hidden else []
        return _followed_by(present, forecasts[0], grouper.words) if forecasts else present
    highest = max(change.urgency for change in worse)
    missed = grouper.groups(change for change in worse if change.urgency == highest)
    if not in_force:
        if notice.situation and notice.situation.proven:
            missed = [replace(group, mark=_CAME_AND_WENT) for group in missed]
        return _title(notice, missed, None, grouper)
    present = _title(notice, [] if notice.corrects else groups, in_force, grouper)
    return _followed_by(present, missed[0], grouper.words)


def _followed_by(line: str, group: Group, words: Words) -> str:
    after = group.call + group.note if group.in_force else ""
    return f"{line} / {group.heading}{words['colon']}{group.where_briefly}{after}"


def _title(notice: Notice, groups: list[Group], in_force: list[Group] | None, grouper: Grouper) -> str:
    words = grouper.words
    if notice.purpose in _WITHOUT_WEATHER:
        return words.say(notice.phrase, detail=notice.detail.partition("\n")[0])
    if notice.phrase == "team_removed" and not groups:
        return words.say("team_removed_title", team=notice.team.name)
    tags = "".join(words.say("tag", text=tag) for tag in _tags(notice, grouper) if tag)
    worst = _worst_remaining(notice, grouper)
    # After a delay, what is in force now matters more than what was missed.
    present_first = notice.purpose in (Purpose.BACKLOG, Purpose.REPORT) and not notice.corrects
    leading = (in_force or groups) if present_first else (groups or in_force)
    if groups and in_force and groups[0].grade > in_force[0].grade and _led_by_an_event(notice, groups[0]):
        leading = groups  # It is never in force, and would hide behind any advisory.
    if not leading and worst and (worst.call or worst.grade >= Severity.DANGER):
        # A lock screen may show only the first words, and those must not be that nothing is in force.
        aside = words.say("aside", text=_calm(notice, words, briefly=True) or words["unknown"])
        return f"{tags}{worst.mark} {worst.heading}{words['colon']}{worst.where_briefly}{worst.call}{aside}"
    if not leading:
        mark = worst.mark if worst else MARKS[0] if notice.says_calm else DOUBT
        remains = _remains(worst, None, words) if worst else ""
        return f"{tags}{mark} {_calm(notice, words, briefly=True) or words['unknown']}{remains}"

    first, *others = leading
    named = _graver_named(notice, first, grouper)
    if worst and worst.grade > max(group.grade for group in (first, *named)):
        named.append(worst)
    count = many_sites.opening(leading, words, is_news=leading is not in_force)
    line = f"{count}{first.heading}{words['colon']}{first.where_briefly}{first.call}{first.note}"
    line = _with_the_rest(line, others, words, by_name=notice.purpose is Purpose.REPORT and not named)
    if named:
        mark = max((first, *named), key=lambda group: group.grade).mark
        return f"{tags}{mark} {line}{_remainders(named, first, words)}"
    if first.mark == MARKS[0] and notice.situation and not notice.situation.proven:
        return f"{tags}{DOUBT} {line}{words['checking']}"
    return f"{tags}{first.mark} {line}"


def _with_the_rest(line: str, others: list[Group], words: Words, *, by_name: bool) -> str:
    """A report names a second alert, since a day can be closed on either. Any more are counted."""
    if by_name and len(others) == 1:
        return _followed_by(line, others[0], words)
    return line + words.say("more_groups", count=len(others)) if others else line


def _graver_named(notice: Notice, first: Group, grouper: Grouper) -> list[Group]:
    """The gravest warning that comes first and the gravest of the others, unless the line begins with just that."""
    foremost = grouper.groups(change for change in notice.graver if comes_first(change.alert))
    others = grouper.groups(change for change in notice.graver if not comes_first(change.alert))
    return [group for group in (*foremost[:1], *others[:1]) if not _begins_with(first, group)]


def _begins_with(first: Group, group: Group) -> bool:
    """A line that begins with a call to evacuate gains nothing from naming the same warning on a further coast."""
    if not first.in_force or first.kind.name != group.kind.name:
        return False
    return bool(first.call) or (first.name == group.name and _codes(group) <= _codes(first))


def _codes(group: Group) -> set[str]:
    return {area.code for area in group.areas}


def _remainders(named: list[Group], first: Group, words: Words) -> str:
    """Each call to act follows its own warning, since a long subject is cut at its end."""
    line, called = "", {first.call}
    for group in named:
        line += _remains(group, first, words) + ("" if group.call in called else group.call)
        called.add(group.call)
    return line


def _led_by_an_event(notice: Notice, first: Group) -> bool:
    if any(comes_first(change.alert) for change in notice.listed or ()):
        return False
    return any(change.event and change.alert.kind.name == first.kind.name for change in notice.changes)


def _tags(notice: Notice, grouper: Grouper) -> list[str]:
    words = grouper.words
    # A board that is no longer edited would otherwise call itself the latest through every later storm.
    purpose = words.say("as_of", time=words.time(grouper.setting.now)) if notice.final else words.get(notice.phrase, "")
    if notice.events and not purpose:  # With no tag, an event that it only lists would read as a new one.
        purpose = words["as_things_stand"]
    corrected = any(change.source.info_type == CORRECTION for change in notice.changes)
    return [purpose, words["correction"] if corrected else ""]


def _worst_remaining(notice: Notice, grouper: Grouper) -> Group | None:
    """News of arrivals alone has no situation, and the worst of them need not be the one that leads."""
    arrived = [change for change in notice.latest if change.arrival and change.present and is_warning(change)]
    warnings = notice.situation.warnings if notice.situation else arrived
    severity = max((change.alert.kind.severity for change in warnings), default=None)
    return next(iter(grouper.groups(change for change in warnings if change.alert.kind.severity == severity)), None)


def _remains(worst: Group, first: Group | None, words: Words) -> str:
    """The place is left out if the line has begun with it, though each family words a place in its own way."""
    is_here = first is not None and (worst.where_briefly == first.where_briefly or _towns(worst) == _towns(first))
    key = "remains_here" if is_here else "remains"
    if worst.as_of:
        return words.say(f"{key}_as_of", kind=worst.name, where=worst.where_before_name, time=words.time(worst.as_of))
    return words.say(key, kind=worst.name, where=worst.where_before_name)


def _towns(group: Group) -> frozenset[str]:
    return frozenset().union(*map(areas.reach, _codes(group)))


def closing(notice: Notice, words: Words) -> str:
    if notice.says_unknown:
        return words["unknown"] if notice.lists and not notice.ends else words["all_clear_later"]
    text = _calm(notice, words)
    if not text and notice.lists and notice.situation:
        return unseen(notice.situation.blind_spots, words)
    if (
        text
        and notice.situation
        and (notice.situation.others or notice.situation.left_behind)
        and not notice.situation.parts
    ):
        return words.say("warning_remains", text=text)
    return text


def unseen(blind_spots: tuple[str, ...], words: Words) -> str:
    return "".join(words.say("aside", text=words[key]) for key in blind_spots)


def _calm(notice: Notice, words: Words, *, briefly: bool = False) -> str:
    """With `briefly`, as for a first line, it leaves out the limits of Keiho's that are the same every day."""
    if notice.situation is None or not notice.says_calm:
        return ""
    if notice.situation.blind_spots:
        spots = tuple(key for key in notice.situation.blind_spots if key == UNCHARTED or not briefly)
        text = words["nothing_known"] + unseen(spots, words)
    elif notice.situation.parts:
        text = words["not_together"]
    elif not notice.ends:
        text = words["nothing"]
    elif notice.situation.unwatched or not all(
        change.type is ChangeType.LIFTED and change.lasting and not change.alert.kind.derived
        for change in notice.latest
    ):
        text = words["none_left"]
    else:
        text = words.say("cleared", text=words["all_over" if notice.purpose is Purpose.BOARD else "all_clear"])
    return words.say("for_team", team=notice.team.name, text=text) if notice.situation.shared else text
