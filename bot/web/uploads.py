"""A list of sites that a browser has sent. `picking.html.j2` shows how it was read."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from werkzeug.datastructures import FileStorage

from bot.language import tr
from bot.model import limits
from bot.rules.sites import SiteList, read_list

_LONGEST_STEM = 60
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # Windows has no files of these names.


@dataclass(frozen=True, slots=True)
class Upload:
    name: str  # It is safe as the name of a file on any system.
    content: bytes
    listed: SiteList  # It has no places if no row could be read, and its problems then say why.


def read_upload(file: FileStorage | None) -> Upload:
    """Raises ValueError, with the sentence to show."""
    if file is None or not file.filename:
        raise ValueError(tr("Choose a file first."))
    content = file.stream.read(limits.CSV_BYTES + 1)
    if len(content) > limits.CSV_BYTES:
        raise ValueError(tr("The file is larger than the limit of {limit} MB.", limit=limits.CSV_BYTES // limits.MB))
    name = safe_stem(file.filename) + (".xlsx" if content.startswith(b"PK\x03\x04") else ".csv")
    return Upload(name, content, read_list(Path(name), lambda _path, _limit: content))


def safe_stem(sent: str) -> str:
    """Return a name, with no folder or suffix, that any system takes for a file."""
    stem = PureWindowsPath(unicodedata.normalize("NFC", sent)).stem
    stem = re.sub(r"[^\w・-]+", "_", stem).strip("_-")[:_LONGEST_STEM]
    return stem if stem and not _DEVICE.fullmatch(stem) else "sites"
