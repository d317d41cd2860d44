"""The frame around each screen: the steps of set-up, or the way back to the settings."""

from collections.abc import Mapping
from dataclasses import dataclass

from flask import flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from bot.configuring.draft import WHOLE_FORM, FormError
from bot.documents.problems import ProblemsError
from bot.language import later, tr
from bot.telemetry.secrets import redact
from bot.web.access import viewer
from bot.web.configuring.changes import first_setup, in_setup
from bot.web.instance import attached
from bot.web.links import link

_LABELS = {
    "index": later("Account"),
    "places": later("Places"),
    "policy": later("Policy"),
    "destinations": later("Destinations"),
    "troubles": later("Troubles"),
    "review": later("Start"),
}


@dataclass(frozen=True, slots=True)
class Step:
    view: str
    label: str
    is_done: bool


def steps() -> list[Step]:
    done: Mapping[str, object] = {}
    if viewer().is_admin:
        setup = first_setup()
        done = {
            "index": True,
            "places": setup.choices.places or setup.choices.list_name,
            "policy": setup.choices.policy,
            "destinations": setup.choices.routes,
            "troubles": setup.draft().written("operator", "notify"),
        }
    return [Step(view, tr(label), bool(done.get(view))) for view, label in _LABELS.items()]


def first_undone() -> str:
    return next(step.view for step in steps() if not step.is_done)


def show(screen: str, step: str = "", error: FormError | None = None, /, **values: object) -> tuple[str, int]:
    """Render a screen. It is the view of `step` that the steps of set-up show as the present one."""
    mistakes = error.mistakes if error else {}
    frame = {
        "in_setup": in_setup(),
        "steps": steps() if in_setup() and not attached() else [],
        "step": step,
        "refusal": mistakes.get(WHOLE_FORM) or (tr("Not saved. See the marked fields below.") if mistakes else ""),
        "mistakes": {field: [message] for field, message in mistakes.items()},
    }
    return render_template(f"configuring/{screen}.html.j2", **frame, **values), 422 if error else 200


def go_to(view: str, said: str = "", tone: str = "good") -> ResponseReturnValue:
    """Answer a form by sending the browser to a view of the same blueprint."""
    if said:
        flash(said, tone)
    return redirect(link(f"{request.blueprint}.{view}"), 303)


def saved(next_step: str) -> ResponseReturnValue:
    return go_to(next_step) if in_setup() else go_to("index", tr("Saved. It is in effect now."))


def unreadable(error: ProblemsError) -> ResponseReturnValue:
    """The config has been broken by hand. A running bot goes on with the one that it read."""
    problems = [redact(str(problem)) for problem in error.problems]
    return render_template("configuring/unreadable.html.j2", problems=problems), 409
