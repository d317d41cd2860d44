"""Ceilings on outside input, each well above real use. docs/operations.md lists them."""

MB = 1024 * 1024

TELEGRAM_BYTES = 16 * MB  # after decompression; the nationwide snapshot reaches 5 MB
FEED_BYTES = 32 * MB  # after decompression; a long feed reaches 5 MB
TEXT_BULLETIN_CHARACTERS = 100_000

YAML_BYTES = 2 * MB
YAML_DEPTH = 30
YAML_NODES = 200_000  # with aliases expanded
CSV_BYTES = 8 * MB

TEMPLATE_BYTES = MB // 4
TEMPLATE_OUTPUT_CHARACTERS = 2_000_000
TEMPLATE_SECONDS = 2.0
