"""Microsoft Teams, as an Adaptive Card posted to a workflow."""

from __future__ import annotations

import re
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.channels.mentions import MEMBER
from bot.language import later, tr

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.contract import Sender
    from bot.channels.msteams.settings import Workflows
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock


class Teams(Description["Workflows"]):
    title = "Microsoft Teams"
    # The size is in bytes of JSON. The documented limit is 28 KB, but a card of 24 KB is known to have been dropped.
    abilities = Abilities(mentions=True, size=19_500, pace=1, keep_alive=timedelta(days=30))
    guide = Guide(
        steps=(
            later("Sign in to Teams with a shared account, since a workflow stops when its owner leaves."),
            later("In the channel's menu choose Workflows, and the template that posts when a webhook request comes."),
            later("Let Anyone trigger it, and copy its whole URL."),
            later("Send mail beside Teams, whose notice on a lock screen may show none of the warning's words."),
        ),
        blanks=(Blank("url", later("The workflow's URL"), "MSTEAMS_URL"),),
        further=(
            Blank(
                "owner", later("Who made it, if not all are one person's"), "MSTEAMS_OWNER", secret=False, optional=True
            ),
        ),
        summary=later("A card in a channel, through a workflow."),
        choice="teams",
        words=("teams", "msteams"),
        option_help=later("A Microsoft Teams workflow."),
    )
    settings_at = ("msteams",)
    named = True

    def settings_type(self) -> Any:
        from bot.channels.msteams.settings import Workflows

        return Workflows

    def sender(self, settings: Settings[Workflows], clock: Clock) -> Sender:
        from bot.channels.msteams.sender import TeamsSender

        return TeamsSender(settings)

    def problems(self, settings: Settings[Workflows]) -> Iterator[Problem]:
        from bot.channels.msteams.settings import problems

        return problems(settings)

    def mention(self, text: str) -> str:
        """The sender takes NAME <ID>, since Teams shows the name that it is given."""
        with_name = re.fullmatch(r"([^<>]{0,50})<([^<>]+)>", text)
        name, id_ = (with_name[1].strip(), with_name[2]) if with_name else ("", text)
        if not re.fullmatch(MEMBER, id_, re.ASCII):
            raise ValueError(
                tr(
                    "Teams cannot mention {text}: a workflow rings only people. Write each one's sign-in address,"
                    " like 山田 <yamada@example.com>.",
                    text=text,
                )
            )
        return f"{name or id_.partition('@')[0]} <{id_}>"


DESCRIPTION = Teams()
