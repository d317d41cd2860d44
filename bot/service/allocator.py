"""Python's collector and, where there is one, glibc's allocator are tuned here for a process that runs for months."""

import ctypes
import gc
import platform

_M_ARENA_MAX = -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Call this before any thread starts, or each keeps a heap as large as the largest telegram it has parsed."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def freeze_what_is_loaded() -> None:
    """Spare the collector the modules and tables, which it would walk through in the middle of a warning."""
    gc.unfreeze()  # A bot that has been replaced would otherwise stay for good.
    gc.collect()
    gc.freeze()


def give_back() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)
