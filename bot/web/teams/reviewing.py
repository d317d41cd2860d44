"""The review that every change goes through, and the save."""

import logging
from dataclasses import dataclass, replace
from http import HTTPStatus

from flask import Blueprint, abort, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from bot.documents.problems import Problem, ProblemsError, errors
from bot.documents.reading import as_text
from bot.documents.rewriting import YamlText
from bot.editing.checking import Draft, check, mistakes_in
from bot.editing.files import version_of
from bot.editing.history import ChangedMeanwhileError, History
from bot.editing.trial import Findings
from bot.language import later, tr
from bot.language.reasons import reason_for
from bot.web.access import Need, needs, viewer
from bot.web.crowd import waiting
from bot.web.gate import gate
from bot.web.instance import running
from bot.web.links import link
from bot.web.teams.fields import Sent, as_list
from bot.web.teams.keeping import Kept
from bot.web.teams.opened import document_of, today
from bot.web.teams.summary import diff_lines, differences

log = logging.getLogger(__name__)

blueprint = Blueprint("review", __name__)

CHANGED_MEANWHILE = later("Someone has changed this team since you opened it, so nothing was saved. Open it again.")


@dataclass(frozen=True)
class Review:
    draft: Draft
    findings: Findings
    endpoint: str  # This is the screen that it came from, which has these arguments and was sent this.
    arguments: dict[str, str]
    sent: Sent

    @property
    def failed_tests(self) -> list[int]:
        return [index for index, outcome in enumerate(self.findings.tests) if outcome.failure]

    @property
    def needs_consent(self) -> bool:
        return bool(self.findings.losses or self.failed_tests or not self.findings.is_complete)


_REVIEWS = Kept[Review]("reviews")


def checked(draft: Draft) -> Findings:
    instance = running()
    with waiting():
        return check(draft, instance.config, instance.rulebook.teams.values(), today())


def to_show_in_form(draft: Draft, findings: Findings) -> list[Problem]:
    """Beside a mistake in the file, a list's unread rows would seem to stop the save too."""
    of_the_file = [problem for problem in findings.problems if problem.path == draft.team.path]
    return of_the_file if errors(of_the_file) else findings.problems


def to_review(draft: Draft, findings: Findings, sent: Sent, endpoint: str = "") -> ResponseReturnValue:
    arguments = {name: request.args[name] for name in ("team", "part", "index") if name in request.args}
    return _to(Review(draft, findings, endpoint or str(request.endpoint), arguments, sent))


def sent_before() -> Sent | None:
    """Return what was in the form, for someone who has come back to it from the review."""
    review = _REVIEWS.get(request.args.get("draft"))
    return review.sent if review and review.endpoint == request.endpoint else None


@blueprint.get("/review")
@needs(Need.EDITOR)
def show() -> str:
    return _screen(_review())


@blueprint.post("/review")
@needs(Need.EDITOR)
def save() -> ResponseReturnValue:
    review = _review()
    draft, home = review.draft, running().config.resolve("")
    if request.form.get("do") == "drop_tests":
        return _without_failed_tests(review)
    if mistakes_in(draft, review.findings) or (review.needs_consent and "consent" not in request.form):
        return _screen(review, tr("Nothing was saved. Read what is marked below.")), HTTPStatus.UNPROCESSABLE_ENTITY
    try:
        History(home, draft.team).save(
            draft.after, version_of(draft.before), draft.lists, draft.author, running().clock()
        )
    except (ChangedMeanwhileError, ProblemsError):
        return _screen(review, tr(CHANGED_MEANWHILE)), HTTPStatus.CONFLICT
    except OSError as error:
        refusal = tr("The file cannot be written: {reason}. Nothing was saved.", reason=reason_for(error))
        return _screen(review, refusal), HTTPStatus.CONFLICT
    _REVIEWS.drop(request.args["draft"])
    name = review.findings.name or None
    if draft.before and name != draft.team.name:
        gate().accounts.follow_team(draft.team.name, name)
    log.info(tr("{who} changed the team {team}.", who=viewer().name, team=draft.team.name))
    flash(tr("Saved. Keiho takes it up within a few seconds."), "good")
    return redirect(link("teams.index", team=name), HTTPStatus.SEE_OTHER)


def _review() -> Review:
    """The viewer may have lost the team, or the role, since the draft was made."""
    review = _REVIEWS.get(request.args.get("draft"))
    if (
        review is None
        or review.draft.author.is_admin != viewer().is_admin
        or not viewer().edits(review.draft.team.name)
    ):
        abort(404, later("This draft is no longer kept, and was not saved from here. Open the team again."))
    return review


def _to(review: Review) -> ResponseReturnValue:
    key = _REVIEWS.put(review)
    return redirect(link("teams.review.show", team=review.arguments.get("team"), draft=key), HTTPStatus.SEE_OTHER)


def _without_failed_tests(review: Review) -> ResponseReturnValue:
    try:
        file = YamlText(review.draft.team.path, review.draft.after)
        if len(review.failed_tests) == len(as_list(file.get("tests"))):
            file.put(("tests",), None)
        for index in reversed(review.failed_tests):
            file.put(("tests", index), None)
    except ProblemsError as error:
        return _screen(review, error.problems[0].message), HTTPStatus.UNPROCESSABLE_ENTITY
    draft = replace(review.draft, after=file.content)
    return _to(replace(review, draft=draft, findings=checked(draft)))


def _screen(review: Review, refusal: str = "") -> str:
    draft, path = review.draft, review.draft.team.path
    mistakes = mistakes_in(draft, review.findings)
    return render_template(
        "teams/review.html.j2",
        review=review,
        team=draft.team,
        findings=review.findings,
        refusal=refusal,
        mistakes=mistakes,
        remarks=[problem for problem in review.findings.problems if problem not in mistakes],
        differences=differences(*(document_of(path, content).data for content in (draft.before, draft.after))),
        diff=diff_lines(as_text(path, draft.before), as_text(path, draft.after)),
        back=link(review.endpoint, **review.arguments, draft=request.args["draft"]),
    )
