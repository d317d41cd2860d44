"""`keiho check` on one team, whose rules are given a line each."""

from tests.language.english import english_lines
from tests.support.story import write_yaml


def check_rules(cli, folder, areas, rules):
    """Return the result under --strict. The first rule is on line 4, and the Japanese is checked on the way."""
    write_yaml(folder / "config.yaml", "")
    listed = "".join(f"  - {{{rule}}}\n" for rule in rules)
    write_yaml(folder / "rules/a.yaml", f"areas: [{areas}]\nnotify: console\nrules:\n{listed}")
    assert english_lines(cli("--language", "ja", "check").output) == []
    return cli("check", "--strict")
