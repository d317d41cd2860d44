"""Bytes in, Report out: one reader per telegram family, and the kind, area and river tables."""
