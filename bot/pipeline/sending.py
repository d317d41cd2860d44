"""The changes that an audience is to hear of are grouped into notices here, and sent."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bot.families import family_of
from bot.model.changes import Change, ChangeType
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.pipeline import acknowledgements, boards, calm, owed, storm_tone, swarms
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.event_names import comes_in_swarms
from bot.pipeline.step import Step
from bot.pipeline.storm_tone import Hits
from bot.pipeline.threads import STORM, Threads
from bot.rules.notices import Notice
from bot.rules.teams import DEFAULT_TEMPLATE, Rule


def send(step: Step, audience: Audience, news: Mapping[Purpose, Hits], *, warned: bool) -> None:
    """Send one message for each purpose, however many rules and changes there are, unless their templates differ."""
    messages: dict[tuple[Purpose, str, str], dict[Rule, list[Change]]] = defaultdict(lambda: defaultdict(list))
    events: dict[tuple[str, str], dict[Rule, list[Change]]] = defaultdict(lambda: defaultdict(list))
    for purpose, hits in news.items():
        for rule, changes in hits.items():
            for change in changes:
                template = rule.template if purpose is Purpose.NEWS else ""
                if purpose is Purpose.NEWS and comes_in_swarms(change):
                    events[template, swarms.message_for(step, change)][rule].append(change)
                else:
                    messages[purpose, template, change.source.mode][rule].append(change)
    notices = {_notice(step, audience, purpose, hits): hits for (purpose, *_), hits in messages.items()}
    # The all-clear is said once, and last.
    ending = [notice for notice in notices if notice.ends]
    for notice, hits in notices.items():
        _send(step, audience, replace(notice, ends=False) if notice in ending[:-1] else notice, hits, warned)
    for hits in events.values():
        swarms.send(step, audience, _notice(step, audience, Purpose.NEWS, hits), hits)


def _notice(step: Step, audience: Audience, purpose: Purpose, hits: Hits) -> Notice:
    # One rule may hear only the end of what another hears whole, so a change that they share takes its last place.
    heard = [change for changes in hits.values() for change in changes]
    changes = tuple(reversed(dict.fromkeys(reversed(heard))))
    if purpose is Purpose.NEWS:
        changes = tuple(sorted(changes, key=lambda change: change.source.sent_at))
    templates = {rule.template for rule in hits}
    notice = Notice(
        audience.team,
        purpose,
        changes,
        tuple(rule.name for rule in hits),
        templates.pop() if len(templates) == 1 else DEFAULT_TEMPLATE,
    )
    latest = {change.key: change for change in changes}
    weather = [change for change in latest.values() if change.present and not change.source.drill]
    if all(change.arrival for change in weather) and purpose is not Purpose.REMINDER:
        return notice
    now = calm.situation(step, audience.team, audience.destinations[0], ending=True)
    ends = any(map(_is_an_end, weather)) and all(change.conclusive for change in weather)
    return replace(notice, situation=now, ends=ends)


def _is_an_end(change: Change) -> bool:
    return change.passed or (change.lasting and change.type in (ChangeType.LIFTED, ChangeType.LOWERED))


def _only_fills_in(change: Change) -> bool:
    return family_of(change.alert.kind).only_fills_in(change)


def _needs_no_mention(change: Change) -> bool:
    return change.was_until is not None or _only_fills_in(change)


def _send(step: Step, audience: Audience, notice: Notice, hits: Hits, warned: bool) -> None:
    team, now = audience.team, notice.situation
    last_of_the_storm = now is not None and not now.watched
    record = Record(step.ledger, audience.id)
    waits_for_held_news = notice.ends and last_of_the_storm and record.holds_news
    # What remains has not been announced, and may end before it is, with no message to bring the all-clear.
    only_untold_remains = notice.ends and not last_of_the_storm and not any(record.all_beliefs())
    if waits_for_held_news or only_untold_remains:
        notice = replace(notice, ends=False, withholds_calm=True)
    asked = acknowledgements.ask(step, hits) if notice.purpose in (Purpose.NEWS, Purpose.SUMMARY) else ()
    tone = storm_tone.tone_of(notice, hits, warned=warned)
    inconclusive = last_of_the_storm and not all(change.conclusive for change in notice.changes)
    mentioning = [rule for rule, changes in hits.items() if not all(map(_needs_no_mention, changes))]
    an_edit_will_do = notice.purpose is Purpose.NEWS and all(map(_only_fills_in, notice.changes))
    for to in audience.destinations:
        if an_edit_will_do and to.channel.can.edits and Threads(step, team, to).is_open(STORM):
            continue
        mentions = tuple(dict.fromkeys(mention for rule in mentioning for mention in rule.mentions[to]))
        letter = storm_tone.send(step, notice, to, tone, mentions, **acknowledgements.fields(step, team, to, asked))
        acknowledgements.attach(step, letter)
        if inconclusive:
            boards.close(step, team, to, notice.changes, now)


def send_unwatched(step: Step, audience: Audience, changes: Sequence[Change]) -> None:
    """Say that these alerts are no longer watched. Only JMA lifts an alert, so the thread ends with no all-clear.

    If JMA has ended all of it meanwhile, the storm is over like any other.
    """
    team = audience.team
    now = calm.situation(step, team, audience.destinations[0], ending=True)
    over = not now.watched and all(_is_an_end(change) and change.conclusive for change in changes)
    notice = Notice(team, Purpose.UNWATCHED, tuple(changes), situation=now, withholds_calm=over)
    tone = replace(storm_tone.tone_of(notice, {}, warned=True), shown=None)
    for to in audience.destinations:
        storm_tone.send(step, notice, to, tone, ())
        if not (over or now.watched):
            boards.close(step, team, to, changes, now)


def send_owed_calm(step: Step, audience: Audience) -> None:
    """Say that all is calm wherever that could not be said before, and now can."""
    waiting: dict[owed.OwedCalm, list[Destination]] = defaultdict(list)
    for to in audience.destinations:
        word = owed.to_reader(step.ledger, audience, to)
        if word:
            waiting[word].append(to)
    team = audience.team
    for word, destinations in waiting.items():
        on_hold = all(rule.hold(word.urgency, step.now, team.name in step.muted) for rule in audience.rules)
        if on_hold or Record(step.ledger, audience.id).holds_news:
            continue
        ends = word.purpose is Purpose.ALL_CLEAR
        now = calm.situation(step, team, destinations[0], ending=ends)
        if now.calm:
            notice = Notice(team, word.purpose, situation=now, lists=True, ends=ends)
            tone = storm_tone.tone_of(notice, {}, warned=True)
            for to in destinations:
                storm_tone.send(step, notice, to, tone, ())
            step.pipeline.audiences.boards_due.add(audience)
