"""A form's change goes to the set-up that is under way, or else to the real files and the running bot."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from flask import request

from bot.configuring.draft import WHOLE_FORM, ConfigDraft, FormError
from bot.configuring.first_setup import FirstSetup
from bot.configuring.writing import all_or_nothing
from bot.documents.problems import ProblemsError
from bot.language import tr
from bot.language.reasons import reason_for
from bot.settings.config import DEFAULT_FILE, Config, use_network_of
from bot.store.errors import StoreError
from bot.web.access import viewer
from bot.web.configuring.control import control
from bot.web.gate import gate
from bot.web.instance import running

log = logging.getLogger(__name__)


def in_setup() -> bool:
    return request.blueprint == "setup"


def typed() -> dict[str, str]:
    """What is pasted often has a space or a line's end around it."""
    return {field: text.strip() for field, text in request.form.items()}


def first_setup() -> FirstSetup:
    return FirstSetup(gate().accounts.path.parent)


def current_draft() -> ConfigDraft:
    return first_setup().draft() if in_setup() else ConfigDraft(running().config.path or DEFAULT_FILE)


@contextmanager
def changing() -> Iterator[ConfigDraft]:
    """Save what the block does to the config, and put it to work. Raises FormError, and then nothing has changed."""
    with in_turn_or_refused(), all_or_nothing() as writer:
        draft = current_draft()
        draft.config()  # A file that was broken by hand is no ground to build on.
        yield draft
        if in_setup():
            first_setup().save()  # This makes its folder private before any secret is in it.
            use_network_of(draft.save(writer))
        else:
            config = draft.save(writer)
            if config.file != running().config.file:
                put_to_work(config)
            log.info(tr("{name} has saved the settings at {path}.", name=viewer().name, path=request.path))


@contextmanager
def choosing() -> Iterator[FirstSetup]:
    """Save what the block does to the set-up's choices. Raises FormError."""
    with in_turn_or_refused():
        setup = first_setup()
        yield setup
        setup.save()


@contextmanager
def in_turn_or_refused() -> Iterator[None]:
    try:
        with control().lock:
            yield
    except (OSError, ProblemsError, StoreError) as error:
        path = f"{error.filename}: " if isinstance(error, OSError) and error.filename else ""
        reason = str(error) if isinstance(error, ProblemsError) else path + reason_for(error)
        raise FormError({WHOLE_FORM: tr("Nothing was changed. {reason}", reason=reason)}) from None


def put_to_work(config: Config) -> None:
    adopt = control().adopt
    if adopt is None:
        raise FormError({WHOLE_FORM: tr("Keiho is still starting. Try again in a moment.")})
    adopt(config)
