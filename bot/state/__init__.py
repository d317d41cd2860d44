"""Merging a Report into what is in force gives Changes. Nothing in this package has side effects."""
