"""Letters that could not be delivered are folded into one, which says what happened and what is in force.

A waiting letter that speaks of calm is rewritten as soon as that calm is no longer known to hold.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum, auto

from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.letters import FOREMOST, Letter, Purpose
from bot.pipeline import acknowledgements, calm, escalations, owed, reports
from bot.pipeline.beliefs import Record
from bot.pipeline.stages import showing
from bot.pipeline.step import Step
from bot.pipeline.threads import Threads
from bot.rules.notices import Notice
from bot.rules.teams import Rule, Team

FOLD_AFTER = timedelta(minutes=5)
FOLD_COUNT = 10

_WRITTEN_AFRESH = (Purpose.REPORT, Purpose.ESCALATION)  # A backlog would hide what these have to say.
_WORDS_OF_CALM = (Purpose.ALL_CLEAR, Purpose.CONFIRMED, Purpose.WELCOME, Purpose.BACKLOG)
_KEPT_IN_REWORDING = ("id", "created_at", "placement", "parent", "mentions", "acknowledgements", "button", "makes_good")


class Progress(Enum):
    WAITING = auto()  # None of the letter has arrived.
    UNANSWERED = auto()  # The letter may have arrived.
    PARTLY_SENT = auto()  # Some of its pages have arrived, or may have.


@dataclass(frozen=True, slots=True)
class Unsent:
    letter: Letter
    body_id: str  # Letters that tell of the same changes share one stored body.
    progress: Progress
    later_pages: tuple[str, ...] = ()
    overtaken: bool = False  # A foremost letter that was written later has been delivered.

    @property
    def ids(self) -> tuple[str, ...]:
        return self.letter.id, *self.later_pages


class Backlogs:
    """Many recipients can wait for the same letters, so each distinct backlog is worded once."""

    def __init__(self, step: Step, changes_of: Mapping[str, Sequence[Change]]) -> None:
        self._step = step
        self._changes_of = changes_of
        self._notices: dict[object, Notice] = {}

    def tidy(self, team_name: str, queue: Sequence[Unsent]) -> None:
        """Fold or rewrite one team's letters to a destination that is not taking them. The oldest comes first."""
        step, to = self._step, queue[0].letter.destination
        team = step.rulebook.teams.get(team_name) or Team(team_name, (), queue[0].letter.language)
        news, stale = [], False
        for unsent in queue:
            outdated = _is_outdated(step, team, unsent.letter)
            if unsent.letter.purpose in _WRITTEN_AFRESH:
                if outdated:
                    _write_afresh(step, team, unsent, self._changes_of[unsent.body_id])
            elif outdated and unsent.progress is Progress.UNANSWERED:
                self._reword(team, unsent)
            elif outdated or (unsent.progress is Progress.WAITING and not _goes_alone(unsent.letter, step.now)):
                news.append(unsent)
                # Older news that follows a tsunami warning must name it, or it would read as the latest word.
                stale = stale or outdated or unsent.overtaken
        if stale or _many_or_old(news, step.now):
            self._fold(team, to, news)

    def make_good(self, team_name: str, failed: Sequence[Unsent]) -> None:
        """Tell again what failed letters said. The audience's beliefs count it as told, so nothing else would."""
        to = failed[0].letter.destination
        audience = self._step.pipeline.audiences.at(team_name, to)
        if audience is None:
            return
        to_fold = []
        for unsent in failed:
            may_be_there = unsent.progress is Progress.UNANSWERED and self._changes_of[unsent.body_id]
            if may_be_there and to.channel.can.knows_a_repeat:
                self._reword(audience.team, replace(unsent, letter=replace(unsent.letter, makes_good=True)))
            else:
                to_fold.append(unsent)
        if to_fold:
            self._fold(audience.team, to, to_fold, failed=True)

    def _reword(self, team: Team, unsent: Unsent) -> None:
        """Rewrite a letter under the same id and in the same place, so it is not sent if the old one is found there."""
        step, old = self._step, unsent.letter
        notice = self._notice(team, old.destination, [unsent])
        kept = {name: getattr(old, name) for name in _KEPT_IN_REWORDING}
        acknowledgements.attach(step, step.send(notice, old.destination, replacing=[old], **kept))
        step.reworded.add(old.id)

    def _fold(self, team: Team, to: Destination, queue: Sequence[Unsent], *, failed: bool = False) -> None:
        step, letters = self._step, [unsent.letter for unsent in queue]
        notice = self._notice(team, to, queue)
        step.folded += [id_ for unsent in queue for id_ in unsent.ids]
        standing = notice.situation is not None and notice.situation.watched
        if _only_spoke_of_calm(notice, letters) and (failed or standing or _held_back(step, team, to)):
            # What is in force has a message of its own. If nothing turns out to be, the word of calm is still owed.
            purpose = Purpose.CONFIRMED if letters[-1].purpose is Purpose.BACKLOG else letters[-1].purpose
            audience = step.pipeline.audiences.at(team.name, to)
            if audience:
                owed.put_off(step.ledger, audience, to, purpose)
            return
        mentions = tuple(dict.fromkeys(mention for letter in letters for mention in letter.mentions))
        ids = tuple(dict.fromkeys(id_ for letter in letters for id_ in letter.acknowledgements))
        fields = acknowledgements.fields(step, team, to, ids)
        fields["makes_good"] = failed or all(letter.makes_good for letter in letters)
        folded = step.send(notice, to, replacing=letters, mentions=mentions, created_at=letters[0].created_at, **fields)
        acknowledgements.attach(step, folded)
        Threads(step, team, to).follow({letter.id for letter in letters}, folded, ids)

    def _notice(self, team: Team, to: Destination, queue: Sequence[Unsent]) -> Notice:
        audience = self._step.pipeline.audiences.at(team.name, to)
        alike = team.name, audience, self._step.rulebook.company_at(to), *(unsent.body_id for unsent in queue)
        if alike not in self._notices:
            self._notices[alike] = self._compose(team, to, queue)
        return self._notices[alike]

    def _compose(self, team: Team, to: Destination, queue: Sequence[Unsent]) -> Notice:
        # A reminder restates what an earlier letter told, and would hide that letter's news.
        news = [unsent for unsent in queue if unsent.letter.purpose is not Purpose.REMINDER]
        told = [change for unsent in news or queue[-1:] for change in self._changes_of[unsent.body_id]]
        now = calm.situation(self._step, team, to, ending=bool(told))
        changes, now = calm.retold(self._step, told, now, _held_back(self._step, team, to))
        rules = tuple(dict.fromkeys(rule for unsent in queue for rule in unsent.letter.rules))
        if not news:  # What still stands is no news.
            moved_on = {change.key for change in changes[len(told) :]}
            if changes and not moved_on:
                return Notice(team, Purpose.REMINDER, changes, rules, situation=now)
            changes = tuple(change for change in changes if change.key in moved_on)
        lists, since = bool(team.rules_for(to)), queue[0].letter.created_at
        return Notice(team, Purpose.BACKLOG, changes, rules, situation=now, lists=lists, since=since)


