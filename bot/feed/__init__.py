"""Atom polling and downloads."""
