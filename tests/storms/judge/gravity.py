"""Claim 7: nothing reads calmer than things are."""

from datetime import timedelta

from tests.storms.judge.instructions import alert_in
from tests.storms.judge.quakes import followers, level_of
from tests.storms.judge.reading import KINDS
from tests.storms.subjects import (
    COASTAL_TOWNS,
    DANGER,
    QUAKE_FEED,
    SUBJECTS,
    THINGS,
    WARNING,
    gravity,
    is_grave,
)


def _grave_things(case, heard, towns):
    """What the bot had been handed before it wrote the message, is still so, and is read of for this reader."""
    first, last = case.before(heard.wait[0]), heard.turn
    if first is last or not case.unedited(heard.team.id, case.before(first).at, last.at):
        return {}
    found = {}
    for thing in THINGS:
        level = case.known.served(thing, first.at) if thing[0] in towns else 0
        unmoved = case.truth.since(thing, last.at) <= first.at and case.truth.level(thing, last.at) == level
        if is_grave(thing[1], level) and unmoved and any(_reads_of(rule, thing[1]) for rule in heard.rules):
            found[thing] = level
    return found


def _reads_of(rule, subject):
    if subject == "tsunami":
        return QUAKE_FEED in rule.feeds
    if subject in ("rain", "landslide"):
        return rule.watches_weather
    return rule.selects(subject, 5)


def _lesser_news(case):
    """Yield each piece of news with the gravest things that stand where it is about, if they are graver than it."""
    for heard in case.heard:
        paragraphs = [paragraph for paragraph in heard.message.paragraphs if paragraph.section == "news"]
        if not (heard.is_news and paragraphs):
            continue
        towns = {town for one in paragraphs for town in (one.shaking.towns if one.shaking else one.towns)}
        grave = _grave_things(case, heard, towns & set(heard.team.towns))
        worst = max((gravity(thing[1], level) for thing, level in grave.items()), default=None)
        if worst and worst > max(map(_gravity_of, paragraphs)):
            yield heard, {thing: level for thing, level in grave.items() if gravity(thing[1], level) == worst}


def _gravity_of(paragraph):
    """A combination is as grave as its worst part."""
    hazard, level = alert_in(paragraph)
    if level is None:
        level = max((level for name, (_, level) in KINDS.items() if name in paragraph.heading), default=0)
    return gravity(hazard, level)


def graver_alert_unnamed(case):
    """The first line of lesser news names no alert as grave as one that stands in the same place."""
    for heard, grave in _lesser_news(case):
        (_, subject), level = next(iter(grave.items()))
        as_grave = [
            name
            for key, other in SUBJECTS.items()
            for step, name in other.names.items()
            if gravity(key, step) >= gravity(subject, level)
        ]
        named = any(name in heard.message.title for name in as_grave)
        yield heard.check(named and heard.message.grade >= level, grave)


def graver_instruction_behind(case):
    """The graver alert has words of its own, and they do not lead the lesser news."""
    for heard, grave in _lesser_news(case):
        speakers = [
            [rule for rule in heard.team.selecting(heard.to, thing, level) if rule.speaks and not rule.inactive]
            for thing, level in grave.items()
        ]
        if all(speakers):
            (_, subject), level = next(iter(grave.items()))
            leading = [alert_in(paragraph) for paragraph in heard.message.paragraphs if paragraph.instructions][:1]
            leads = any(own is None or gravity(hazard, own) >= gravity(subject, level) for hazard, own in leading)
            yield heard.check(leads, grave)


def _reports(case):
    for heard in case.heard:
        if heard.message.tagged("定時報告") and heard.team.report_at:
            yield heard


def calm_report_after_a_quake(case):
    """A report is ⬜ though its span has a quake that the team asks for: a grave one, or under `since` any."""
    for heard in _reports(case):
        due = heard.team.report_at + timedelta(days=(heard.turn.at - heard.team.report_at + timedelta(hours=1)).days)
        span_begins = due - (heard.team.since or timedelta(days=1))
        for shock in case.truth.shocks:
            rules = [rules for team, to, rules in followers(case, shock) if team.id == heard.team.id]
            if not (rules and span_begins < shock.at <= due):
                continue
            levels = [level_of(value) for town, value in shock.values.items() if town in heard.team.towns]
            levels = [level for level in levels if level >= DANGER or heard.team.since]
            selected = any(rule.asks_for("earthquake", level) for own in rules for rule in own for level in levels)
            if selected and any(sent.listed_by(heard.wait[0].at) for sent in shock.final):
                yield heard.check(not heard.message.looks_calm, f"quake of {shock.at:%H:%M}")


def calm_report_beside_an_unread_quake(case):
    for heard in _reports(case):
        at = heard.turn.at
        for shock in case.truth.shocks:
            followed = any((team.id, to) == heard.reader for team, to, _ in followers(case, shock))
            telegrams = [sent for sent in shock.telegrams if sent.telegram.code != "VXSE52" and sent.listed_by(at)]
            if followed and telegrams and not telegrams[-1].served_by(at):
                yield heard.check(not heard.message.looks_calm, f"quake of {shock.at:%H:%M}")


def calm_report_during_a_call(case):
    """A report is ⬜ while a megaquake inquiry is open, or a call for care runs."""
    for heard in _reports(case):
        for call in case.truth.calls:
            asked = any(rule.asks_for("megaquake", call.level) for rule in heard.rules)
            known = call.sent.served_by(heard.wait[0].at) and case.unedited(
                heard.team.id, call.sent.true_at, heard.turn.at
            )
            if asked and known and heard.turn.at < call.until:
                yield heard.check(not heard.message.looks_calm, call.name)


def calm_report_under_a_tsunami(case):
    """A report is ⬜ during a tsunami warning on the team's coast, though the team asks only for quakes."""
    for heard in _reports(case):
        if any(QUAKE_FEED in rule.feeds for rule in heard.rules):
            for town in set(heard.team.towns).intersection(COASTAL_TOWNS):
                if case.known.level((town, "tsunami"), heard.turn.at) >= WARNING:
                    yield heard.check(not heard.message.looks_calm)


CHECKS = (
    graver_alert_unnamed,
    graver_instruction_behind,
    calm_report_after_a_quake,
    calm_report_beside_an_unread_quake,
    calm_report_during_a_call,
    calm_report_under_a_tsunami,
)
