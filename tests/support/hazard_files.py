"""JMA's telegrams of hazards other than weather, and made-up ones whose Head or Body is not a weather warning's."""

import re
from dataclasses import dataclass
from datetime import datetime

from bot.made_up.builders import Telegram
from bot.web.server import WebServer
from tests.support.servers import fetch
from tests.support.shared import JMA
from tests.support.slack import texts

HAZARDS = JMA / "hazards"


def hazard_files(pattern):
    return sorted([*HAZARDS.glob(f"samples/{pattern}.xml"), *HAZARDS.glob(f"live/*/{pattern}.xml")])


def posted(world):
    return ["\n".join([post["text"], *texts(post["blocks"])]) for post in world.slack.to("#bosai")]


def status_page(world):
    world.configure(web={"listen": "127.0.0.1:0"})
    server = WebServer(world.start().bot.engine)
    server.start()
    try:
        return fetch(server.url).data.decode()
    finally:
        server.stop()


@dataclass(frozen=True)
class Targeted(Telegram):
    """One that is about another time than that of its issue."""

    target: datetime | None = None
    schema: str = "meteorology1"

    def __bytes__(self):
        text = super().__bytes__().decode().replace("body/meteorology1", f"body/{self.schema}")
        if self.target:
            text = re.sub("(?<=<TargetDateTime>)[^<]*", self.target.isoformat(), text)
        return text.encode()
