"""Ceilings on outside input, each well above real use. docs/operations.md lists them."""

MB = 1024 * 1024

TELEGRAM_BYTES = 16 * MB  # after decompression; the nationwide snapshot reaches 5 MB
FEED_BYTES = 32 * MB  # after decompression; a long feed reaches 5 MB
TEXT_BULLETIN_CHARACTERS = 100_000

YAML_BYTES = 2 * MB
YAML_DEPTH = 30
YAML_NODES = 200_000  # with aliases expanded
VALUE_CHARACTERS = 10_000
ACCENTS = 30  # on one letter
MISTAKES = 100  # that are explained, in one file
RULES = 2_000  # in one team
DESTINATIONS = 50_000  # in one team, counted for each rule and report

CSV_BYTES = 8 * MB  # one list of sites, as CSV or .xlsx
SITE_LISTS_BYTES = 48 * MB  # all of one team's, unpacked
SITE_ROWS = 100_000  # in all of one team's
SITE_COLUMNS = 200  # that are looked at
ADDRESS_CHARACTERS = 300

TEMPLATE_BYTES = MB // 4
TEMPLATE_OUTPUT_CHARACTERS = 2_000_000
TEMPLATE_PARTS = 10_000  # of its syntax tree
TEMPLATE_WORKING_CHARACTERS = 20_000_000  # all that one rendering makes on the way
TEMPLATE_NUMBER_BITS = 256
TEMPLATE_SECONDS = 2.0
TEMPLATE_QUICK_SECONDS = 0.25  # the limit once slower renderings have together taken TEMPLATE_SECONDS
PROOFREADING_SECONDS = 3.0  # for one template on every kind of change
TEMPLATES_SECONDS = 8.0  # for all of them in one transaction, well inside PostgreSQL's patience with a silent leader
