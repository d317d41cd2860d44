"""A mark that is put on a letter after it has been rendered."""

from dataclasses import replace
from html import escape

from bot.messages import slack
from bot.model.letters import Letter


def marked(letter: Letter, tag: str, notice: str) -> Letter:
    """Return the letter with the tag before its first line, and the notice above its body, in every format."""
    first_line, _, rest = letter.text.partition("\n")
    banner = f'<p style="font-weight:bold">{escape(notice)}</p>'
    return replace(
        letter,
        subject=tag + letter.subject,
        text=f"{tag}{first_line}\n{notice}\n{rest}",
        html=letter.html
        and (letter.html.replace("<h1", banner + "<h1", 1) if "<h1" in letter.html else banner + letter.html),
        blocks=letter.blocks and [slack.section(notice), *letter.blocks],
    )