def _write_afresh(step: Step, team: Team, unsent: Unsent, told: Sequence[Change]) -> None:
    letter = unsent.letter
    if letter.purpose is Purpose.REPORT:
        reports.write_afresh(step, team, _named_rules(team, letter), letter, told)
    elif letter.acknowledgements:  # The later pages of an escalation do not say which one it is.
        escalations.write_afresh(step, letter.acknowledgements[0], letter.destination)
    step.folded += unsent.ids


def _held_back(step: Step, team: Team, to: Destination) -> set[str]:
    audience = step.pipeline.audiences.at(team.name, to)
    return {change.key for change in Record(step.ledger, audience.id).all_held()} if audience else set()


def _only_spoke_of_calm(notice: Notice, letters: Sequence[Letter]) -> bool:
    tells_of_a_stage = any(stage["name"] != stage["previous"] for letter in letters for stage in letter.stages)
    return not (notice.changes or tells_of_a_stage) and all(letter.purpose in _WORDS_OF_CALM for letter in letters)


def _goes_alone(letter: Letter, now: datetime) -> bool:
    """Fresh foremost news is never folded, which would bury its first line among older news."""
    is_foremost_news = letter.priority >= FOREMOST and letter.purpose is Purpose.NEWS and not letter.reassures
    return is_foremost_news and now - letter.created_at < FOLD_AFTER


def _many_or_old(queue: Sequence[Unsent], now: datetime) -> bool:
    return len(queue) >= FOLD_COUNT or (len(queue) > 1 and now - queue[0].letter.created_at >= FOLD_AFTER)


def _is_outdated(step: Step, team: Team, letter: Letter) -> bool:
    """Return whether the letter's calm is no longer known to hold, or the team's words or stage no longer apply."""
    if letter.stage_digest and any(rule.stage for rule in team.rules_for(letter.destination)):
        present = step.stages.of(Notice(team, Purpose.BACKLOG), letter.destination, telling=False)
        if present and showing.digest(present) != letter.stage_digest:
            return True
    if letter.messages and team.rules and letter.purpose not in _WRITTEN_AFRESH:
        in_effect = {rule.message for rule in team.rules if rule.is_active(step.now)}
        if not in_effect.issuperset(letter.messages):
            return True
    if not letter.reassures:
        return False
    rules = _named_rules(team, letter) if letter.purpose in _WRITTEN_AFRESH else None
    return letter.reassures != calm.situation(step, team, letter.destination, rules, ending=True).digest


def _named_rules(team: Team, letter: Letter) -> Sequence[Rule]:
    to = letter.destination
    known = team.known_to(to)
    if team.hears_only_of_own_rows(to):  # It can have one share of a rule for reports, and another for escalations.
        reported = dict.fromkeys(rule for report in team.reports_to(to) for rule in report.rules)
        known = tuple(reported) if letter.purpose is Purpose.REPORT else team.escalating_to(to)
    named = [rule for rule in known if rule.name in letter.rules]
    return named if len(named) == len(letter.rules) else known
