"""Claim 6: an instruction fits what is so."""

from tests.storms.judge.quakes import followers, level_of
from tests.storms.subjects import ADVISORY, INTENSITIES, SUBJECTS, WARNING, gravity

_LEVELS = dict(INTENSITIES.values())
_OTHER_NEWS = {
    "（調査中）": ("megaquake", 3),
    "（巨大地震注意）": ("megaquake", 3),
    "（巨大地震警戒）": ("megaquake", 4),
    "噴火速報": ("volcano", 4),
    "暴風域に入る確率": ("typhoon", 2),
}
_ENDS = ("ends", "unwatched")


def alert_in(paragraph):
    """The hazard and level that a paragraph says is so. An end has the level 0, and a derived alert no hazard."""
    if said := paragraph.shaking:
        return "earthquake", 0 if said.withdrawn else _LEVELS.get(said.intensity, 0)
    for said in paragraph.statements:
        level = said.now if said.verb == "passed" else 0 if said.verb in _ENDS else said.level
        return SUBJECTS[said.thing[1]].hazard, level
    if (
        "（調査終了）" in paragraph.heading
        or "通知対象から除外" in paragraph.heading
        or "なくなりました" in paragraph.heading
    ):
        return "", 0
    return next((alert for words, alert in _OTHER_NEWS.items() if words in paragraph.heading), ("", None))


def _fits(rule, words, hazard, level):
    if level == 0:
        return False
    if rule.speciality:
        return hazard == ("flood" if rule.speciality == "own river" else "")
    if words == rule.mild_words:
        return rule.asks_for(hazard, level or 0) and level == rule.lowest
    return rule.asks_for(hazard, level or 0)


def unfit_instruction(case):
    """A rule's words stand under an alert that it does not select, or under an end."""
    rules = {rule for turn in case.turns for team in turn.teams.values() for rule in team.rules}
    speakers = {words: rule for rule in rules for words in (rule.words, rule.mild_words)}
    for heard in case.heard:
        for paragraph in heard.message.paragraphs:
            for words in paragraph.instructions:
                yield heard.check(_fits(speakers[words], words, *alert_in(paragraph)), f"{paragraph.heading} {words}")


def lesser_instruction_first(case):
    """A tsunami advisory leaves little time, so its words may also lead those of a level 3."""
    for heard in case.heard:
        alerts = [alert_in(paragraph) for paragraph in heard.message.paragraphs if paragraph.instructions]
        gravities = [gravity(hazard, level) for hazard, level in alerts if level]
        if len(gravities) > 1 and alerts[0][1]:
            hurried = alerts[0] == ("tsunami", ADVISORY) and max(gravities) <= (False, WARNING)
            yield heard.check(gravities[0] == max(gravities) or hurried, alerts)


def instruction_lost(case):
    """A message shows an alert as news or in force, without the words of a rule that selects it."""
    for heard in case.heard:
        unedited = case.unedited(heard.team.id, case.before(heard.wait[0]).at, heard.turn.at)
        speakers = [rule for rule in heard.rules if rule.speaks and not rule.inactive and unedited]
        for paragraph in heard.message.paragraphs:
            hazard, level = alert_in(paragraph)
            shown = paragraph.section in ("news", "listed") and not heard.message.tagged("未確認")
            towns = paragraph.shaking.towns if paragraph.shaking else paragraph.towns
            for rule in speakers:
                if shown and level and rule.asks_for(hazard, level) and set(towns) & set(heard.team.towns):
                    yield heard.check(rule.words in heard.message.instructions, paragraph.heading)


def omitted_town_calmed(case):
    """A town that JMA's list omits loses its region's value, and with it the words that went with that."""
    for shock in case.truth.shocks:
        for team, destination, _ in followers(case, shock):
            omitted = {town for town, value in shock.regional.items() if level_of(value) > 3} - shock.values.keys()
            for heard in case.heard_by((team.id, destination)):
                for paragraph in heard.message.paragraphs:
                    said = paragraph.shaking
                    if said and said.at in (shock.at, None) and omitted.intersection(said.towns):
                        yield heard.check(said.intensity in _LEVELS, said)


CHECKS = (unfit_instruction, lesser_instruction_first, instruction_lost, omitted_town_calmed)
