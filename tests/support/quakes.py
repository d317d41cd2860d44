"""Quakes for stories: each method gives a maker of one telegram."""

from dataclasses import replace
from datetime import timedelta

from bot.made_up import quakes
from tests.support.story import NOON, town


def _by_code(towns):
    return {town(name): value for name, value in towns.items()}


class Quake:
    def __init__(self, at=NOON, *, minutes=0, **fields):
        self.made = quakes.Quake(at + timedelta(minutes=minutes), **fields)

    def first_report(self, **towns):
        return lambda at: self.made.first_report(at, _by_code(towns))

    def towns(self, change=None, **towns):
        return lambda at: replace(self.made.towns(at, _by_code(towns)), **change or {})

    def long_period(self, **towns):
        return lambda at: self.made.long_period(at, _by_code(towns))

    def hypocentre(self, code="VXSE52", **fields):
        return lambda at: replace(self.made, **fields).hypocentre(at, code)

    def withdrawal(self, code):
        return lambda at: self.made.withdrawal(at, code)
