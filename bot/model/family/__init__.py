"""What a family of hazards provides. The rest of Keiho knows families only through this.

The contract has one part for each of its users, in a file of its own. The defaults suit something that is in force in a
town until JMA lifts it, so a family overrides only what differs. docs/architecture.md says how to add one.
"""

from bot.model.family.for_authors import ForAuthors
from bot.model.family.for_json import ForJson
from bot.model.family.for_messages import JMA_SITE, ForMessages, Setting, Wording
from bot.model.family.for_pipeline import ForPipeline
from bot.model.family.for_rules import ForRules
from bot.model.family.for_state import ForState

__all__ = ["JMA_SITE", "Family", "Setting", "Wording"]


class Family(ForState, ForRules, ForPipeline, ForMessages, ForAuthors, ForJson):
    """Hazards that come in the same telegrams and behave alike."""
