"""Alembic's revisions, each from one stored format to the next."""
