"""keiho areas, kinds."""

import click

from bot import language
from bot.cli.shared import complain, json_option, print_json, print_table
from bot.language import listing, tr, tr_count

_LEVELS_IN_JAPANESE = {
    "prefecture": "都道府県",
    "office": "府県予報区",
    "region": "一次細分区域",
    "district": "市町村等をまとめた地域",
    "town": "市町村等",
    "union": "複数の区域",
    "city": "市町村",
    "ward": "区",
}


@click.command()
@json_option
@click.argument("query", nargs=-1, required=True)
def areas(as_json: bool, query: tuple[str, ...]) -> None:
    """Find places by kanji, kana, romaji or code."""
    from bot.families import FAMILIES
    from bot.jma.areas import places
    from bot.rules.places import unambiguous_name
    from bot.rules.search import search

    if not (found := search(" ".join(query))):
        raise click.ClickException(tr("No place matches {query}. Try a part of its name.", query=" ".join(query)))
    rows = []
    about: dict[str, list[str]] = {}
    for place in found:
        towns = {code: places()[code].name for code in sorted(place.towns)}
        about = {key: words for family in FAMILIES for key, words in family.about_place(place.towns).items()}
        if as_json:
            fields = {"code": place.code, "level": place.level, "name": place.name, "kana": place.kana}
            more = {"english": place.english, "write": unambiguous_name(place), "warning_areas": towns}
            print_json(fields | more | about)
        first = listing(f"{name} {code}" for code, name in list(towns.items())[:10])
        rows.append(
            [
                unambiguous_name(place),
                place.code,
                _LEVELS_IN_JAPANESE.get(place.level, place.level) if language.current() == "ja" else place.level,
                *(listing(words) or "-" for words in about.values()),
                tr("{first} … {count} in all", first=first, count=len(towns)) if len(towns) > 10 else first,
            ]
        )
    if not as_json:
        print_table(
            [tr("write this"), tr("code"), tr("level"), *about, tr("resolves to these warning areas")], rows[:40]
        )
        for remark in filter(None, (family.place_remark for family in FAMILIES)):
            click.echo(tr(remark))
        if rows[40:]:
            complain(
                tr_count(
                    "{count} more matches. Narrow the search, or use --json.",
                    "{count} more match. Narrow the search, or use --json.",
                    len(rows) - 40,
                )
            )


@click.command()
@json_option
def kinds(as_json: bool) -> None:
    """List the kinds that rules can name."""
    from bot.families import HAZARDS, english_name, family_of
    from bot.rules.words import NAMED_KINDS, OTHER_NAMES

    rows = [
        {
            "code": kind.code if kind.key.isdecimal() else "",
            "name": kind.name,
            "hazard": kind.hazard,
            "severity": kind.severity.word,
            "english": english_name(kind),
            "also": " ".join((*OTHER_NAMES.get(kind.key, ()), family_of(kind).remark(kind))).strip(),
        }
        for kind in sorted(
            NAMED_KINDS, key=lambda kind: (list(HAZARDS).index(kind.hazard), kind.key[0].isalpha(), kind.severity)
        )
    ]
    for row in rows if as_json else ():
        print_json(row)
    if not as_json:
        headings = [tr("code"), tr("name"), tr("hazard"), tr("severity"), tr("english"), tr("also")]
        print_table(headings, [list(row.values()) for row in rows])


COMMANDS = (areas, kinds)
