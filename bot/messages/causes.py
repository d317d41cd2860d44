"""What Jinja says is wrong with a template. It speaks only English, so other readers get our words for it."""

import re

from jinja2 import TemplateNotFound, TemplateRuntimeError, UndefinedError

from bot.language import current, later, tr

_CHARACTERS = 300
_SYNTAX = {
    r"Unexpected end of template.*?'(?P<name>end\w+)'": later("{name} is missing."),
    r"Encountered unknown tag '(?P<name>.*?)'": later("the tag {name} is unknown, or out of place."),
    r"No (filter|test) named '(?P<name>.*?)'": later("there is no filter or test called {name}."),
    r"unexpected (char )?'(?P<name>.*?)'": later("{name} is out of place."),
}


def of_syntax(message: str) -> str:
    if current() == "en":
        return message
    for pattern, sentence in _SYNTAX.items():
        if found := re.match(pattern, message):
            return tr(sentence, name=found["name"])
    return tr("a tag is not written as Jinja wants it. Check its brackets and quotes.")


def of_rendering(error: Exception) -> str:
    cause = str(error)[:_CHARACTERS]
    if current() == "en":
        said = f"{type(error).__name__}: {cause}."
    elif isinstance(error, UndefinedError) and (names := re.findall("'(.*?)'", cause)):
        said = tr("{name} is not defined.", name=names[-1])
    elif isinstance(error, TemplateNotFound):
        said = tr("there is no file {name}.", name=cause)
    elif isinstance(error, TemplateRuntimeError) and not cause.isascii():  # the sandbox's, and so already ours
        said = tr("{cause}.", cause=cause)
    else:
        said = tr("it failed as it ran ({cause}).", cause=f"{type(error).__name__}: {cause}")
    if isinstance(error, UndefinedError | AttributeError):
        return tr("{problem} docs/templates.md lists the variables.", problem=said)
    return said
