"""The list of teams, one team, its forms and its YAML."""

from http import HTTPStatus
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.documents.rewriting import encoded_like, value_at
from bot.editing.checking import mistakes_in
from bot.language import later, tr
from bot.web import navigation
from bot.web.access import UPLOAD_BYTES, Need, needs, viewer
from bot.web.crowd import waiting
from bot.web.instance import running
from bot.web.links import link
from bot.web.teams import adding, history, reviewing, summary
from bot.web.teams.changing import FORM, changed, position_for_new
from bot.web.teams.fields import Sent, as_list
from bot.web.teams.opened import Opened, document_of, editable, opened, removed
from bot.web.teams.parts import Part, parts
from bot.web.teams.remarks import Remarks
from bot.web.teams.reviewing import CHANGED_MEANWHILE, checked, sent_before, to_review, to_show_in_form
from bot.web.teams.uploading import attached

blueprint = Blueprint("teams", __name__, url_prefix="/teams")
for _area in (adding, history, reviewing):
    blueprint.register_blueprint(_area.blueprint)
navigation.add(blueprint, navigation.Entry("teams.index", later("Teams"), 50, lambda: viewer().is_editor))

_FOR_REVIEW = ("review", "remove", "up", "down")


@blueprint.get("")
@needs(Need.EDITOR)
def index() -> str:
    if "team" in request.args:
        return _team(opened())
    return render_template(
        "teams/list.html.j2",
        teams=editable(),
        running=running().rulebook.teams,
        removed=removed(),
        may_add=viewer().is_admin,
    )


def _team(team: Opened) -> str:
    remarks, sections = Remarks(team.document, team.loaded[1]), []
    for part in parts(team.offer()).values() if isinstance(team.document.data, dict) else ():
        entries = []
        for entry in summary.entries(part, team.document.data):
            own = [(field.key,) for field in part.group.fields]
            entries.append((entry, remarks.take(*([summary.location_of(part, entry.index)] if part.adding else own))))
        sections.append((part, entries))
    return render_template("teams/team.html.j2", team=team, sections=sections, remarks=remarks.left)


@blueprint.route("/edit", methods=["GET", "POST"])
@needs(Need.EDITOR, most_bytes=UPLOAD_BYTES)
def edit() -> ResponseReturnValue:
    team = opened()
    if not isinstance(team.document.data, dict):
        return redirect(link("teams.yaml", team=team.name))
    sent = request.form.copy() if request.method == "POST" else sent_before()
    upload = attached(sent)
    sites = upload.field(team.place.path, team.listed)
    part = parts(team.offer(), sites, may_rename=viewer().is_admin).get(request.args.get("part", "")) or abort(404)
    if sent is not None and sent.get("version") != team.version:
        abort(409, CHANGED_MEANWHILE)
    index, remarks = _index_in(team, part), Remarks(team.document, team.loaded[1])
    if request.method != "POST" or sent is None or sent.get("do") not in _FOR_REVIEW or upload.refusal:
        return _form(team, part, index, sent, remarks, upload.refusal)
    try:
        with waiting():
            file = changed(team, part, index, sent, upload.listed)
    except ProblemsError as error:
        return _form(team, part, index, sent, Remarks(team.document, error.problems)), HTTPStatus.UNPROCESSABLE_ENTITY
    if file.data == team.document.data:
        return _unchanged(team)
    draft = team.draft(file.content, upload.lists(team.place.path))
    findings = checked(draft)
    if sent["do"] == "review" and mistakes_in(draft, findings):
        remarks = Remarks(document_of(team.place.path, draft.after), to_show_in_form(draft, findings))
        return _form(team, part, index, sent, remarks), HTTPStatus.UNPROCESSABLE_ENTITY
    return to_review(draft, findings, sent)


def _index_in(team: Opened, part: Part) -> int | None:
    index = request.args.get("index", type=int) if part.adding else None
    if index is not None and not 0 <= index < len(as_list(team.document.data.get(part.key))):
        abort(404)
    return index


def _form(team: Opened, part: Part, index: int | None, sent: Sent | None, remarks: Remarks, refusal: str = "") -> str:
    items = as_list(team.document.data.get(part.key)) if part.adding else []
    old: Any = team.document.data
    if part.adding:
        old = None if index is None else items[index]
    is_sent_for_review = request.form.get("do") in _FOR_REVIEW
    position = position_for_new(part, items) if index is None else index
    at = summary.location_of(part, position)
    form = part.group.control(FORM, sent, old, at)
    if old is not None or is_sent_for_review:  # The notes of the item that now stands there are not a new one's.
        remarks.hand_out(form.children)
        form.problems = remarks.take(at) if at else []
    elsewhere = [problem for problem in remarks.left if problem.gravity is Gravity.ERROR and is_sent_for_review]
    return render_template(
        "teams/form.html.j2",
        team=team,
        part=part,
        heading=_heading(part, index, old),
        form=form,
        sent=sent or {},
        index=index,
        count=len(items),
        elsewhere=elsewhere,
        is_refused=is_sent_for_review,
        upload_refusal=refusal,
    )


def _heading(part: Part, index: int | None, item: Any) -> str:
    if index is None:
        return part.adding or part.title
    name = value_at(item, ("name",))
    return tr("{label}: {value}", label=part.title, value=name or tr("No. {number}", number=index + 1))


@blueprint.route("/yaml", methods=["GET", "POST"])
@needs(Need.EDITOR, most_bytes=UPLOAD_BYTES)
def yaml() -> ResponseReturnValue:
    team = opened()
    sent = request.form.copy() if request.method == "POST" else sent_before()
    if sent is None or request.method != "POST":
        return _yaml_form(team, sent, [] if sent else team.loaded[1])
    if sent.get("version") != team.version:
        return _yaml_form(team, sent, [Problem(team.place.path, None, tr(CHANGED_MEANWHILE))]), HTTPStatus.CONFLICT
    text = sent.get("text", "").replace("\r\n", "\n").rstrip("\n") + "\n"
    if text.rstrip("\n") == team.text.rstrip("\n"):
        return _unchanged(team)
    draft = team.draft(encoded_like(team.content, text))
    findings = checked(draft)
    if mistakes_in(draft, findings):
        return _yaml_form(team, sent, findings.problems), HTTPStatus.UNPROCESSABLE_ENTITY
    return to_review(draft, findings, sent)


def _yaml_form(team: Opened, sent: Sent | None, problems: list[Problem]) -> str:
    text, version = (sent.get("text", ""), sent.get("version", "")) if sent else (team.text, team.version)
    return render_template("teams/yaml.html.j2", team=team, text=text, version=version, problems=problems)


def _unchanged(team: Opened) -> ResponseReturnValue:
    flash(tr("Nothing was changed."), "info")
    return redirect(link("teams.index", team=team.name), HTTPStatus.SEE_OTHER)
