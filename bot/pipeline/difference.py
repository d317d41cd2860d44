"""The difference between what an audience was last told and what is so, for one town and topic.

The changes that telegrams made say how the difference came about. They are used as they are when they start from what
the audience believes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from bot.families import family_of
from bot.model.changes import Change, ChangeType, standing
from bot.model.kinds import Severity
from bot.model.reports import REAL, Alert, Source
from bot.pipeline.beliefs import Belief
from bot.rules.teams import Rule
from bot.state.changes import counted_from, span
from bot.state.sheets import Slot, State


def selected_by(rules: Sequence[Rule], alert: Alert | None) -> bool:
    return any(rule.selection.selects(alert) for rule in rules)


@dataclass(frozen=True, slots=True)
class Difference:
    rules: Sequence[Rule]  # These are the audience's rules.
    belief: Belief | None
    held: Sequence[Change]
    fresh: Sequence[Change]

    @property
    def story(self) -> list[Change]:
        """Every change since the audience was last told. The first is counted from what the audience believes."""
        if self.held or not self.fresh:
            return [*self.held, *self.fresh]
        first, *rest = self.fresh
        if self.belief:
            return [first if first.before == self.belief.alert else counted_from(self.belief.alert, first), *rest]
        if first.first_seen or first.source.drill or first.arrival or not self._selected(first.before):
            return list(self.fresh)
        # The rules are newer than the alert, so its earlier changes do not concern this audience.
        last = self.fresh[-1]
        if last.event:
            return list(self.fresh) if any(change.arrival for change in self.fresh) else []
        return [standing(last.after, last.source, last.details)] if last.after else []

    @property
    def orphaned(self) -> bool:
        """Whether the rules under which the alert was told or held are gone, and no other rule selects it."""
        if self.belief is None:
            return self._held_for_no_rule
        return not any(map(self._selected, (self.belief.basis, self.fresh[-1].after)))

    @property
    def _held_for_no_rule(self) -> bool:
        concerned = (rule.selection.concerns(change) for rule in self.rules for change in (*self.held, *self.fresh))
        return bool(self.held) and not any(concerned)

    def news(self) -> dict[Rule, list[Change]]:
        """Return what each rule would tell if nothing were on hold."""
        story = self._worth_telling()
        changes = self._summary(story) if self.held else story
        if changes:
            changes[-1] = self._with_the_old_end(changes[-1])
        if len({change.valid_until for change in changes}) > 1 and changes[-1].after:
            # If the alert's end time has moved, only the latest time is told.
            changes = [replace(change, source=changes[-1].source) if change.after else change for change in changes]
        heard = {rule: [change for change in changes if self._hears(rule, change)] for rule in self.rules}
        # Whoever is told of a beginning is told in the same message what has become of it.
        for own in heard.values():
            if own and own[-1] is not changes[-1] and _is_a_later_word(changes[-1]):
                own.append(changes[-1])
        return {rule: own for rule, own in heard.items() if own}

    def _worth_telling(self) -> list[Change]:
        """Return the story without the expiry of events, and with later details merged into their news."""
        story: list[Change] = []
        for change in self.story:
            if story and story[-1].after and family_of(change.alert.kind).only_fills_in(change):
                story[-1] = replace(story[-1], after=change.after)
            elif not (change.event and change.type is ChangeType.EXPIRED):
                story.append(change)
        return story

    def _summary(self, story: list[Change]) -> list[Change]:
        """Return the changes that sum up held news: the net change, and any peak or lull that it would hide."""
        net, peak, last = span(story[0], story[-1]), self._peak(story), story[-1]
        if net and net.arrival and last.arrival and not self.belief and self.fresh:
            heard_alone = any(self._hears(rule, last) for rule in self.rules)
            net = last if heard_alone else net  # It is told at once, so in JMA's own terms.
        if all(change.event for change in story):
            return [net] if net else []  # An earlier value was only a first report, or a mistake.
        known = [last.after, self.belief.alert if self.belief and self.belief.told else None]
        if peak is None or any(alert and _rank(alert) >= _rank(peak.alert) for alert in known):
            return self._with_its_lull(net, story) if net else []
        if net and net.arrival and self._selected(net.after):
            return [peak, net]
        return [peak, replace(counted_from(peak.alert, last), passed=True)]

    def _with_its_lull(self, net: Change, story: Sequence[Change]) -> list[Change]:
        """A report or a board may have shown the lull, so a return from it is news even if it changes nothing."""
        lull, last = self._lull(story), story[-1]
        if lull is None or net.arrival or not self._selected(last.after):
            return [net]
        eased = span(story[0], lull)
        returned = span(replace(last, before=lull.after, first_seen=False), last)
        return [eased, returned] if eased and returned and returned.arrival else [net]

    def _lull(self, story: Sequence[Change]) -> Change | None:
        """Find the mildest that the story has been, if that was milder than what the audience was told."""
        if self.belief is None or not self.belief.told:
            return None
        told = _rank(self.belief.alert)
        milder = [change for change in story if change.present and _rank_after(change) < told]
        return min(reversed(milder), key=_rank_after, default=None)

    def _peak(self, story: Sequence[Change]) -> Change | None:
        """Find the worst change of the story that a rule would have told."""
        heard = [
            change
            for change in story
            if change.after and not (change.forecast or change.source.drill)
            if any(rule.selection.selects(change.after) and self._hears(rule, change) for rule in self.rules)
        ]
        return max(heard, key=lambda change: _rank(change.alert), default=None)

    def to_hold(self) -> list[Change]:
        """Return as much of the story as its summary can need."""
        story = self._worth_telling()
        needed = (*story[:1], self._peak(story), self._lull(story), *story[-1:])
        return [change for change in story if any(change is kept for kept in needed)]

    def _with_the_old_end(self, change: Change) -> Change:
        told = self.belief.valid_until if self.belief and self.belief.told else None
        moved = told and change.type is ChangeType.CONTINUED and change.valid_until != told
        return replace(change, was_until=told) if moved else change

    def _hears(self, rule: Rule, change: Change) -> bool:
        selection, belief = rule.selection, self.belief
        if change.standing:
            wanted = selection.hears_every_beginning if belief else selection.wants_beginnings
            return wanted and selection.concerns(change)
        if change.first_seen and belief is None and selection.hears_every_beginning and selection.selects(change.after):
            # The beginning went by unseen, so this is the first word of the alert even if JMA calls it a downgrade.
            return selection.concerns(change) and (change.type is ChangeType.LOWERED or selection.hears(change))
        followed = belief is not None and belief.told and selection.selects(belief.basis)
        if change.was_until:
            return followed
        if selection.concerns(change):
            return selection.hears(change)
        return followed and not change.forecast and selection.hears_sequel(change)

    def _selected(self, alert: Alert | None) -> bool:
        return selected_by(self.rules, alert)

    def belief_afterwards(self, now: datetime, *, told: bool) -> Belief | None:
        story, old = self.story, self.belief
        if not story or story[-1].after is None or story[-1].source.drill:
            return None
        last = story[-1]
        moves_gradually = family_of(last.alert.kind).moves_gradually
        if moves_gradually and old and not told:
            return old
        if old:
            known = told or old.told
        else:
            wanting = (rule.selection for rule in self.rules if rule.selection.hears_every_beginning)
            known = told or any(selection.selects(last.after) for selection in wanting)
        belief = Belief(last.alert, old.since if old and not told else now, known, last.valid_until)
        if self._selected(last.after):
            return belief
        if moves_gradually:
            return None
        earlier = [change.before for change in story]
        if old:
            earlier.insert(0, old.basis)
        basis = next((alert for alert in reversed(earlier) if self._selected(alert)), None)
        if basis and known and not last.forecast and last.alert.kind.severity >= basis.kind.severity:
            return replace(belief, selected_as=basis)
        return None

    def unwatched(self, state: State) -> Change | None:
        """Return the last word on an alert that was told, if no rule follows it now or the state has forgotten it."""
        if self.belief is None:
            return self._unwatched_while_held(state) if self._held_for_no_rule else None
        alert, slot = self.belief.alert, state.slot_of(self.belief.alert)
        if slot is None:
            return Change(ChangeType.UNWATCHED, alert, alert, _no_telegram(alert, self.belief.since))
        return None if self._selected(self.belief.basis) else self._last_word(alert, slot)

    def _unwatched_while_held(self, state: State) -> Change | None:
        """Return the last word on an alert that was never announced. A board, report or backlog may have listed it."""
        stood = (change.after for change in self.held if change.after and change.present and not change.source.drill)
        worst = max(stood, key=_rank, default=None)
        slot = state.slot_of(worst) if worst else None
        if worst is None or slot is None:
            return None
        return self._last_word(worst, slot, passed=True)

    def _last_word(self, known: Alert, slot: Slot, *, passed: bool = False) -> Change | None:
        """Return the end of the alert, or that it is no longer watched, unless a rule selects it as it is now."""
        if self._selected(slot.alert):
            return None
        if slot.alert is None:
            return replace(ending_of(known, slot), passed=passed)
        return Change(ChangeType.UNWATCHED, slot.alert, slot.alert, slot.source)

    def unannounced(self, state: State, present: Change | None) -> list[Change]:
        """Return what the state holds and no change has told the audience. `present` is what its rules select."""
        if self.held:
            last = self.held[-1]
            known, slot = last.after, state.slot_of(last.alert, last.source.mode)
        elif self.belief:
            known, slot = self.belief.alert, state.slot_of(self.belief.alert, REAL)
        else:
            return [present] if present else []
        if known is None or slot is None:
            return [replace(present, type=ChangeType.ISSUED, before=None, first_seen=False)] if present else []
        if slot.alert is None:
            return [ending_of(known, slot)]
        change = counted_from(known, standing(slot.alert, slot.source, slot.details))
        if change.type is not ChangeType.CONTINUED:
            return [change]
        untold = self.belief is not None and not self.belief.told and not self.held
        return [replace(change, after=known, first_seen=True)] if untold else []


def _is_a_later_word(change: Change) -> bool:
    """An event that continues has been described better, as when a town's own value follows its region's."""
    return change.type is not ChangeType.CONTINUED or change.event


def _rank(alert: Alert) -> tuple[Severity, Severity]:
    """Order the alerts of one topic. Severity breaks the tie where two grades of a hazard are equally urgent."""
    return alert.urgency, alert.kind.severity


def _rank_after(change: Change) -> tuple[int, int]:
    return _rank(change.after) if change.after else (0, 0)


def ending_of(alert: Alert, slot: Slot) -> Change:
    """Return the change by which the alert ended, given that its slot is now empty."""
    return Change(ChangeType.EXPIRED if slot.source.valid_until else ChangeType.LIFTED, alert, None, slot.source)


def _no_telegram(alert: Alert, told_at: datetime) -> Source:
    return Source("", None, alert.kind.name, "", told_at, told_at)
