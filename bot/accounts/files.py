"""Writing a file so that no reader, and no crash, ever finds half of it."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from bot.documents.privacy import keep_private
from bot.store.sqlite_files import replace_file


def write_whole(path: Path, content: bytes, *, private: bool = False) -> None:
    """The file keeps its owner and permissions, unless it is `private`, when only its owner can read it."""
    path = path.resolve()  # A link stays a link.
    draft = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        draft.touch(0o600 if private else 0o666, exist_ok=False)
        if private:
            keep_private(draft)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists() and not private:
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        _give_to_owner_of(path if path.exists() else path.parent, draft)
        replace_file(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _give_to_owner_of(model: Path, path: Path) -> None:
    """A private file that was written under sudo could not otherwise be read by the service."""
    if hasattr(os, "chown"):
        owner = model.stat()
        with suppress(PermissionError):
            os.chown(path, owner.st_uid, owner.st_gid)
