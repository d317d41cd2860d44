"""Adding a team, from a preset."""

from dataclasses import replace
from http import HTTPStatus
from itertools import count
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from bot.documents.problems import Gravity, Problem, errors
from bot.documents.reading import Document
from bot.documents.rewriting import YamlText
from bot.editing import following
from bot.editing.checking import mistakes_in
from bot.editing.confinement import own_list
from bot.editing.files import TeamPath, uploads_of
from bot.language import later, tr
from bot.model.destinations import Channel, Destination
from bot.rules import places
from bot.rules.sites import SiteList, choosing
from bot.setup import scaffold
from bot.web.access import UPLOAD_BYTES, Need, needs
from bot.web.configuring.setup import POLICIES
from bot.web.instance import running
from bot.web.teams.changing import FORM
from bot.web.teams.fields import Field, Group, Select, as_list
from bot.web.teams.notify import Notify
from bot.web.teams.opened import Opened, document_of
from bot.web.teams.parts import where_fields
from bot.web.teams.remarks import Remarks
from bot.web.teams.reviewing import checked, sent_before, to_review, to_show_in_form
from bot.web.teams.uploading import attached
from bot.web.uploads import safe_stem

blueprint = Blueprint("adding", __name__)


@blueprint.route("/new", methods=["GET", "POST"])
@needs(Need.ADMIN, most_bytes=UPLOAD_BYTES)
def new() -> ResponseReturnValue:
    sent = request.form.copy() if request.method == "POST" else sent_before()
    name = " ".join(sent.get(f"{FORM}.team", "").split()) if sent else ""
    team, upload = Opened(TeamPath(name, _free_path(name)), b""), attached(sent)
    path = team.place.path
    presets = {str(word): tr(title) for word, (title, _) in POLICIES.items()}
    fields = [
        Field("team", tr("Name"), hint=tr("Messages show it beside the team's own words.")),
        Select("preset", tr("Start from"), presets, hint=tr("It is an example. Match its rules to your own policy.")),
        *where_fields(upload.field(path, None)),
        Notify("notify", tr("Send to"), team.offer(upload.listed)),
    ]
    group, remarks = Group("", "", fields), Remarks(Document(path, ()), ())
    is_refused = request.form.get("do") == "review"
    if sent is not None and is_refused and not upload.refusal:
        answers = group.read(FORM, sent, None) or {}
        remarks = Remarks(Document(path, ()), _lacks(path, answers, upload.listed))
        if not remarks.left:
            draft = team.draft(_first_text(path, answers, upload.listed), upload.lists(path))
            findings = checked(draft)
            if not mistakes_in(draft, findings):
                return to_review(draft, findings, sent)
            remarks = Remarks(document_of(path, draft.after), to_show_in_form(draft, findings))
    form = group.control(FORM, sent, None, ())
    remarks.hand_out(form.children)
    screen = render_template(
        "teams/form.html.j2",
        heading=tr("Add a team"),
        form=form,
        sent=sent or {},
        elsewhere=errors(remarks.left),
        is_refused=is_refused,
        upload_refusal=upload.refusal,
    )
    return screen, HTTPStatus.UNPROCESSABLE_ENTITY if is_refused else HTTPStatus.OK


def _free_path(name: str) -> Path:
    """A new team must not come by the uploads or the history of an old one."""
    folder = running().config.rules
    if folder is None or not folder.is_dir():
        abort(409, later("A team can be added only where the config's `rules` names a folder."))
    stem = safe_stem(f"{name}.yaml")
    for number in count(1):
        path = folder / (f"{stem}.yaml" if number == 1 else f"{stem}-{number}.yaml")
        has_a_past = (folder / uploads_of(path)).exists() or any(Opened(TeamPath(name, path), b"").history)
        if not (has_a_past or path.exists()):
            break
    return path


def _lacks(path: Path, answers: dict[str, Any], listed: SiteList | None) -> list[Problem]:
    lacks = {
        "team": not answers.get("team") and tr("Give the team a name."),
        "areas": not (answers.get("areas") or listed) and tr("Add a place, or upload a list of sites."),
        "areas_from": listed and not listed.places and tr("No row of this list could be read."),
        "notify": not answers.get("notify") and tr("Choose at least one destination."),
    }
    return [Problem(path, None, text, Gravity.ERROR, (key,)) for key, text in lacks.items() if isinstance(text, str)]


def _first_text(path: Path, answers: dict[str, Any], listed: SiteList | None) -> bytes:
    try:
        named = list(filter(None, map(places.resolve, as_list(answers.get("areas")))))
        policy = scaffold.parse_policy(answers.get("preset", ""))
    except ValueError:
        abort(400)
    section = own_list(answers)
    sites = (
        replace(choosing.chosen(listed, section.where), path=path.parent / section.file) if listed and section else None
    )
    example = scaffold.Answers(answers["team"], named, policy, [Destination(Channel.CONSOLE)], [], sites)
    file = YamlText(path, scaffold.team_text(example, path.parent).encode())
    before = file.data
    for key in ("areas_from", "notify"):
        file.put((key,), answers.get(key))
    following.follow_destinations(file, before)
    return file.content
