"""Waiting messages about one event become one, with the worst that is known of each town."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bot.model.changes import Change, ChangeType
from bot.model.letters import Letter, Placement, Purpose
from bot.pipeline import acknowledgements
from bot.pipeline.backlog import Progress, Unsent
from bot.pipeline.event_names import comes_in_swarms, event_of
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Team


class Merger:
    """Many recipients can wait for the same letters, so each distinct run of them is worded once."""

    def __init__(self, step: Step, changes_of: Mapping[str, Sequence[Change]]) -> None:
        self._step = step
        self._changes_of = changes_of
        self._notices: dict[object, Notice] = {}

    def merge(self, team_name: str, queue: Sequence[Unsent]) -> None:
        """The queue holds one team's waiting letters to one destination, oldest first."""
        team = self._step.rulebook.teams.get(team_name)
        if team is None:
            return
        for run in self._runs(team, queue):
            if len(run) > 1:
                self._replace(team, run)

    def reword(self, team_name: str, queue: Sequence[Unsent]) -> None:
        """Write each waiting piece of bad news again in its own place, so that it names what is now graver."""
        team = self._step.rulebook.teams.get(team_name)
        for unsent in queue:
            if team and _template_of(team, unsent.letter) and _only_adds(unsent, self._changes_of[unsent.body_id]):
                self._replace(team, [unsent])

    def _runs(self, team: Team, queue: Sequence[Unsent]) -> Iterator[list[Unsent]]:
        """Yield the letters that only add to one event. Any other word of it, such as a withdrawal, ends their run."""
        runs: dict[str, dict[str, list[Unsent]]] = defaultdict(dict)  # The keys are the event and then the template.
        for unsent in queue:
            changes = self._changes_of[unsent.body_id]
            events = {event_of(change) for change in changes if comes_in_swarms(change)}
            template = _template_of(team, unsent.letter)
            if len(events) == 1 and template and _only_adds(unsent, changes):
                runs[events.pop()].setdefault(template, []).append(unsent)
                continue
            for event in events:
                yield from runs.pop(event, {}).values()
        for by_template in runs.values():
            yield from by_template.values()

    def _replace(self, team: Team, run: Sequence[Unsent]) -> None:
        """The merged letter takes the id and place of the one that began a thread, since replies and edits name it."""
        step = self._step
        letters = [unsent.letter for unsent in run]
        kept = next((letter for letter in letters if letter.placement is Placement.TOP), letters[0])
        asked = tuple(dict.fromkeys(id_ for letter in letters for id_ in letter.acknowledgements))
        merged = step.send(
            self._notice(team, run),
            kept.destination,
            replacing=letters,
            id=kept.id,
            created_at=kept.created_at,
            placement=kept.placement,
            parent=kept.parent,
            mentions=tuple(dict.fromkeys(mention for letter in letters for mention in letter.mentions)),
            **acknowledgements.fields(step, team, kept.destination, asked),
        )
        acknowledgements.attach(step, merged)
        step.reworded.add(kept.id)
        step.folded += [id_ for unsent in run for id_ in unsent.ids if id_ != kept.id]

    def _notice(self, team: Team, run: Sequence[Unsent]) -> Notice:
        rules = tuple(dict.fromkeys(rule for unsent in run for rule in unsent.letter.rules))
        alike = team.name, rules, *(unsent.body_id for unsent in run)
        if alike not in self._notices:
            changes = _net([change for unsent in run for change in self._changes_of[unsent.body_id]])
            self._notices[alike] = Notice(team, Purpose.NEWS, changes, rules, _template_of(team, run[0].letter))
        return self._notices[alike]


def _template_of(team: Team, letter: Letter) -> str:
    """Return the letter's template, or an empty string if the rules have changed so that it is no longer known."""
    templates = {rule.template for rule in team.rules if rule.name in letter.rules}
    return templates.pop() if len(templates) == 1 else ""


def _only_adds(unsent: Unsent, changes: Sequence[Change]) -> bool:
    """Return whether none of the letter can have arrived, and all of it is new or worse. A correction is neither."""
    if unsent.progress is not Progress.WAITING or unsent.letter.purpose is not Purpose.NEWS:
        return False
    return all(
        change.type is ChangeType.RAISED or (change.type is ChangeType.ISSUED and change.before is None)
        for change in changes
    )


def _net(changes: Sequence[Change]) -> tuple[Change, ...]:
    """Return each town's newest change, counted from what the readers knew before the first."""
    net: dict[str, Change] = {}
    for change in changes:
        first = net.get(change.key)
        net[change.key] = replace(change, type=first.type, before=first.before) if first else change
    return tuple(net.values())
