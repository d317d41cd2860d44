"""Files that hold secrets are for their owner alone."""

import ctypes
import sys
from pathlib import Path

# Full control goes to the owner, the system and the administrators, and nothing is inherited from the folder above.
# It also goes to LocalService, as which the service runs, since that must read what an administrator's command writes.
_WINDOWS_ACCESS = "D:P(A;OICI;FA;;;OW)(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;FA;;;LS)"
_SDDL_REVISION = 1
_PROTECTED_DACL = 0x80000004


def keep_private(path: Path) -> None:
    """Shut other users out of a file or folder. Call this before any secret is written there. Raises OSError."""
    if sys.platform == "win32":
        _set_access_list(path)
    else:
        path.chmod(0o700 if path.is_dir() else 0o600)


if sys.platform == "win32":

    def _set_access_list(path: Path) -> None:
        """On Windows a file's mode says only whether it can be written, and the access list says who can read it."""
        security = ctypes.WinDLL("advapi32", use_last_error=True)
        descriptor = ctypes.c_void_p()
        convert = security.ConvertStringSecurityDescriptorToSecurityDescriptorW
        if not convert(_WINDOWS_ACCESS, _SDDL_REVISION, ctypes.byref(descriptor), None):
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            if not security.SetFileSecurityW(str(path), ctypes.c_uint32(_PROTECTED_DACL), descriptor):
                raise ctypes.WinError(ctypes.get_last_error())
        finally:
            ctypes.WinDLL("kernel32").LocalFree(descriptor)
