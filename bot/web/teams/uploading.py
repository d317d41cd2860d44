"""The list of sites that goes with a form. It is held while the form is sent back and forth, and saved with it."""

from dataclasses import dataclass
from pathlib import Path

from flask import request

from bot.editing.files import place_for_upload
from bot.language import tr
from bot.rules.sites import SiteList
from bot.web.teams.fields import Sent
from bot.web.teams.keeping import Kept
from bot.web.teams.where import Sites
from bot.web.uploads import Upload, read_upload

_UPLOADS = Kept[Upload]("uploads")


@dataclass(frozen=True)
class Attached:
    upload: Upload | None = None
    refusal: str = ""

    @property
    def listed(self) -> SiteList | None:
        return self.upload.listed if self.upload else None

    def lists(self, team_file: Path) -> dict[str, bytes]:
        upload = self.upload
        return {place_for_upload(team_file, upload.name, upload.content): upload.content} if upload else {}

    def field(self, team_file: Path, present: SiteList | None) -> Sites:
        return Sites("areas_from", tr("List of sites"), self.listed or present, next(iter(self.lists(team_file)), ""))


def attached(sent: Sent | None) -> Attached:
    """Take the file that has just been sent, and note in `sent` where it is held. Or else find the one held before."""
    if sent is None:
        return Attached()
    if request.files.get("file") or sent.get("do") == "read":
        try:
            sent["upload"] = _UPLOADS.put(read_upload(request.files.get("file")))
        except ValueError as error:
            return Attached(_UPLOADS.get(sent.get("upload")), str(error))
    upload = _UPLOADS.get(sent.get("upload"))
    is_lost = sent.pop("upload", "") if upload is None else ""
    return Attached(upload, tr("The list is no longer kept. Choose the file again.") if is_lost else "")
