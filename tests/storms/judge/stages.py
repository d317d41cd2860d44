"""A team's stage is right, rests on proof, and is told once. Each site's own stage is read from a message's JSON."""

from dataclasses import dataclass
from datetime import datetime

from tests.storms.judge.case import Check
from tests.storms.judge.reading import Reading
from tests.storms.judge.true_stage import TrueStage, spells
from tests.storms.staged import NAMES, NORMAL, UNKNOWN, StagedTeam, words_of
from tests.storms.subjects import ADVISORY, MINUTE, START, WARNING
from tests.storms.teams import NEIGHBOURS, OWN_SITE, STAGE_WATCHERS, site_name

_WHOLE_TEAM = ""


@dataclass(frozen=True)
class Shown:
    """What one delivery says of one site."""

    wait: list
    delivery: object
    team_id: str
    site: str
    stage: dict

    @property
    def name(self):
        return self.stage["name"]

    @property
    def is_a_change(self):
        return self.name != self.stage["previous"]

    @property
    def is_a_passing_doubt(self):
        """The body alone has it, while a telegram is on its way. It takes back no stage, and is owed no sequel."""
        return self.name == UNKNOWN and not self.is_a_change and UNKNOWN not in Reading(self.delivery.text).stages

    def truths(self, case, turns):
        for turn in turns:
            towns = _sites(turn.teams[self.team_id]).get(self.site)
            if towns:
                yield TrueStage(case, turn, self.team_id, towns)

    def check(self, holds):
        title = self.delivery.text.partition("\n")[0]
        where = f"{self.wait[-1].at:%d %H:%M:%S} {self.delivery.destination} {self.site} {self.name} {title}"
        return Check(bool(holds), where)


def _sites(team):
    if team.listed:
        return {site_name(OWN_SITE, town): (town,) for town in team.towns}
    return {_WHOLE_TEAM: team.towns}


def _staged(turn):
    return [team for team in turn.teams.values() if isinstance(team, StagedTeam)]


def _shown(case):
    for index, turn in enumerate(case.turns):
        for delivery in turn.deliveries:
            if delivery.stages and delivery.destination not in NEIGHBOURS:
                [team] = _staged(turn)
                for stage in delivery.stages:
                    for site in stage["sites"] or [_WHOLE_TEAM]:
                        yield Shown(case.wait(index, delivery.destination), delivery, team.id, site, stage)


def wrong_stage(case):
    """No entry of that name can hold, or one above it is known to."""
    for shown in _shown(case):
        truths = list(shown.truths(case, shown.wait))
        if shown.name != UNKNOWN and truths:
            yield shown.check(any(truth.allows(shown.name) for truth in truths))


def unproven_normal_stage(case):
    """The normal stage arrives while a feed that it needs is down, or against a telegram that JMA has listed."""
    for shown in _shown(case):
        turn = shown.wait[-1]
        team = turn.teams[shown.team_id]
        if shown.name != NORMAL or shown.delivery.placement == "edit":
            continue
        for truth in shown.truths(case, [turn]):
            active = [rule for rule in team.rules if not any(rule.is_inactive(clock) for clock in turn.clocks)]
            down = any(rule.feeds & turn.feeds_down for rule in active)
            yield shown.check(truth.allows(NORMAL, proven=True) and not down)


def _beliefs(case):
    """Yield each poll of the day, with the stage that each destination has last been told of each site."""
    posts = [shown for shown in _shown(case) if shown.delivery.placement != "edit" and not shown.is_a_passing_doubt]
    beliefs = {}
    for turn in case.day:
        beliefs |= {(one.delivery.destination, one.site): one.name for one in posts if one.wait[-1] is turn}
        for team in _staged(turn):
            beliefs = {key: name for key, name in beliefs.items() if key[1] in _sites(team)}
            if turn.polled:
                yield turn, team, beliefs


def _is_clear(case, turn, team, destination):
    """The team's quiet hours hold a change of stage, whichever entry it comes from."""
    quiet = team.quiet and any(team.quiet[0] <= clock < team.quiet[1] for clock in turn.clocks)
    always = [rule.at_all_hours for rule in team.rules]
    return not quiet and case.is_clear(turn, team, destination, always, ADVISORY)


def stage_untold(case):
    """Nothing is in the way, and a reader is left with a stage that cannot be right."""
    for turn, team, beliefs in _beliefs(case):
        for destination in team.destinations:
            for site, towns in _sites(team).items() if _is_clear(case, turn, team, destination) else ():
                believed = beliefs.get((destination, site), NORMAL)
                # A step down waits for its proof, and says that it is waiting once a poll has gone by.
                truths = (
                    TrueStage(case, one, team.id, towns, turn_is_over=True) for one in (turn, _poll_before(case, turn))
                )
                now, earlier = (truth.allows(believed) for truth in truths)
                is_owed = not now and not (earlier and believed != NORMAL)
                yield Check(believed == UNKNOWN or not is_owed, f"{turn.at:%H:%M:%S} {destination} {site} {believed}")


