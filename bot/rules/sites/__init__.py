"""`areas_from`: a list of sites as an office keeps it, in CSV or Excel.

`sheets` gives rows, `columns` says which cell is the place, `rows` adds what the other cells say, `cells` finds each
place that one names, and `addresses` settles each with the tables of `municipalities`. `choosing` picks rows by
their other cells.
"""

from bot.rules.sites.lists import Site, SiteList, read_list
from bot.rules.sites.sheets import Allowance

__all__ = ["Allowance", "Site", "SiteList", "read_list"]
