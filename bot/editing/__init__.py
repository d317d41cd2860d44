"""Editing a team's file: what an editor may name, trying a draft out, saving it, and the history of changes."""
