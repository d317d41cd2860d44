"""Each audience is told how things differ from what it believes. Holds, rule edits and restarts all come to this."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bot.jma.areas import office_of
from bot.model.changes import Change, ChangeType
from bot.model.kinds import Severity
from bot.model.letters import Purpose
from bot.pipeline import sending
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import HELD_LETTERS, Belief, Beliefs, Held, Record
from bot.pipeline.difference import Difference, selected_by
from bot.pipeline.rounds import Stories
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Rule


def tell_news(step: Step, audience: Audience, by_office: Mapping[str, Stories]) -> None:
    """Tell the audience about those of these changes that its rules select, or that bear on what it was told."""
    collector = _Collector(step, audience, Purpose.NEWS)
    for office, stories in by_office.items():
        collector.take_in(office, stories)
    collector.close()


def review(step: Step, audience: Audience, greeting: Purpose = Purpose.NEW_RULE) -> None:
    """Check the audience's beliefs in full, if its rules or holds have changed since that was last done."""
    reviewed, on_hold = step.pipeline.audiences.reviewed, _on_hold(step, audience)
    if reviewed.get(audience) != on_hold:
        reviewed[audience] = on_hold
        _review(step, audience, greeting)


def _on_hold(step: Step, audience: Audience) -> object:
    """Return a value that changes whenever one of the audience's holds begins or ends."""
    muted = audience.team.name in step.muted
    timed = (rule for rule in audience.rules if rule.active or rule.quiet_hours)
    return muted, [rule.hold(severity, step.now, muted) for rule in timed for severity in Severity]


def _review(step: Step, audience: Audience, greeting: Purpose) -> None:
    selected: dict[str, dict[str, Change]] = defaultdict(dict)
    for rule in audience.news_rules:
        for change in rule.in_force(step.state):
            if change.present or change.forecast:  # An event that a rule was not there for is no news to it.
                selected[office_of(change.alert.area_code)][change.key] = change
    collector = _Collector(step, audience, greeting)
    for office in sorted(collector.record.offices | selected.keys()):
        collector.review(office, selected[office])
    collector.close()


