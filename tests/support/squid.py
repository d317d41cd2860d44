"""A real Squid on a free loopback port. It forwards to loopback alone, and asks for a password."""

import shutil
import subprocess
from hashlib import md5
from urllib.parse import quote

from tests.support.daemons import eventually_listens, program, scratch_folder
from tests.support.servers import free_port

SQUID = program("squid")
_USER, _PASSWORD = "keiho", "made-up/pass@word"  # In a URL, this password has to be percent-encoded.

_CONFIG = """
http_port 127.0.0.1:{port}
auth_param basic program /usr/lib/squid/basic_ncsa_auth {folder}/passwords
acl loopback dst -n 127.0.0.1/32
acl signed_in proxy_auth REQUIRED
http_access deny !loopback
http_access allow signed_in
http_access deny all
dns_nameservers 127.0.0.1
pinger_enable off
visible_hostname localhost
cache deny all
cache_mem 0
max_filedescriptors 1024
shutdown_lifetime 0 seconds
pid_filename none
netdb_filename none
cache_log /dev/null
access_log none
"""


class Squid:
    def __init__(self):
        self._folder, port = scratch_folder(), free_port()
        self.url = f"http://{_USER}:{quote(_PASSWORD, safe='')}@127.0.0.1:{port}"
        self.variables = {"http_proxy": self.url, "https_proxy": self.url, "no_proxy": ""}
        (self._folder / "passwords").write_text(f"{_USER}:{md5(_PASSWORD.encode()).hexdigest()}\n")
        (self._folder / "squid.conf").write_text(_CONFIG.format(port=port, folder=self._folder))
        # Its name keeps its shared memory apart from that of any other Squid.
        self._command = [SQUID, "-N", "-n", f"keiho{port}", "-f", self._folder / "squid.conf"]
        self._port = port

    def __enter__(self):
        self._process = subprocess.Popen(self._command, cwd=self._folder)
        try:
            eventually_listens(self._port)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        self._process.terminate()
        self._process.wait()
        shutil.rmtree(self._folder)
