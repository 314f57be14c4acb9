# SPDX-License-Identifier: GPL-2.0-only
"""One manetcastd in a namespace."""

import json
import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Sequence

from ..errors import RunError
from ..programs import find_built
from .namespaces import INTERFACE, Namespace

# Many daemons may be reading a large mobility file at once.
_PATIENCE = 300


def address_of(node: int) -> str:
    """As in manetcast-sim."""
    return socket.inet_ntoa((0x0a000001 + node).to_bytes(4, "big"))


def _is_only_user() -> bool:
    """Whether this is a user namespace that maps one user, so that there is no nobody to become."""
    mapping = Path("/proc/self/uid_map")
    return mapping.exists() and mapping.read_text().split()[2:] == ["1"]


class Daemon:
    def __init__(self, host: Namespace, arguments: Sequence[str], log: Path, tun: str = "mc0",
                 **options: Any) -> None:
        self.host, self.log, self.tun = host, log, tun
        command = [str(find_built("manetcastd")), "--interface", INTERFACE, "--tun", tun,
                   *(["--user", "root"] if _is_only_user() else []), *arguments]
        with log.open("w") as output:
            self.process = host.start(command, stdout=output, stderr=subprocess.STDOUT, **options)

    def check_running(self) -> None:
        if self.process.poll() is not None:
            raise RunError(f"a daemon ended with status {self.process.returncode}:"
                           f" {self.log.read_text(errors='replace').strip()[-500:]}")

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _PATIENCE
        while "is routing as" not in self.log.read_text(errors="replace"):
            self.check_running()
            if time.monotonic() > deadline:
                raise RunError(f"a daemon did not start within {_PATIENCE} s")
            time.sleep(0.005)

    def status(self) -> dict[str, Any]:
        self.check_running()
        with self.host.socket(socket.AF_UNIX, socket.SOCK_STREAM) as connection:
            connection.settimeout(30)
            try:
                connection.connect(f"\0manetcastd/{self.tun}/json")
                with connection.makefile("rb") as answer:
                    status: dict[str, Any] = json.load(answer)
            except (OSError, ValueError) as error:
                raise RunError(f"a daemon does not answer: {error}") from error
        return status

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
