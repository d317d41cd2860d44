"""How a message says a team's stage: at the head of its first line, and in a few lines of its body."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from bot.messages import sites
from bot.messages.groups import Grouper
from bot.model.changes import Change
from bot.model.clock import JST
from bot.model.kinds import Severity
from bot.model.letters import Purpose
from bot.model.stages import ShownStage, Standing
from bot.model.words import Words
from bot.rules.gravity import comes_first
from bot.rules.notices import Notice

_SITES_NAMED = 30  # This limits a list that is not of the gravest stage.
_CAUSES_NAMED = 3
_DAY = timedelta(days=1)
_OVERVIEWS = (Purpose.REPORT, Purpose.STATUS, Purpose.WELCOME, Purpose.BACKLOG, Purpose.RESTORED)


@dataclass(frozen=True, slots=True)
class StageWords:
    heading: str = ""  # This begins the first line.
    lines: tuple[str, ...] = ()
    leads: bool = True  # The lines go at the top of the body. Otherwise they give way to something graver.


def worded(notice: Notice, grouper: Grouper) -> StageWords:
    if not notice.stages:
        return StageWords()
    grave = _grave(notice)
    causes = {cause.key for shown in notice.stages for cause in shown.standing.causes}
    beside = [change for change in grave if change.key not in causes]
    heading = _heading(notice.stages, grouper) if _may_head(notice, beside) else ""
    is_outranked = bool(beside) or any(rule.speaks_of(change) for rule in notice.speakers for change in grave)
    lines = _lines(notice, replace(grouper, site_rules=()), beside_the_grave=bool(beside))
    return StageWords(heading, tuple(dict.fromkeys(lines)), leads=not is_outranked)


def _grave(notice: Notice) -> list[Change]:
    warnings = notice.situation.warnings if notice.situation else ()
    named = (change for change in (*notice.shown, *notice.graver, *warnings) if change.after)
    return [change for change in named if not change.forecast and change.alert.urgency >= Severity.DANGER]


def _may_head(notice: Notice, beside: Sequence[Change]) -> bool:
    """平常授業 ahead of a tsunami warning would read as the answer to it. `beside` are grave, and cause no stage."""
    if not beside or any(shown.rises for shown in notice.stages):
        return True
    has_just_come = any(change.arrival and change in notice.changes for change in beside)
    if has_just_come or any(comes_first(change.alert) for change in beside):
        return False
    is_an_overview = notice.purpose in _OVERVIEWS
    return any(shown.changed or (is_an_overview and not shown.standing.ordinary) for shown in notice.stages)


def _heading(stages: Sequence[ShownStage], grouper: Grouper) -> str:
    words = grouper.words
    counts = _counts(stages)
    notable = dict.fromkeys(one.standing.name for one in stages if one.changed or not one.standing.ordinary)
    corrected = words.say("tag", text=words["stage_corrected"]) if any(one.corrects for one in stages) else ""
    if counts.total() > 1 and notable:
        tallies = (words.say("stage_tag_count", name=name, sites=_count(counts[name], words)) for name in notable)
        return words.say("stage_head", text=words["stage_and"].join(tallies)) + corrected
    standing = stages[0].standing
    tag = words.say("tag", text=standing.name) + corrected
    return tag + words.say("stage_head", text=_until(standing, grouper)) if standing.until else tag


def _counts(stages: Sequence[ShownStage]) -> Counter[str]:
    counts = Counter[str]()
    for shown in stages:
        counts[shown.standing.name] += len(shown.sites)
    return counts


def _count(count: int, words: Words) -> str:
    return words["site_total_one"] if count == 1 else words.say("site_total", count=count)


def _until(standing: Standing, grouper: Grouper) -> str:
    return grouper.words.say("stage_until", time=_time(standing.until, grouper)) if standing.until else ""


def _time(moment: datetime, grouper: Grouper) -> str:
    """The date is left out only if it is today's."""
    local = moment.astimezone(JST)
    is_today = local.date() == grouper.setting.now.astimezone(JST).date()
    return f"{local:%H:%M}" if is_today else grouper.words.time(moment)


