"""Requests to the feed's host."""

import re
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urljoin

from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

from bot.language import tr
from bot.model import limits
from bot.model.reports import UnreadableError
from bot.network import http
from bot.sources import atom
from bot.sources.atom import Contents
from bot.sources.dating import Dating, dating_of


class ForeignLinkError(http.HttpError):
    pass


@dataclass(frozen=True, slots=True)
class Validators:
    etag: str = ""
    last_modified: str = ""


@dataclass(frozen=True, slots=True)
class Copy:
    """One answer to a request for a feed."""

    contents: Contents | None  # None if it has not changed
    validators: Validators
    age: int | None  # how long the shared cache has had it
    max_age: int | None
    dating: Dating | None = None


class FeedClient:
    def __init__(self, base_url: str, timeout: float) -> None:
        self.base_url = base_url
        self.http = http.Client(timeout)

    def feed(self, name: str, known: Validators, now: datetime) -> Copy:
        """Raises HttpError."""
        url = f"{self.base_url}{name}.xml"
        conditions = {"If-None-Match": known.etag, "If-Modified-Since": known.last_modified}
        response = self._get(url, {key: value for key, value in conditions.items() if value}, limits.FEED_BYTES)
        headers = response.headers
        max_age = _seconds_in(headers.get("Cache-Control", ""), r"max-age=(\d{1,9})")
        age = _seconds_in(headers.get("Age", "0"), r"^(\d{1,9})$")
        dating = dating_of(headers, age)
        if response.status == 304:
            return Copy(None, known, age, max_age, dating)
        try:
            contents = atom.parse(response.body, url, now)
        except UnreadableError as error:
            raise http.HttpError(str(error)) from None
        validators = Validators(headers.get("ETag", ""), headers.get("Last-Modified", ""))
        return Copy(contents, validators, age, max_age, dating)

    def telegram(self, url: str) -> bytes:
        return self._get(url, {}, limits.TELEGRAM_BYTES).body

    def document(self, url: str) -> bytes:
        """A feed, unparsed and unconditionally."""
        return self._get(url, {}, limits.FEED_BYTES).body

    def _get(self, url: str, conditions: dict[str, str], limit: int) -> http.Response:
        for _ in range(4):
            if _origin(url) != _origin(self.base_url):
                raise ForeignLinkError(tr("{url} is not on the feed's own origin, and was not followed", url=url[:200]))
            response = self.http.request("GET", url, conditions, limit=limit)
            if response.status == 200 or (response.status == 304 and conditions):
                return response
            if response.status not in (301, 302, 303, 307, 308):
                raise http.HttpError(f"HTTP {response.status}")
            try:
                url = urljoin(url, response.headers.get("Location", ""))
            except ValueError:
                break
        raise http.HttpError(tr("the redirects lead nowhere"))


def _seconds_in(header: str, pattern: str) -> int | None:
    found = re.search(pattern, header)
    return int(found[1]) if found else None


def _origin(url: str) -> tuple[str | None, str | None, int | None] | None:
    # With the parser that will make the request, so that the two cannot read one URL differently.
    try:
        parts = parse_url(url)
    except LocationParseError:
        return None
    return parts.scheme, parts.host, parts.port or {"http": 80, "https": 443}.get(parts.scheme or "")
