"""The first line, which must be true by itself on a lock screen, and the sentence that says that nothing remains."""

from dataclasses import replace

from bot.messages.groups import Group, Grouper
from bot.model.changes import ChangeType
from bot.model.kinds import Severity
from bot.model.letters import Purpose
from bot.model.reports import CORRECTION
from bot.model.words import MARKS, Words
from bot.rules.notices import Notice, is_warning

DOUBT = "⚠️"
_CAME_AND_WENT = "🔸"  # ⬜ would be read as "carry on as usual".

_WITHOUT_WEATHER = (Purpose.BLIND, Purpose.UNREAD_SITES, Purpose.TROUBLE, Purpose.RECOVERY, Purpose.TEST)


def title(notice: Notice, groups: list[Group], in_force: list[Group] | None, grouper: Grouper) -> str:
    """A report also names the worst warning that came and went, or a forecast: a day can be closed on either."""
    passed = notice.retrospect.decisive if notice.retrospect else ()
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
    return f"{line} / {group.heading}{words['colon']}{group.where_briefly}"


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
    if not leading:
        mark = worst.mark if worst else MARKS[0] if notice.says_calm else DOUBT
        remains = _remains(worst, "", words) if worst else ""
        return f"{tags}{mark} {_calm(notice, words) or words['unknown']}{remains}"

    first, *others = leading
    more = words.say("more_groups", count=len(others)) if others else ""
    line = f"{first.heading}{words['colon']}{first.where_briefly}{first.note}{more}"
    if worst and worst.grade > first.grade:
        return f"{tags}{worst.mark} {line}{_remains(worst, first.where_briefly, words)}"
    if first.mark == MARKS[0] and notice.situation and not notice.situation.proven:
        return f"{tags}{DOUBT} {line}{words['checking']}"
    return f"{tags}{first.mark} {line}"


def _led_by_an_event(notice: Notice, first: Group) -> bool:
    return any(change.event and change.alert.kind.name == first.kind.name for change in notice.changes)


def _tags(notice: Notice, grouper: Grouper) -> list[str]:
    words = grouper.words
    # A board that is no longer edited would otherwise call itself the latest through every later storm.
    purpose = words.say("as_of", time=words.time(grouper.setting.now)) if notice.final else words.get(notice.phrase, "")
    corrected = any(change.source.info_type == CORRECTION for change in notice.changes)
    return [purpose, words["correction"] if corrected else ""]


def _worst_remaining(notice: Notice, grouper: Grouper) -> Group | None:
    """News of arrivals alone has no situation, and the worst of them need not be the one that leads."""
    latest = {change.key: change for change in notice.changes}.values()
    arrived = [change for change in latest if change.arrival and change.present and is_warning(change)]
    warnings = notice.situation.warnings if notice.situation else arrived
    severity = max((change.alert.kind.severity for change in warnings), default=None)
    return next(iter(grouper.groups(change for change in warnings if change.alert.kind.severity == severity)), None)


def _remains(worst: Group, place_named: str, words: Words) -> str:
    key = "remains_here" if worst.where_briefly == place_named else "remains"
    return words.say(key, kind=worst.name, where=worst.where_briefly)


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


def _calm(notice: Notice, words: Words) -> str:
    if notice.situation is None or not notice.says_calm:
        return ""
    latest = {change.key: change for change in notice.changes}.values()
    if notice.situation.blind_spots:
        text = words["nothing_known"] + unseen(notice.situation.blind_spots, words)
    elif notice.situation.parts:
        text = words["not_together"]
    elif not notice.ends:
        text = words["nothing"]
    elif notice.situation.unwatched or not all(
        change.type is ChangeType.LIFTED and change.lasting and not change.alert.kind.derived for change in latest
    ):
        text = words["none_left"]
    else:
        text = words.say("cleared", text=words["all_over" if notice.purpose is Purpose.BOARD else "all_clear"])
    return words.say("for_team", team=notice.team.name, text=text) if notice.situation.shared else text
