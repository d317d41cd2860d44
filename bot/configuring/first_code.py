"""The one-time code that lets the first admin in."""

import secrets
import threading

from bot.accounts.account import Account, Role
from bot.accounts.book import Accounts


class FirstCode:
    """It is good while there is no admin, until it has made one. Each start of Keiho has a new one."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._code = secrets.token_urlsafe(24)
        self._lock = threading.Lock()

    def current(self) -> str:
        """Return the code, or nothing once it is spent."""
        if self._code and any(account.role is Role.ADMIN for account in self._accounts.all()):
            self._code = ""
        return self._code

    def fits(self, offered: str) -> bool:
        code = self.current()
        return bool(code) and secrets.compare_digest(offered.encode(errors="replace"), code.encode())

    def redeem(self, offered: str, name: str, password: str) -> Account | None:
        """Raises AccountError, which leaves the code unspent."""
        with self._lock:
            if not self.fits(offered):
                return None
            account = self._accounts.add(name, Role.ADMIN, None, password=password)
            self._code = ""
            return account
