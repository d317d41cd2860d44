"""Trying a draft out in a child process, so that no draft can slow the warnings or take their memory."""

import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config

import bot
from bot.documents.problems import Problem
from bot.editing.previews import Preview
from bot.insight.selftests import Outcome
from bot.language import tr
from bot.model.destinations import Channel, Destination, Target

log = logging.getLogger(__name__)

SECONDS = 60.0

_one_at_a_time = threading.Lock()


@with_config(ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))
@dataclass(frozen=True)
class Question:
    """All that the child is told. It never reads the config, so it has no secret that it could show."""

    path: Path
    before: bytes
    after: bytes
    lists: dict[str, bytes]  # These are uploaded, and not yet saved.
    language: str
    today: date
    names: dict[Channel, list[str]]  # The config has these destinations.
    templates: Path | None
    operator: str | None
    legacy_feed: bool
    # For an editor, these are the texts whose names may be used. An admin is not confined.
    granted_by: list[str] | None = None
    running_with: list[Destination] = field(default_factory=list)  # These count if the file no longer loads.
    of_others: list[Destination] = field(default_factory=list)


@dataclass
class Findings:
    """It is filled in from the top. What the child had no time for stays empty."""

    problems: list[Problem] = field(default_factory=list)
    name: str = ""
    targets: list[Target] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    is_checked: bool = False
    tests: list[Outcome] = field(default_factory=list)
    previews: list[Preview] = field(default_factory=list)
    is_complete: bool = False


QUESTION, FINDINGS = TypeAdapter(Question), TypeAdapter(Findings)


def try_out(question: Question) -> Findings:
    """The child writes a line each time that it knows more, so the last line is the most that it found in time."""
    command = [sys.executable, "-P", "-m", "bot.editing.child"]
    search_path = filter(None, (str(Path(bot.__file__).parent.parent), os.environ.get("PYTHONPATH")))
    with _one_at_a_time:
        try:
            done = subprocess.run(  # noqa: S603 (the command is fixed)
                command,
                input=QUESTION.dump_json(question),
                capture_output=True,
                timeout=SECONDS,
                check=False,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
            )
        except subprocess.TimeoutExpired as late:
            return _last_of(late.stdout or b"")
    if done.returncode:
        log.error(tr("A draft could not be tried out: {cause}", cause=done.stderr.decode(errors="replace")[-2000:]))
    return _last_of(done.stdout)


def _last_of(output: bytes) -> Findings:
    for line in reversed(output.splitlines()):
        with suppress(ValidationError):  # The last line may have been cut short.
            return FINDINGS.validate_json(line)
    return Findings()
