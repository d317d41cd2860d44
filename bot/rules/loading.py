"""From files to Teams."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from bot.documents.problems import Gravity, Problem, ProblemsError, display_path, errors
from bot.documents.reading import Document, Location, Reader, count_values, read_regular_file, read_yaml
from bot.documents.validation import validate
from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.language import tr
from bot.language.reasons import reason_for
from bot.model import limits
from bot.rules import places, selecting
from bot.rules.calendar import Window
from bot.rules.destinations import TeamNotify
from bot.rules.misplaced import what_it_is
from bot.rules.recipients import AddressBook
from bot.rules.schema import AreasSection, MatchSection, ReportSection, RuleSection, TeamFile
from bot.rules.selection import Selection
from bot.rules.sites import SiteList
from bot.rules.stage_loading import StageLoader
from bot.rules.team_sites import Sending, TeamSites
from bot.rules.teams import DEFAULT_TEMPLATE, Acknowledge, DailyReport, Quiet, Rule, Team

SUFFIXES = (".yaml", ".yml")
_MISNAMED = re.compile(r"\.(txt|y[aml]{2,4})$", re.IGNORECASE)  # Notepad adds .txt


@dataclass
class Loaded:
    path: Path
    team: Team | None = None  # None if the file has errors
    problems: list[Problem] = field(default_factory=list)
    draft: Team | None = None  # the rules that did load, so that `check` can warn of those too
    files: dict[Path, bytes] = field(default_factory=dict)  # all that was read: the file and its lists of sites


def team_files(rules: Path, besides: Path | None = None) -> tuple[list[Path], list[Problem]]:
    try:
        if not rules.is_dir():
            return [rules], []
        everything = sorted(rules.rglob("*"))
    except OSError as error:  # A share that is down answers with errors of its own.
        return [], [Problem(rules, None, tr("cannot be read: {reason}.", reason=reason_for(error)))]
    visible = [
        path
        for path in everything
        if not any(part.startswith((".", "~")) for part in path.relative_to(rules).parts) and path != besides
    ]
    problems = [
        Problem(path, None, tr("not read, because its name does not end in .yaml. Rename it."), Gravity.WARNING)
        for path in visible
        if _MISNAMED.search(path.name)
        and path.suffix.lower() not in SUFFIXES
        and not path.name.lower().startswith("readme")
    ]
    if not (paths := [path for path in visible if path.suffix.lower() in SUFFIXES]):
        problems.append(Problem(rules, None, tr("this folder has no team file (*.yaml). `keiho init` writes one.")))
    return paths, problems


def refuse_namesakes(loaded: Iterable[Loaded]) -> None:
    first: dict[str, Path] = {}
    for file in loaded:
        if file.team and first.setdefault(file.team.name, file.path) != file.path:
            message = tr(
                "the team {team} is also in {path}. Rename one of them.",
                team=file.team.name,
                path=display_path(first[file.team.name]),
            )
            file.problems.append(Problem(file.path, 1, message))
            file.team = None


def load_team(path: Path, read: Reader = read_regular_file, book: AddressBook | None = None) -> Loaded:
    loaded = Loaded(path)

    def read_and_keep(file: Path, limit: int) -> bytes:
        loaded.files[file] = b""  # so that a file that is missing now is watched too
        loaded.files[file] = read(file, limit)
        return loaded.files[file]

    try:
        document = read_yaml(path, read_and_keep)
    except ProblemsError as error:
        loaded.problems = list(error.problems)
        return loaded
    if document.data is None:
        document.report((), tr("the file is empty. It needs `rules:`; `keiho init` writes an example."))
    elif excess := _excess(document.data):
        document.report(("rules",), excess)
    elif sections := _sections(document):
        sites = TeamSites(document, read_and_keep, book or AddressBook())
        loaded.draft = _Builder(document, sections[0], sites).team(sections[1])
    loaded.problems = list(dict.fromkeys(document.problems))
    loaded.team = None if errors(loaded.problems) else loaded.draft
    return loaded


def _excess(data: object) -> str | None:
    """Every rule takes a copy of the team's keys, so a small file can stand for a huge one."""
    if not isinstance(data, dict):
        return None
    stages = [stage for stage in _list(data.get("stages")) if isinstance(stage, dict)]
    matches = sum(len(_list(stage.get("match"))) or 1 for stage in stages)
    rules = len(_list(data.get("rules"))) + matches * (1 + sum("notify" in stage for stage in stages))
    if rules > limits.RULES:
        return tr(
            "it has more than the limit of {limit} rules. Split it into several teams.", limit=f"{limits.RULES:,}"
        )
    copied = sum(count_values(data[key]) for key in ("notify", "quiet_hours", "active", "report") if key in data)
    if rules * copied > limits.YAML_NODES:
        return tr(
            "the team's keys, counted for each rule, pass the limit of {limit} values. Split it.",
            limit=f"{limits.YAML_NODES:,}",
        )
    return None


