"""Apart from the rest of the store, so that catching these does not import SQLAlchemy."""


class StoreError(Exception):
    """The database could not be used. The message is safe to show."""


class SecondInstanceError(StoreError):
    """Another Keiho has the SQLite file."""


class DamagedError(StoreError):
    """SQLite has found its file to be corrupt."""
