"""Printing a letter."""

import click

from bot.model.letters import Letter, Parcel, Placement
from bot.model.text import one_line, printable


class ConsoleSender:
    workers = 1
    pace = 0.0

    def send(self, parcel: Parcel) -> str:
        show(parcel.letter)
        return ""


def show(letter: Letter) -> None:
    if letter.placement is Placement.EDIT or letter.first_page:
        return  # The first page's text is the whole message.
    subject, _, body = printable(letter.text).partition("\n")
    route = click.style(one_line(f"── {letter.team} → {letter.destination} ──"), dim=True)
    click.echo(f"{route}\n{click.style(subject, bold=True)}\n{body}\n")
