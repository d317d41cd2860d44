"""A real Postfix on free loopback ports. It hands every mail to one loopback server, and looks nothing up in DNS."""

import os
import shlex
import subprocess

from tests.support.daemons import eventually_listens, program, scratch_folder
from tests.support.servers import free_port

POSTFIX = program("postfix")
# Postfix starts only as root. Anyone else names a command that makes them so, such as `sudo -n`.
AS_ROOT = shlex.split(os.environ.get("KEIHO_TEST_AS_ROOT", ""))
CAN_START = bool(POSTFIX) and (bool(AS_ROOT) or os.geteuid() == 0)

KNOWN_SENDER = "keiho@office.example"

_MAIN = f"""
compatibility_level = 3.6
queue_directory = {{folder}}/queue
data_directory = {{folder}}/data
myhostname = mail.office.example
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
mynetworks = 127.0.0.1/32
mydestination = office.example
local_recipient_maps = inline:{{{{{KNOWN_SENDER}=yes, soumu@office.example=yes}}}}
alias_maps =
smtpd_reject_unlisted_sender = yes
smtpd_peername_lookup = no
smtp_dns_support_level = disabled
smtp_bind_address = 127.0.0.1
relayhost = [127.0.0.1]:{{next_hop}}
local_transport = smtp:[127.0.0.1]:{{next_hop}}
"""
_MASTER = """
127.0.0.1:{relays} inet n - n - - smtpd
127.0.0.1:{defers} inet n - n - - smtpd -o mynetworks=
127.0.0.1:{refuses} inet n - n - - smtpd -o mynetworks= -o smtpd_relay_restrictions=reject_unauth_destination
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
smtp unix - - n - - smtp
anvil unix - - n - 1 anvil
scache unix - - n - 1 scache
"""


class Postfix:
    """It has a port that `relays` for Keiho, one that `defers` relaying, as by default, and one that `refuses` it."""

    def __init__(self, next_hop):
        self._folder = scratch_folder()
        self._ports = {name: free_port() for name in ("relays", "defers", "refuses")}
        (self._folder / "queue").mkdir()
        (self._folder / "config").mkdir()
        (self._folder / "config/main.cf").write_text(_MAIN.format(folder=self._folder, next_hop=next_hop))
        (self._folder / "config/master.cf").write_text(_MASTER.format(**self._ports))

    def settings(self, port="relays", sender=KNOWN_SENDER):
        return {"host": "127.0.0.1", "port": self._ports[port], "security": "none", "from": sender}

    def __enter__(self):
        try:
            self._control("start").check_returncode()
            for port in self._ports.values():
                eventually_listens(port)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        self._control("stop")
        subprocess.run([*AS_ROOT, "rm", "-rf", self._folder], check=True)

    def _control(self, action):
        return subprocess.run([*AS_ROOT, POSTFIX, "-c", self._folder / "config", action], check=False)
