"""keiho sites."""

from pathlib import Path

import click

from bot.cli.shared import PATH, complain, json_option, print_json, print_table
from bot.language import listing, tr


@click.command()
@json_option
@click.argument("file", type=PATH)
def sites(as_json: bool, file: Path) -> None:
    """Show what each row of a list of sites becomes.

    FILE is CSV or .xlsx. Needs no config. Exits 1 if any row is not read.
    """
    from bot.documents.problems import errors
    from bot.documents.reading import read_file
    from bot.jma.areas import places
    from bot.rules.sites import read_list

    listed = read_list(file, read_file)
    table = []
    for entry in listed.entries:
        reading = entry.reading
        if as_json:
            fields = {"row": entry.row, "label": entry.label, "areas": entry.towns, "problem": reading.problem}
            more = {"places": [place.full_name for place in reading.places], "notes": reading.notes}
            print_json(fields | more | {"sheet": entry.sheet or None})
        place = "、".join(place.full_name for place in reading.places) or tr("not read")
        towns = listing(f"{places()[code].name} {code}" for code in entry.towns)
        table.append([f"{entry.sheet} {entry.row}".strip(), entry.label, place, towns])
    if table and not as_json:
        print_table([tr("row"), tr("label"), tr("place"), tr("warning areas")], table)
    for problem in sorted(listed.problems, key=lambda problem: problem.line or 0):
        complain(str(problem))
    raise SystemExit(bool(errors(listed.problems)))


COMMANDS = (sites,)
