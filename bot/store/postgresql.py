"""What a PostgreSQL database that was made with the server's defaults may lack, and what its errors mean."""

import sqlalchemy as sa

from bot.language import later, sentences, tr
from bot.store.errors import StoreError

_REMAKE = later(
    "Make the database again with: createdb --encoding UTF8 --locale C --template template0 --owner USER NAME"
)
_FIXES = {
    "22P05": _REMAKE,  # untranslatable_character
    "42501": later("From version 15 the role must own the database: ALTER DATABASE name OWNER TO role."),
}


def fix(error: BaseException) -> str:
    """A sentence to put after the error, if there is one for it."""
    advice = _FIXES.get(getattr(error, "sqlstate", ""))
    return tr(advice) if advice else ""


def is_demoted(error: BaseException | None) -> bool:
    """Whether the server takes no writes, as after a failover. A new connection may reach the one that does."""
    return getattr(getattr(error, "orig", None), "sqlstate", "") == "25006"  # read_only_sql_transaction


def require_unicode(connection: sa.Connection) -> None:
    """Any other encoding would work until the first name with ① or 髙 in it. SQL_ASCII keeps whatever it is given."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):
        cause = tr("the database is in {encoding}, which cannot hold all Japanese text.", encoding=encoding)
        raise StoreError(sentences(cause, tr(_REMAKE)))
