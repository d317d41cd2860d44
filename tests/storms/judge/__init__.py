"""Holds what was delivered against what was so. It imports nothing of the bot's.

Each claim has a module, whose `CHECKS` are generators of `Check`s and are named for the fault that they look for.
`reading` takes a message apart, `knowable` says what the bot could have known, and `case` what each reader believed.
"""

from tests.storms.judge import (
    calm,
    difference,
    first_line,
    freshness,
    gravity,
    instructions,
    lifting,
    quotations,
    sentences,
    sites,
    stages,
    worsening,
)
from tests.storms.judge.case import Case

# In the order of docs/reliability.md.
CLAIMS = (calm, lifting, difference, first_line, quotations, instructions, gravity, freshness, sentences, worsening)
CHECKS = {
    f"{number:02} {look.__name__.replace('_', ' ')}": look
    for number, claim in enumerate(CLAIMS, 1)
    for look in claim.CHECKS
}
CHECKS |= {look.__name__.replace("_", " "): look for look in (*sites.CHECKS, *stages.CHECKS)}


def examine(truth, turns):
    """Yield every check that the storm gives occasion for, each with its name."""
    case = Case(truth, turns)
    for name, look in CHECKS.items():
        for check in look(case):
            yield name, check
