"""What the real servers of the tests have in common."""

import os
import shutil
import socket
import tempfile
from pathlib import Path

from tests.support.servers import eventually


def program(name):
    """Debian puts servers in /usr/sbin, which only root has on its path."""
    return shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))


def scratch_folder():
    """A server that gives up root's rights cannot enter pytest's own folders."""
    folder = Path(tempfile.mkdtemp(prefix="keiho-"))
    folder.chmod(0o755)
    return folder


def eventually_listens(port):
    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    eventually(listens)
