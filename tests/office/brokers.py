"""A real Mosquitto on loopback, started from the files in examples/mosquitto."""

import os
import shutil
import socket
import subprocess
from pathlib import Path

from tests.support import ROOT, free_port, program, wait_for

EXAMPLES = ROOT / "examples" / "mosquitto"
_SECURITY = ("certfile", "keyfile", "allow_anonymous", "password_file", "acl_file")


class Mosquitto:
    """``with Mosquitto(folder) as broker:`` is open to all; ``kill()`` and ``start()`` keep its ``url``.

    Given the name of an ``example`` and a trustme ``authority``, it runs that file as it stands but for the
    port, with a certificate for ``host`` and with ``passwords`` by user name.
    """

    def __init__(self, folder, example=None, authority=None, passwords=None, host="127.0.0.1", extra=()):
        self.folder = Path(folder) / "mosquitto"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.url = f"{'mqtts' if example else 'mqtt'}://127.0.0.1:{self.port}"
        self.ca = self.folder / "ca.pem"
        self.process = None
        text = (EXAMPLES / (example or "passwords.conf")).read_text(encoding="utf-8")
        lines = text.replace("listener 8883 ", f"listener {self.port} ").splitlines()
        if example:
            self._secure(authority, passwords or {}, host)
        else:
            lines = [*(line for line in lines if not line.startswith(_SECURITY)), "allow_anonymous true"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            lines.append("user root")  # It would become a user that cannot read the test's folder.
        (self.folder / "mosquitto.conf").write_text("\n".join([*lines, *extra, ""]), encoding="utf-8")

    def _secure(self, authority, passwords, host):
        shutil.copy(EXAMPLES / "acl", self.folder)
        authority.cert_pem.write_to_path(self.ca)
        server = authority.issue_cert(host)
        server.cert_chain_pems[0].write_to_path(self.folder / "server.pem")
        server.private_key_pem.write_to_path(self.folder / "server.key")
        if passwords:
            file = self.folder / "passwords"
            file.write_text("".join(f"{user}:{word}\n" for user, word in passwords.items()), encoding="utf-8")
            subprocess.run([program("mosquitto_passwd"), "-U", file], check=True, capture_output=True)

    def start(self):
        command = [program("mosquitto"), "-c", "mosquitto.conf"]
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        wait_for(self._listens)

    def _listens(self):
        assert self.process.poll() is None, (self.folder / "log").read_text(encoding="utf-8")
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
