"""Keeps glibc from holding on to freed memory. Anywhere else these do nothing.

By default each thread keeps a heap as large as the largest telegram that it has parsed, which came to 100 MB.
"""

import ctypes
import platform

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Call before any thread starts."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, 256 * 1024)  # Larger buffers go straight back to the system.


def give_back() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)
