"""How a message says a team's stage: at the head of its first line, and in a few lines of its body."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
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
_GREETINGS = (Purpose.WELCOME, Purpose.NEW_RULE)  # Their readers have been told no earlier stage.
_CAUSES_NAMED = 3
_DAY = timedelta(days=1)
# These messages say how everything stands, and not only what has changed.
OVERVIEWS = (Purpose.REPORT, Purpose.STATUS, Purpose.WELCOME, Purpose.BACKLOG, Purpose.RESTORED)


@dataclass(frozen=True, slots=True)
class StageWords:
    heading: str = ""  # This begins the first line.
    first: tuple[str, ...] = ()  # These lines go at the top of the body.
    last: tuple[str, ...] = ()  # These give way to the rest of it.


def worded(notice: Notice, grouper: Grouper, named: Collection[str]) -> StageWords:
    """`named` are the labels of the sites that the paragraphs of the message are about."""
    if not notice.stages:
        return StageWords()
    grave = _grave(notice)
    causes = {cause.key for shown in notice.stages for cause in shown.standing.causes}
    beside = [change for change in grave if change.key not in causes]
    heading = _heading(notice.stages, grouper) if _may_head(notice, beside) else ""
    body = _Body(notice, replace(grouper, site_rules=()), named, beside_the_grave=bool(beside))
    first, last = tuple(dict.fromkeys(body.first())), tuple(body.last())
    is_outranked = bool(beside) or any(rule.speaks_of(change) for rule in notice.speakers for change in grave)
    return StageWords(heading, (), (*first, *last)) if is_outranked else StageWords(heading, first, last)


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
    is_an_overview = notice.purpose in OVERVIEWS
    return any(shown.changed or (is_an_overview and not shown.standing.ordinary) for shown in notice.stages)


def _heading(stages: Sequence[ShownStage], grouper: Grouper) -> str:
    words = grouper.words
    counts = _counts(stages)
    notable = dict.fromkeys(one.standing.name for one in stages if one.changed or _is_unusual(one))
    if not notable and any(one.in_passing for one in stages):
        return ""
    corrected = words.say("tag", text=words["stage_corrected"]) if any(one.corrects for one in stages) else ""
    if counts.total() > 1 and notable:
        counts = _counts([one for one in stages if not one.in_passing])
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


def _is_unusual(shown: ShownStage) -> bool:
    return not (shown.standing.ordinary or shown.in_passing)


@dataclass(frozen=True)
class _Body:
    notice: Notice
    grouper: Grouper
    named: Collection[str]
    beside_the_grave: bool

    def first(self) -> Iterator[str]:
        words, stages, team = self.grouper.words, self.notice.stages, self.notice.team.name
        counts = _counts(stages)
        for moment in sorted({shown.corrects for shown in stages if shown.corrects}):
            yield words.say("stage_corrects", time=_time(moment, self.grouper))
        if counts.total() <= 1:
            [shown] = stages
            site = words.say("aside", text=shown.sites[0]) if shown.sites else ""
            yield words.say("stage_of_team", team=team, site=site, stage=self._stage(shown))
            yield from _reason(shown, self.notice, self.grouper)
            yield from self._own_words(shown)
            return
        tallies = [words.say("stage_count", name=name, sites=_count(count, words)) for name, count in counts.items()]
        yield words.say("stage_of_team", team=team, site="", stage=words.listing(tallies))
        last_with = {shown.standing.message: shown for shown in stages}
        for shown in stages:
            if self._is_listed(shown) and not self._is_long(shown):
                yield self._sites(shown)
                yield from _reason(shown, self.notice, self.grouper)
            if last_with[shown.standing.message] is shown:
                yield from (
                    line + words.say("message_for", where=shown.standing.name) for line in self._own_words(shown)
                )

    def last(self) -> Iterator[str]:
        """A long list of sites must not push the news, and what to do about it, off the screen."""
        for shown in self.notice.stages:
            if self._is_listed(shown) and self._is_long(shown):
                yield self._sites(shown)
                yield from _reason(shown, self.notice, self.grouper)

    def _is_listed(self, shown: ShownStage) -> bool:
        lists_all = self.notice.purpose in OVERVIEWS or _counts(self.notice.stages).total() <= sites.FEW
        return shown.changed or (lists_all and _is_unusual(shown))

    def _is_long(self, shown: ShownStage) -> bool:
        return len(shown.sites) > sites.FEW and bool(self.notice.latest) and not self._is_named_below(shown)

    def _is_named_below(self, shown: ShownStage) -> bool:
        """Many sites that have just risen are listed once, under the alert that raised them."""
        return shown.rises and len(shown.sites) > sites.FEW and all(label in self.named for label in shown.sites)

    def _sites(self, shown: ShownStage) -> str:
        words, standing = self.grouper.words, shown.standing
        is_gravest = standing.rank and standing.name == self.notice.stages[0].standing.name
        has_moved = shown.changed and standing.known and shown.previous != words["stage_unknown"]
        listed = sites.briefly(shown.sites, len(shown.sites) if is_gravest or has_moved else _SITES_NAMED, words)
        if self._is_named_below(shown):
            listed = words.say("stage_named_below", sites=_count(len(shown.sites), words))
        return f"{self._stage(shown)}{words['colon']}{listed}"

    def _own_words(self, shown: ShownStage) -> Iterator[str]:
        """The words for an ordinary day need no repeating, and are wrong beside a grave alert."""
        is_called_for = (shown.changed or self.notice.purpose in OVERVIEWS) and not self.beside_the_grave
        if shown.standing.message and (is_called_for or not shown.standing.ordinary):
            yield self.grouper.words.say("message", team=self.notice.team.name, text=shown.standing.message)

    def _stage(self, shown: ShownStage) -> str:
        words, standing = self.grouper.words, shown.standing
        remarks = [_until(standing, self.grouper)]
        last_day = standing.lapses - _DAY if standing.lapses else None
        # At 23:00, "closed" could mean either day.
        if standing.since and last_day and last_day > self.grouper.setting.now:
            remarks.append(words.say("stage_through", day=words.day(last_day.astimezone(JST).date())))
        if shown.previous not in (standing.name, words["stage_unknown"]) and self.notice.purpose not in _GREETINGS:
            remarks.append(words.say("stage_from" if standing.known else "stage_last", name=shown.previous))
        said = words.listing([remark for remark in remarks if remark])
        return standing.name + (words.say("aside", text=said) if said else "")


def _reason(shown: ShownStage, notice: Notice, grouper: Grouper) -> Iterator[str]:
    words, standing = grouper.words, shown.standing
    if shown.in_passing:
        return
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
