"""Claim 10: more danger or less time is news, on every channel, and never only an edit."""

from tests.storms.judge import news, quakes
from tests.storms.subjects import DANGER, WARNING


def quiet_worsening(case):
    """A first warning, a level 4 and a tsunami go to the top with the mention, and any other rise into the channel."""
    for heard in case.heard:
        for said in heard.message.statements:
            rises = said.verb in ("begins", "stands") and said.level > heard.mind.believes.get(said.thing, 0)
            if not (heard.is_news and said.section == "news" and rises):
                continue
            placement = heard.delivery.placement
            rings = placement == "top" and (heard.delivery.mentions or heard.to.startswith("email"))
            must_ring = said.level >= DANGER or said.thing[1] == "tsunami" or _is_a_first_warning(case, heard, said)
            yield heard.check(rings if must_ring else placement != "thread", said)


def _is_a_first_warning(case, heard, said):
    """What a destination believes is forgotten when an edit drops it, though its waiting letters still come."""
    followed = heard.to in heard.team.destinations
    earlier = (other.message.text for other in case.heard_by(heard.reader) if other.turn.at <= heard.turn.at)
    otherwise_warned = any("同時に発表中" in text or "（巨大地震" in text for text in earlier)
    warned = max(heard.mind.believes.values(), default=0) >= WARNING or otherwise_warned
    return followed and said.level == WARNING and not warned


def silent_worsening(case):
    """Something gets worse or comes sooner within one level, and no new message says so."""
    return news.untold(case, [item for item in case.truth.news if item.worsens])


CHECKS = (quiet_worsening, silent_worsening, quakes.quiet_quake)