class _Collector:
    """This gathers one audience's news over a step, so that it goes out in few messages."""

    def __init__(self, step: Step, audience: Audience, greeting: Purpose) -> None:
        self.step = step
        self.audience = audience
        self.record = Record(step.ledger, audience.id)
        self._greeting = greeting
        self._beliefs, self._held = Beliefs(), Held()  # These belong to the issuing area in hand.
        self._warned_of = {key for key, belief in self.record.all_beliefs() if self._is_followed_warning(belief)}
        # A report or a board may have shown that a warning is over, though the news of that is held.
        self._warned_of -= {change.key for change in self.record.all_held() if not _leaves_a_warning(change)}
        self._going: dict[Purpose, dict[Rule, list[Change]]] = defaultdict(lambda: defaultdict(list))
        # The key is the reason for the hold.
        self._newly_held: dict[str, dict[Rule, list[Change]]] = defaultdict(lambda: defaultdict(list))
        self._unwatched: list[Change] = []

    def take_in(self, office: str, stories: Stories) -> None:
        self._beliefs, self._held = self.record.beliefs(office), self.record.held(office)
        self.step.spend(len(stories))
        for key, fresh in stories.items():
            difference = self._difference(key, fresh)
            if difference.orphaned:
                continue  # The review that follows an edit to the rules has the last word on it.
            if difference.held and not fresh[-1].arrival and self._summary_is_due():
                self._held[key] = difference.to_hold()
            else:
                self._settle(key, difference, Purpose.NEWS)
        self._keep(office)

    def review(self, office: str, selected: Mapping[str, Change]) -> None:
        self._beliefs, self._held = self.record.beliefs(office), self.record.held(office)
        keys = {**selected, **self._beliefs, **self._held}
        self.step.spend(len(keys))
        for key in keys:
            known = self._difference(key, ())
            last_word = known.unwatched(self.step.state)
            if last_word:
                self._stop_watching(key, last_word)
                continue
            difference = replace(known, fresh=known.unannounced(self.step.state, selected.get(key)))
            if difference.held:
                self._settle(key, difference, Purpose.SUMMARY)
            elif difference.fresh:
                self._settle(key, difference, self._greeting if difference.fresh[0].standing else Purpose.NEWS)
        self._keep(office)

    def _is_followed_warning(self, belief: Belief) -> bool:
        """After an edit to the rules, news can come ahead of the review that drops what they no longer select."""
        return _is_told_warning(belief) and selected_by(self.audience.rules, belief.basis)

    def _summary_is_due(self) -> bool:
        return self.step.pipeline.audiences.reviewed.get(self.audience) != _on_hold(self.step, self.audience)

    def _difference(self, key: str, fresh: Sequence[Change]) -> Difference:
        return Difference(self.audience.news_rules, self._beliefs.get(key), self._held.get(key, ()), fresh)

    def _settle(self, key: str, difference: Difference, purpose: Purpose) -> None:
        """Queue the news of one town and topic to be sent, or hold it, and update the belief."""
        news = difference.news()
        reasons = {rule: self._hold(rule, changes) for rule, changes in news.items()}
        going = [rule for rule, reason in reasons.items() if reason is None]
        if news and not going:
            self._held[key] = difference.to_hold()
            rule = next(iter(news))
            if difference.fresh and not (difference.held and difference.fresh[-1].type is ChangeType.CONTINUED):
                self._newly_held[reasons[rule] or ""][rule] += news[rule][-1:]
            return
        for rule in going:
            self._going[purpose][rule] += news[rule]
        self._held.pop(key, None)
        belief = difference.belief_afterwards(self.step.now, told=bool(going))
        if purpose is Purpose.SUMMARY and not (belief and _is_told_warning(belief)):
            self._warned_of.discard(key)  # The summary ends it, so a warning in the next message is a first.
        if belief:
            self._beliefs[key] = belief
        else:
            self._beliefs.pop(key, None)

    def _hold(self, rule: Rule, changes: Sequence[Change]) -> str | None:
        muted = rule.team in self.step.muted
        return rule.hold(max(change.urgency for change in changes), self.step.now, muted)

    def _stop_watching(self, key: str, last_word: Change) -> None:
        may_be_known = key not in self._beliefs or self._beliefs[key].told  # With no belief, it was held.
        worth_telling = may_be_known and last_word.present and last_word.type is not ChangeType.EXPIRED
        if worth_telling and all(self._hold(rule, [last_word]) for rule in self.audience.rules):
            return  # It is looked at again when the hold ends.
        if worth_telling:
            self._unwatched.append(last_word)
        self._warned_of.discard(key)
        self._beliefs.pop(key, None)
        self._held.pop(key, None)

    def _keep(self, office: str) -> None:
        self.record.keep_beliefs(office, self._beliefs)
        self.record.keep_held(office, self._held)

    def close(self) -> None:
        step, audience = self.step, self.audience
        step.situations.clear()
        step.pipeline.audiences.boards_due.add(audience)
        if self._newly_held and self._summary_is_due():
            # By the next review the holds may be as they were at the last, and it would see no reason to look.
            step.pipeline.audiences.reviewed.pop(audience, None)
        self._note_what_is_held()
        if self._unwatched:
            sending.send_unwatched(step, audience, self._unwatched)
        sending.send(step, audience, self._going, warned=bool(self._warned_of))

    def _note_what_is_held(self) -> None:
        """Write the held news into the history, so that the silence can be explained."""
        step, audience = self.step, self.audience
        ids = step.ledger.get(HELD_LETTERS.of(audience.id)) or ()
        for reason, hits in self._newly_held.items():
            changes = tuple(change for own in hits.values() for change in own)
            notice = Notice(audience.team, Purpose.NEWS, changes, tuple(rule.name for rule in hits))
            letters = [step.write(notice, to)[0] for to in audience.destinations]
            step.held += [(letter, reason) for letter in letters]
            ids += tuple(letter.id for letter in letters)
        if self.record.holds_news:
            step.ledger.put(HELD_LETTERS.of(audience.id), "", ids)
        else:
            step.released += ids
            step.ledger.remove(HELD_LETTERS.of(audience.id))


def _is_told_warning(belief: Belief) -> bool:
    return belief.told and belief.alert.kind.is_warning


def _leaves_a_warning(change: Change) -> bool:
    return change.after is not None and change.after.kind.is_warning
