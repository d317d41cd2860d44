"""Whether each town was told of each quake as it should be. Claims 3 and 10 both ask that."""

from tests.storms.judge.case import Check
from tests.storms.subjects import DANGER, INTENSITIES, MINUTE, START

_TAKEN_FOR_ONE = 3 * MINUTE


def level_of(value):
    return INTENSITIES[value][1]


def followers(case, shock):
    """Yield each team and destination that had a rule for quakes, unedited, from before the shock to the day's end."""
    if not case.started_by(shock.at):
        return
    for team, destination in case.readers(case.day[-1]):
        rules = [rule for rule in team.rules_for(destination) if rule.asks_for("earthquake", 5)]
        if rules and case.unedited(team.id, max(shock.at - 10 * MINUTE, case.turns[0].at), case.day[-1].at):
            yield team, destination, rules


def _told(case, reader, shock, town):
    """Yield each post that announces an intensity of the shock for the town or its region, with what it says."""
    for heard in case.heard_by(reader):
        for paragraph in heard.message.paragraphs:
            said = paragraph.shaking
            is_news = heard.is_news and paragraph.section == "news" and heard.turn.at >= shock.at
            if is_news and said and said.at in (shock.at, None) and town in said.towns:
                yield heard, said


def _own_values(case):
    """Yield each reader's town and shock, with its rules and all that it was told of them."""
    for shock in case.truth.shocks:
        for team, destination, rules in followers(case, shock):
            for town in set(team.towns) & shock.values.keys():
                where = f"{team.id} {destination} {town} {shock.course} quake of {shock.at:%H:%M}"
                yield shock, town, rules, list(_told(case, (team.id, destination), shock, town)), where


def _is_own(said):
    return not (said.regional or said.presumed or said.withdrawn)


def own_intensity_untold(case):
    """A town's own value reaches the rule's, or the town was told a regional, presumed or withdrawn one before."""
    for shock, town, rules, told, where in _own_values(case):
        value = shock.values[town]
        selected = any(rule.asks_for("earthquake", level_of(value)) for rule in rules)
        follows = any(said.at for _, said in told) and not any(rule.beginnings_only for rule in rules)
        # A shock just after it can be taken for the same one, and that one's own value then settles the first report.
        taken_over = any(shock.at < other.at <= shock.at + _TAKEN_FOR_ONE for other in case.truth.shocks)
        if selected or (follows and (shock.passing or not taken_over)):
            holds = any(_is_own(said) and said.intensity == INTENSITIES[value][0] for _, said in told)
            yield Check(holds, where)


def intensity_told_twice(case):
    """A backlog or a start-up message lists a grave quake of the last day with what stands, which is no repeat."""
    for shock, town, _, told, where in _own_values(case):
        announced = (said for heard, said in told if not heard.message.tagged("未配信分のまとめ", "監視開始"))
        own = [said.intensity for said in announced if _is_own(said) and said.at]
        true = [INTENSITIES[value][0] for value in (shock.values[town], shock.passing.get(town)) if value]
        yield Check(all(own.count(intensity) <= true.count(intensity) for intensity in own), f"{where}: {own}")


def old_quake(case):
    """A quake is told though JMA had said all of it well before the first start."""
    old = {shock.at for shock in case.truth.shocks if shock.telegrams[-1].true_at < START - 3 * MINUTE}
    for heard in case.heard:
        for paragraph in heard.message.paragraphs:
            if heard.is_news and paragraph.shaking and paragraph.shaking.at:
                yield heard.check(paragraph.shaking.at not in old)


def quiet_quake(case):
    """Nothing rang for 震度5弱 or more. The first report of a shock just before, which it can be taken for, will do."""
    for shock in case.truth.shocks:
        for team, destination, _ in followers(case, shock):
            strong = [town for town in team.towns if level_of(shock.values.get(town, "1")) >= DANGER]
            if not (strong and destination.startswith("slack")):
                continue
            alike = [other for other in case.truth.shocks if shock.at - _TAKEN_FOR_ONE <= other.at <= shock.at]
            told = [
                heard for one in alike for town in strong for heard, _ in _told(case, (team.id, destination), one, town)
            ]
            yield Check(any(heard.delivery.mentions for heard in told), f"{destination} quake of {shock.at:%H:%M}")
