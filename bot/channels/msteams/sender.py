"""Posting to a workflow."""

from datetime import timedelta

from bot.channels.contract import BaseSender, Quota
from bot.channels.msteams import DESCRIPTION
from bot.channels.msteams.card import message
from bot.channels.msteams.settings import Workflows
from bot.channels.named import complete
from bot.channels.requests import Service, as_json
from bot.channels.settings import Settings
from bot.language import later, tr
from bot.model.letters import Letter, Parcel
from bot.network import http

# Past this quota a workflow still answers 202, and then drops the post. The extra ten seconds are for its queue.
_POSTS, _SPAN = 25, timedelta(seconds=310)
_URL_FIX = later("Copy the workflow's whole URL into msteams again, and let Anyone trigger it.")
_OFF_FIX = later("The workflow is off, suspended or deleted. Its owner can turn it on in Teams, under Workflows.")


class TeamsSender(BaseSender):
    pace = DESCRIPTION.abilities.pace

    def __init__(self, settings: Settings[Workflows]) -> None:
        self._settings = settings
        self._service = Service("Teams")

    def size_of(self, letter: Letter) -> int:
        return len(as_json(message(letter)))

    def quota(self, address: str) -> Quota:
        workflow = self._settings.values.get(address)
        return Quota(f"msteams {workflow.owner if workflow else ''}", _POSTS, _SPAN)

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        workflow = complete(self._settings, letter.destination.address)
        response = self._service.request("POST", str(workflow.url), http.JSON, as_json(message(letter)))
        is_a_proxys_page = response.status != 202 and b"<" in response.body
        if response.status < 300 and not is_a_proxys_page:
            return ""
        error = http.json_object(response.body).get("error")
        code = error.get("code") if isinstance(error, dict) else None
        switched_off = code == "WorkflowTriggerIsNotEnabled"
        raise self._service.failure(response, code, tr(_OFF_FIX if switched_off else _URL_FIX), settings=switched_off)