def _poll_before(case, turn):
    return [one for one in case.turns if one.polled and one.at < turn.at][-1]


def stage_left_unknown(case):
    """The day ends on 判定できません, though every telegram that bears on the stage has been read."""
    for turn, team, beliefs in _beliefs(case):
        if turn is not case.day[-1] or not case.unedited(team.id, START, turn.at):
            continue
        subjects = {subject for entry in team.entries for subject, _ in entry.matches}
        bearing = (sent for sent in case.truth.sent if any(subject in subjects for _, subject in sent.says))
        if all(sent.served_by(turn.at) for sent in bearing if sent.true_at < turn.at):
            for (destination, site), name in beliefs.items():
                yield Check(name != UNKNOWN, f"{destination} {site}")


def stage_told_twice(case):
    """A change is announced to a stage that the reader was last told. A new `linger` time is no change of name."""
    last = {}
    for shown in _shown(case):
        if shown.delivery.placement == "edit" or shown.wait[-1] not in case.day:
            continue
        key = shown.delivery.destination, shown.site
        name, told_at = last.get(key, ("", START))
        if shown.is_a_change and len(shown.wait) == 1 and case.unedited(shown.team_id, told_at, shown.wait[-1].at):
            # A doubt can be over and back within one poll. Said again beside other news, it costs no message.
            rides_on_news = shown.name == UNKNOWN and not Reading(shown.delivery.text).restates
            yield shown.check(name != shown.name or rides_on_news)
        if shown.is_a_change or shown.name == UNKNOWN:
            last[key] = shown.name, shown.wait[-1].at


def stage_not_in_the_first_line(case):
    """A graver stage does not lead the first line, or the normal one leads a tsunami warning that is news."""
    order = [*NAMES, NORMAL]
    for shown in _shown(case):
        message, previous = Reading(shown.delivery.text), shown.stage["previous"]
        if {shown.name, previous} <= set(order) and order.index(shown.name) < order.index(previous):
            yield shown.check(shown.name in message.stages)
        coming = (said for said in message.statements if said.thing[1] == "tsunami" and said.verb == "begins")
        if any(said.level >= WARNING and said.section == "news" for said in coming):
            yield shown.check(message.stages != [NORMAL])


def another_stages_words(case):
    for turn in case.turns:
        for delivery in turn.deliveries:
            for name in (*NAMES, NORMAL):
                if words_of(name) in delivery.text:
                    shown = [stage["name"] for stage in delivery.stages]
                    yield Check(name in shown, f"{turn.at:%d %H:%M:%S} {delivery.destination} {name} {shown}")


def wrong_end_of_a_linger(case):
    """The time shown is not the entry's `linger` after an end of what it matches."""
    for shown in _shown(case):
        if "until" not in shown.stage:
            continue
        until, fits = datetime.fromisoformat(shown.stage["until"]), []
        for turn in shown.wait:
            team = turn.teams[shown.team_id]
            towns = _sites(team).get(shown.site, ())
            truth = TrueStage(case, turn, team.id, towns)
            for entry in (entry for entry in team.entries if entry.linger and entry.name == shown.name):
                for spell in spells(case.truth, towns, entry.matches):
                    ended = until - entry.linger
                    fits.append(spell.end - MINUTE <= ended <= min(truth.known_end(spell, entry), turn.at))
        yield shown.check(any(fits))


def _is_only_of_a_stage(text):
    """Every destination also gets the word of a start or an outage."""
    return not Reading(text).tags and "受信できていません" not in text


def watchers_misled(case):
    """An entry's own `notify` hears of something other than entering or leaving its stage, or not of entering it."""
    posts = [shown for shown in _shown(case) if shown.delivery.destination == STAGE_WATCHERS]
    for shown in posts:
        turn, team = shown.wait[-1], shown.wait[-1].teams[shown.team_id]
        watched = {entry.name for entry in team.entries if entry.watched} | {UNKNOWN}
        changes = [stage for stage in shown.delivery.stages if stage["name"] != stage["previous"] or "until" in stage]
        if _is_only_of_a_stage(shown.delivery.text) and case.unedited(team.id, START, turn.at):
            yield shown.check(any(watched & {stage["name"], stage["previous"]} for stage in changes))
    for turn, team, beliefs in _beliefs(case):
        watched = {entry.name for entry in team.entries if entry.watched}
        for (destination, site), name in beliefs.items():
            if name in watched and destination != STAGE_WATCHERS and _is_clear(case, turn, team, destination):
                holds = beliefs.get((STAGE_WATCHERS, site)) in (name, UNKNOWN)
                yield Check(holds, f"{turn.at:%H:%M:%S} {site} {name}")


CHECKS = (
    wrong_stage,
    unproven_normal_stage,
    stage_untold,
    stage_left_unknown,
    stage_told_twice,
    stage_not_in_the_first_line,
    another_stages_words,
    wrong_end_of_a_linger,
    watchers_misled,
)
