"""A team's stages: what the past held, which stage each site is in, and who has been told so."""

from bot.pipeline.stages.judging import TeamStages
from bot.pipeline.stages.settling import present

__all__ = ["TeamStages", "present"]
