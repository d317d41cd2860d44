"""Why the operating system or a library refused. They give their reasons in English, whatever the locale."""

import errno
import socket

from bot.language import current, later, tr

NOT_TEXT = later("this is not readable as UTF-8, UTF-16 or Shift_JIS text. Save the file as UTF-8.")

_BY_NUMBER = {
    errno.ENOENT: later("No such file or directory"),
    errno.EACCES: later("Permission denied"),
    errno.EPERM: later("Operation not permitted"),
    errno.EEXIST: later("File exists"),
    errno.EISDIR: later("Is a directory"),
    errno.ENOTDIR: later("Not a directory"),
    errno.ENAMETOOLONG: later("File name too long"),
    errno.ELOOP: later("Too many levels of symbolic links"),
    errno.ENOSPC: later("No space left on device"),
    errno.EROFS: later("Read-only file system"),
    errno.EMFILE: later("Too many open files"),
    errno.EIO: later("Input/output error"),
    errno.EINVAL: later("Invalid argument"),
    errno.EADDRINUSE: later("Address already in use"),
    errno.EADDRNOTAVAIL: later("Cannot assign requested address"),
    errno.ECONNREFUSED: later("Connection refused"),
    errno.ECONNRESET: later("Connection reset by peer"),
    errno.EPIPE: later("Broken pipe"),
    errno.ENETUNREACH: later("Network is unreachable"),
    errno.EHOSTUNREACH: later("No route to host"),
}
_BY_TYPE = {socket.gaierror: later("Name or service not known"), TimeoutError: later("timed out")}


def reason_for(error: BaseException) -> str:
    """A clause with no full stop. One that is rare stays as the system gave it, so that it can be searched for."""
    if not isinstance(error, OSError):
        return str(error)
    known = _BY_TYPE.get(type(error)) or _BY_NUMBER.get(error.errno or 0)
    # ssl numbers its errors in a series of its own.
    if known and current() != "en" and type(error).__module__ != "ssl":
        return tr(known)
    return error.strerror or str(error)


def library_says(english: object, *, instead: str) -> str:
    """A library's own words for a reader of English, and for any other reader ours, which are marked with `later`."""
    return str(english) if current() == "en" else tr(instead)
