"""Keiho: tells each team about the JMA warnings that concern it."""
