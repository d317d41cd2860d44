"""Judging, hashing and checking passwords. The hash is Werkzeug's salted scrypt."""

import threading
import unicodedata

from werkzeug.security import check_password_hash, generate_password_hash

from bot.language import tr
from bot.model.text import fold

SHORTEST, LONGEST = 10, 200

_METHOD = "scrypt:32768:8:3"
_FEWEST_DIFFERENT = 4
_RUNS = ("01234567890123456789", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjklzxcvbnm", "password1234567890")

# Each hash takes 32 MB and a core, and a crowd at the sign-in page must leave the other core to the warnings.
_one_at_a_time = threading.Lock()


def flaw(password: str, name: str) -> str | None:
    """Why the password will not do for the account of this name, if it will not."""
    if not SHORTEST <= len(password) <= LONGEST:
        return tr("A password has {shortest} to {longest} characters.", shortest=SHORTEST, longest=LONGEST)
    folded = fold(password)
    if len(set(folded)) < _FEWEST_DIFFERENT or folded == fold(name) or any(folded in run for run in _RUNS):
        return tr("That password is too easy to guess. Three or four unrelated words make a good one.")
    return None


def hashed(password: str) -> str:
    with _one_at_a_time:
        return generate_password_hash(_as_meant(password), _METHOD)


def matches(password: str, password_hash: str) -> bool:
    """Without a hash it takes as long as with one, so that the time does not show which accounts exist."""
    if not password_hash:
        hashed(password)
        return False
    with _one_at_a_time:
        try:
            return check_password_hash(password_hash, _as_meant(password))
        except ValueError:  # The hash was edited by hand.
            return False


def _as_meant(password: str) -> str:
    # A Japanese keyboard may be typing full-width letters, and a password field does not show it.
    return unicodedata.normalize("NFKC", password).encode(errors="replace").decode()