def _list(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def _sections(document: Document) -> tuple[TeamFile, dict[int, RuleSection]] | None:
    """The file and its rules by position. If some rules are wrong, the others, so that all is reported at once."""
    if file := validate(document, TeamFile, document.data, recognise=what_it_is):
        return file, dict(enumerate(file.rules))
    if document.hopeless or not isinstance(document.data, dict) or not isinstance(document.data.get("rules"), list):
        return None
    scratch = Document(document.path, document.lines)
    rules = {index: validate(scratch, RuleSection, data) for index, data in enumerate(document.data["rules"])}
    shell: dict[str, object] = {"rules": [{}], **({"notify": "console"} if "notify" in document.data else {})}
    sound = {k: v for k, v in document.data.items() if k != "rules" and validate(scratch, TeamFile, shell | {k: v})}
    file = validate(scratch, TeamFile, shell | sound)
    return (file, {index: rule for index, rule in rules.items() if rule}) if file else None


@lru_cache(maxsize=1024)
def _codes(listed: tuple[Place, ...]) -> frozenset[str]:
    # Cached so that the many rules that watch the same places share one set.
    return frozenset().union(*map(places.watched_codes, listed))


class _Builder:
    def __init__(self, document: Document, file: TeamFile, sites: TeamSites) -> None:
        self.document = document
        # Every rule goes through these, so repeats are dropped first.
        once = {key: tuple(dict.fromkeys(getattr(file, key))) for key in ("areas", "except_areas")}
        self.file = file.model_copy(update=once)
        self.sites = sites
        self.name = file.team or document.path.stem
        self.usual = self.sending(file.notify, ("notify",))

    def team(self, sections: dict[int, RuleSection]) -> Team:
        rules: dict[str, Rule] = {}
        reports: list[DailyReport] = []
        for index, section in sections.items():
            rule = self.rule(section, ("rules", index), ("rules", index, "match"))
            if rules.setdefault(rule.name, rule) is not rule:
                message = tr(
                    "a rule on line {line} is also called {name}. Rename one of them.",
                    line=rules[rule.name].line,
                    name=rule.name,
                )
                self.document.report(("rules", index, "name"), message)
            if section.model_fields_set == {"name"} and (following := sections.get(index + 1)) and not following.name:
                message = tr(
                    "rule {rule} has only a name, so it matches everything. Is the next line's dash a slip?",
                    rule=rule.name,
                )
                self.document.report(("rules", index), message, Gravity.WARNING)
            reports += self.reports(section.report, ("rules", index), [rule], None)
        staging = StageLoader(self.document, self.file, self.rule, rules)
        stages = staging.table()
        rules |= {rule.name: rule for rule in staging.rules}
        reported = [rule for rule in rules.values() if rule.tells_news]
        reports += self.reports(self.file.report, (), reported, self.usual or None)
        named = sum(len(rule.targets) for rule in rules.values()) + self.sites.named
        named += sum(len(report.targets) for report in reports if not any(rule.whole for rule in report.rules))
        if named > limits.DESTINATIONS:
            message = tr(
                "its rules and reports name more than the limit of {limit} destinations. Use a "
                "mailing list, or split the team.",
                limit=f"{limits.DESTINATIONS:,}",
            )
            self.document.report((), message)
            return Team(self.name, (), self.file.language, self.document.path)
        tests = tuple((self.document.line_of(("tests", index)), test) for index, test in enumerate(self.file.tests))
        team = Team(self.name, tuple(rules.values()), self.file.language, self.document.path, tuple(reports), tests)
        return self.sites.added_to(replace(team, stages=stages))

    def rule(
        self, section: RuleSection, at: Location, match_at: Location, stage: str = "", tells_news: bool = True
    ) -> Rule:
        file, ack = self.file, section.acknowledge
        sending = self.sending(section.notify, (*at, "notify")) or self.usual
        then = self.sending(ack.then if ack else (), (*at, "acknowledge", "then"))
        if not (sending or stage) and tells_news:
            self.document.report(at, tr("this rule has nowhere to send. Add `notify:` to it or to the team."))
        has_own_areas = bool(section.match.areas or section.match.areas_from)
        where, where_at = (section.match, match_at) if has_own_areas else (file, ())
        listed = self.site_list(where, where_at, sending)
        rule = Rule(
            team=self.name,
            name=section.name or f"rule-{int(at[-1]) + 1}",
            selection=self.selection(section.match, match_at, where, listed),
            targets=sending.fixed,
            line=self.document.line_of(at),
            template=section.template or file.template or DEFAULT_TEMPLATE,
            quiet_hours=tuple(Quiet(q.window(), q.unless) for q in section.quiet_hours or file.quiet_hours),
            active=tuple(active.window() for active in section.active or file.active),
            remind=(section.remind or file.remind) if tells_news else None,
            acknowledge=Acknowledge(ack.within, then.fixed) if ack else None,
            threads=(file.threads if section.threads is None else section.threads) is not False,
            spread_in_thread=(section.spread or file.spread) == "thread",
            message=section.message or "",
            site_list=listed,
            stage=stage,
            tells_news=tells_news,
        )
        if tells_news or stage:
            self.sites.share_out(rule, sending, then, at)
        return rule

    def selection(self, match: MatchSection, at: Location, where: AreasSection, listed: SiteList | None) -> Selection:
        """`where` is the match itself if it names places, or else the team's file."""
        named = (*where.areas, *(listed.places if listed else ()))
        watched = None if not named or None in named else _codes(named)
        left_out = (*match.except_areas, *(() if where is match else where.except_areas))
        if None in left_out:
            self.document.report((*at, "except_areas"), tr("leaving out all Japan leaves nothing to watch."))
        for ward in (place for place in left_out if place and place.level is Level.WARD):
            whole = "、".join(areas.places()[code].name for code in sorted(ward.towns))
            message = tr(
                "JMA does not warn {ward} by itself, so this leaves out all of {whole}. List the areas to keep.",
                ward=ward.name,
                whole=whole,
            )
            self.document.report((*at, "except_areas"), message, Gravity.WARNING)
        excepted = (place.towns if len(place.code) > 2 else _codes((place,)) for place in left_out if place)
        chosen = selecting.selection(self.document, match, watched, at)
        return replace(chosen, areas=watched, except_areas=selecting.shared(frozenset().union(*excepted)))

    def site_list(self, section: AreasSection, at: Location, sending: Sending) -> SiteList | None:
        if section.areas_from is None:
            return None
        listed = self.sites.chosen(section.areas_from, (*at, "areas_from"))
        if section.areas and sending.columns and not sending.fixed:
            message = tr("`areas` adds places that are in no row, so no column names anyone to hear of them.")
            self.document.report((*at, "areas"), message, Gravity.WARNING)
        elif _seems_to_narrow(section.areas, listed):
            message = tr(
                "`areas` adds to `areas_from`, so the sites outside these areas are watched too. "
                "To take only some rows, write {example}.",
                example="areas_from: {file: …, where: {都道府県: 東京都}}",
            )
            self.document.report((*at, "areas"), message, Gravity.NOTE)
        return listed

    def sending(self, notify: Iterable[TeamNotify], at: Location) -> Sending:
        entries = [(entry, self.document.line_of((*at, index))) for index, entry in enumerate(notify)]
        return Sending(
            tuple(target for entry, line in entries for target in entry.targets(line)),
            tuple(column for entry, line in entries for column in entry.columns(line)),
        )

    def reports(
        self, sections: Iterable[ReportSection], at: Location, rules: list[Rule], usual: Sending | None
    ) -> Iterator[DailyReport]:
        """With no `usual`, a report goes by default wherever its rules send."""
        for index, section in enumerate(sections):
            here = (*at, "report", index)
            sending = self.sending(section.notify, (*here, "notify")) or usual
            whole = DailyReport(
                section.at,
                Window((), section.days, section.except_days),
                section.when_clear,
                tuple(rules),
                sending.fixed if sending else tuple(target for rule in rules for target in rule.targets),
                rules[0].name if at else "",
                section.since,
                names_its_readers=bool(section.notify),
            )
            if whole.targets:
                yield whole
            yield from self.sites.reports(whole, sending, here)


def _seems_to_narrow(named: Iterable[Place | None], listed: SiteList) -> bool:
    """Whether the places hold some of the sites and leave out others, as those of a filter would."""
    towns = frozenset[str]().union(*(place.towns for place in named if place))
    return {not towns.isdisjoint(place.towns) for place in listed.places} == {True, False}
