"""Rules that load, but cannot fire or will miss something."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from bot.documents.problems import Gravity, Problem, did_you_mean
from bot.families import FAMILIES, HAZARDS, KINDS
from bot.language import listing, tr
from bot.model.kinds import Lasts
from bot.rules import words
from bot.rules.coverage import Coverage
from bot.rules.held_warnings import held_warnings
from bot.rules.misplaced import what_it_is
from bot.rules.selection import Selection
from bot.rules.stage_lint import stage_lints
from bot.rules.teams import Rule, Team


def lint(team: Team, legacy_feed: bool, today: date) -> list[Problem]:
    coverage = Coverage(team, today)
    problems: list[Problem] = []
    for rule in (rule for rule in team.rules if rule.tells_news):
        matches = _matches(rule)
        doubts = [*(doubt for match in matches for doubt in _doubts(match)), *_wrong_times(rule, today)]
        if rule.message and not rule.selection.wants_beginnings:
            doubts.append(tr("message is shown beside what is in force, and this rule tells only of ends."))
        notes = list(held_warnings(rule, coverage))
        for match in matches:
            heard = partial(coverage.hears, rule, match)
            doubts += (doubt for family in FAMILIES for doubt in family.doubts(match, heard, legacy_feed=legacy_feed))
            notes += (note for family in FAMILIES for note in family.notes(match, heard))
        for gravity, messages in ((Gravity.WARNING, doubts), (Gravity.NOTE, notes)):
            problems += (
                Problem(team.path, rule.line, tr("rule {rule}: {text}", rule=rule.name, text=text), gravity)
                for text in messages
            )
    problems += stage_lints(team, today)
    every_match = [match for rule in team.rules for match in _matches(rule)]
    for family in FAMILIES:
        problems += (Problem(team.path, None, note, Gravity.NOTE) for note in family.team_notes(every_match))
    return list(dict.fromkeys(problems))


def _matches(rule: Rule) -> list[Selection]:
    """Each part of `all_of` can go wrong as a rule of its own would."""
    whole = rule.selection
    return [replace(part, areas=whole.areas, except_areas=whole.except_areas) for part in whole.all_of] or [whole]


def _doubts(selection: Selection) -> Iterator[str]:
    admitted = selection.kinds_needed
    if not admitted:
        yield tr("no kind meets all of the keys under match, so it never fires. Drop one.")
        return
    if selection.towns == frozenset():
        yield tr("except_areas leaves none of its areas, so it never fires.")
    if unreached := sorted(selection.hazards - {kind.hazard for kind in admitted}):
        yield tr(
            "the other keys rule out every kind of {hazards}. Give that a rule of its own.", hazards=listing(unreached)
        )
    if codes := sorted(selection.kinds - {kind.key for kind in admitted}):
        yield tr("the other keys rule out {kinds} under kinds. Give that a rule of its own.", kinds=listing(codes))
    if selection.statuses == {"expired"} and not any(kind.lasts is Lasts.UNTIL_A_TIME for kind in admitted):
        expiring = {
            kind.hazard for kind in KINDS if kind.lasts is Lasts.UNTIL_A_TIME and not HAZARDS[kind.hazard].on_request
        }
        yield tr(
            "only {hazards} advisories expire, so it never fires. Write `statuses: 解除`.",
            hazards=listing(sorted(expiring)),
        )
    for word in sorted(selection.conditions - set(words.CONDITIONS)):
        hint = what_it_is(("conditions",), word) or did_you_mean(word, words.CONDITIONS)
        yield tr("JMA is not known to use the condition {word}. {hint}", word=word, hint=hint)


def _wrong_times(rule: Rule, today: date) -> Iterator[str]:
    coming = [today + timedelta(days=ahead) for ahead in range(366)] if rule.active else []
    if coming and not any(window.on(day) for window in rule.active for day in coming):
        yield tr("it is active on no day of the coming year. Check the days under active.")
    for key, windows in (("quiet_hours", [quiet.window for quiet in rule.quiet_hours]), ("active", rule.active)):
        if any(not w.hours for w in windows) and any(not (w.days or w.except_days) for w in windows):
            yield tr(
                "each entry of {key} counts by itself, and one is whole days. Combine them: {example}.",
                key=key,
                example="{days: , hours: }",
            )