def _lines(notice: Notice, grouper: Grouper, *, beside_the_grave: bool) -> Iterator[str]:
    words, stages, team = grouper.words, notice.stages, notice.team.name
    counts = _counts(stages)
    several = counts.total() > 1
    for moment in sorted({shown.corrects for shown in stages if shown.corrects}):
        yield words.say("stage_corrects", time=_time(moment, grouper))
    if several:
        tallies = [words.say("stage_count", name=name, sites=_count(count, words)) for name, count in counts.items()]
        yield words.say("stage_of_team", team=team, stage=words.listing(tallies))
    names_all = notice.purpose in _OVERVIEWS or counts.total() <= sites.FEW
    for position, shown in enumerate(stages):
        standing = shown.standing
        is_named = shown.changed or (names_all and not standing.ordinary)
        if not several:
            whose = words.say("aside", text=shown.sites[0]) if shown.sites else ""
            yield words.say("stage_of_team", team=team + whose, stage=_stage(shown, grouper))
        elif is_named:
            most = len(shown.sites) if standing.name == stages[0].standing.name and standing.rank else _SITES_NAMED
            yield f"{_stage(shown, grouper)}{words['colon']}{sites.briefly(shown.sites, most, words)}"
        if is_named or not several:
            yield from _reason(shown, notice, grouper)
        is_last_of_its_words = all(later.standing.message != standing.message for later in stages[position + 1 :])
        # The words for an ordinary day need no repeating, and are wrong beside a grave alert.
        is_apt = not standing.ordinary or (not beside_the_grave and (shown.changed or notice.purpose in _OVERVIEWS))
        if standing.message and is_last_of_its_words and is_apt:
            line = words.say("message", team=team, text=standing.message)
            yield line + words.say("message_for", where=standing.name) if several else line


def _stage(shown: ShownStage, grouper: Grouper) -> str:
    words, standing = grouper.words, shown.standing
    remarks = [_until(standing, grouper)]
    last_day = standing.lapses - _DAY if standing.lapses else None
    if standing.since and last_day and last_day > grouper.setting.now:  # At 23:00, "closed" could mean either day.
        remarks.append(words.say("stage_through", day=words.day(last_day.astimezone(JST).date())))
    if shown.previous != standing.name and shown.previous != words["stage_unknown"]:
        remarks.append(words.say("stage_from" if standing.known else "stage_last", name=shown.previous))
    said = words.listing([remark for remark in remarks if remark])
    return standing.name + (words.say("aside", text=said) if said else "")


def _reason(shown: ShownStage, notice: Notice, grouper: Grouper) -> Iterator[str]:
    words, standing = grouper.words, shown.standing
    if not standing.known:
        yield words["stage_unknown_why"] + (words["stage_to_follow"] if shown.changed else "")
        return
    in_the_body = {change.key for change in notice.shown if change.after}
    is_evident = not standing.at and all(cause.key in in_the_body for cause in standing.causes)
    # News of something else must not be pushed down the screen by what its reader already knows.
    is_known = notice.purpose is Purpose.NEWS and not (shown.changed or standing.at or standing.since or standing.until)
    if not (is_evident or is_known):
        yield reason(standing, grouper)


def reason(standing: Standing, grouper: Grouper) -> str:
    """Return the sentence that says which alerts a stage rests on."""
    words = grouper.words
    groups = grouper.groups(standing.causes)
    named = dict.fromkeys(words.say("stage_cause", kind=one.name, where=one.where_before_name) for one in groups)
    what = words.listing(list(named)[:_CAUSES_NAMED])
    if len(named) > _CAUSES_NAMED:
        what += words.say("more_groups", count=len(named) - _CAUSES_NAMED)
    if standing.at:
        return words.say("stage_why_at", time=_time(standing.at, grouper), what=what)
    if standing.since:
        return words.say("stage_why_since", time=words.time(standing.since), what=what)
    if standing.until:
        return words.say("stage_why_linger", what=what)
    doubt = words.say("unconfirmed", time=words.time(standing.as_of)) if standing.as_of else ""
    return words.say("stage_why", what=what) + doubt
