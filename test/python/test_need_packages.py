# SPDX-License-Identifier: GPL-2.0-only
"""How the Makefile gets its packages, on a PATH that has only stand-ins for apt and sudo."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def machine(tmp_path):
    """Runs a command as a user, with or without a sudo. Only cmake counts as installed."""
    for tool in ("bash", "env", "make", "nproc", "sort", "true"):
        (tmp_path / tool).symlink_to(shutil.which(tool))

    def run(*command, user, sudo=None):
        scripts = {"id": f"echo {user}", "apt-get": 'echo "apt-get $*"', "sudo": sudo,
                   "dpkg-query": '[ "$3" = cmake ] && echo installed'}
        for name, script in scripts.items():
            if script:
                (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
                (tmp_path / name).chmod(0o755)
        return subprocess.run(command, cwd=ROOT, env={"PATH": str(tmp_path)}, capture_output=True,
                              text=True)
    return run


@pytest.mark.parametrize("user, sudo", [(0, None), (1000, 'exec "$@"')])
def test_only_what_is_missing_is_installed(machine, user, sudo):
    done = machine("tools/need-packages", "socat", "cmake", "socat", user=user, sudo=sudo)
    assert done.returncode == 0, done.stderr
    assert done.stdout.endswith("apt-get install -y -qq --no-install-recommends socat\n")


@pytest.mark.parametrize("sudo", [None, "exit 1"], ids=["absent", "refusing"])
@pytest.mark.parametrize("target, last_needed", [("demo", "sqlite3"), ("test", "tshark")])
def test_without_root_one_whole_command_is_printed(machine, sudo, target, last_needed):
    done = machine("make", target, user=1000, sudo=sudo)
    assert done.returncode != 0 and "apt-get" not in done.stdout
    [command] = [line.split() for line in done.stderr.splitlines() if "apt-get install" in line]
    assert {"libns3-dev", last_needed} <= set(command) and "cmake" not in command
