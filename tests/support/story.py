"""Tests that read as stories: rules are followed, telegrams arrive, messages are looked at."""

from dataclasses import replace
from datetime import datetime, timedelta

import yaml

from bot.families import reading
from bot.made_up import builders
from bot.messages.rendering import Renderer
from bot.messages.templates import Templates
from bot.model.clock import JST
from bot.model.letters import Placement
from bot.pipeline.rehearsal import Rehearsal
from bot.rules import places
from bot.rules.loading import load_team
from bot.sources import files

NOON = datetime(2026, 7, 1, 12, tzinfo=JST)  # a Wednesday


def town(name):
    [code] = places.resolve(name).towns
    return code


def times_named(place, text):
    """By its own name, or as part of a region that is named whole."""
    return text.count(place.name) + sum(text.count(f"{region.name}全域") for region in place.lineage()[1:])


def in_force(**towns):
    """From 千代田区="03 14" to what the builders take."""
    return {town(name): codes.split() for name, codes in towns.items()}


def _family(code):
    def make(before=None, headline="", change=None, **towns):
        def build(at):
            return replace(
                builders.warning(code, at, in_force(**towns), in_force(**before or {}), headline), **change or {}
            )

        return build

    return make


rain, landslide, wind, others, legacy = map(_family, ("VPWW55", "VPWW56", "VPWW58", "VPWW61", "VPWW54"))


def tornado(*names, sighted_in=(), code="VPHW51"):
    return lambda at: builders.tornado(at, [town(name) for name in names], sighted_in, code)


def snapshot(lag=timedelta(minutes=1), **towns):
    return lambda at: builders.snapshot(at, in_force(**towns), at - lag)


def read(telegram):
    return reading.read(bytes(telegram), telegram.name)


def write_yaml(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        data if isinstance(data, str) else yaml.safe_dump(data, allow_unicode=True, sort_keys=False), "utf-8"
    )
    return path


class Story:
    def __init__(self, folder):
        self.folder = folder
        self.now = NOON
        self.steps = []

    def follow(self, **match):
        self.team(rules=[{"match": match}] if match else [{"name": "all"}])

    def team(self, **keys):
        loaded = load_team(write_yaml(self.folder / "team.yaml", {"notify": [{"slack": "#bosai"}], **keys}))
        assert loaded.team, loaded.problems
        self.rehearsal = Rehearsal([loaded.team], Renderer(Templates(self.folder / "templates")))

    def template(self, name, text):
        write_yaml(self.folder / "templates" / name, text)

    def receive(self, *polls):
        """Each argument is one poll, five minutes after the last: a telegram, a maker of one, or a list of those."""
        for poll in polls:
            self.now += timedelta(minutes=5)
            made = [item(self.now) if callable(item) else item for item in (poll if isinstance(poll, list) else [poll])]
            self.steps.append(self.rehearsal.poll([read(telegram) for telegram in made], self.now))

    def wait(self, **length):
        self.now += timedelta(**length)
        self.steps.append(self.rehearsal.poll([], self.now))

    def replay(self, paths):
        self.steps += self.rehearsal.play(files.Archive(paths).polls())

    @property
    def letters(self):
        return [letter for step in self.steps for letter in step.letters]

    @property
    def messages(self):
        return [letter for letter in self.letters if letter.placement is not Placement.EDIT]

    @property
    def changes(self):
        return [change["change"] for message in self.messages for change in message.changes]

    @property
    def story(self):
        """For each message, its distinct (change, kind before, kind after)."""
        return [
            sorted({(c["change"], c["previous_kind_code"], c["kind_code"]) for c in message.changes}, key=str)
            for message in self.messages
        ]

    @property
    def text(self):
        return self.messages[-1].text
