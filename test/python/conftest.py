# SPDX-License-Identifier: GPL-2.0-only
"""Runs the programs in $MANETCAST_BIN, each test in an empty directory of its own."""

import json
import os
import struct
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("MANETCAST_BIN", ROOT / "build" / "bin")).resolve()
os.environ["MANETCAST_BIN"] = str(BIN)
sys.path.insert(0, str(ROOT / "bindings" / "python"))

BEACON_BUILT = ["ss-spst", "ss-spst-t", "ss-spst-f", "ss-spst-e", "smf"]
MULTICAST = ["flood", "nr-mlpbr", "r-mlpbr", "lsmrm", "odmrp", "maodv", "bemrp", "emplo",
             "mlpbr-plus", *BEACON_BUILT]
PROTOCOLS = MULTICAST + ["lpbr", "lpbr-m", "lpbr-plus", "aomdv", "aodvm", "forp", "lar"]

# Four moving nodes that all hear each other.
CLUSTER = {"nodes": 4, "area": "150x150", "duration": 5}
SMALL = {**CLUSTER, "protocol": "r-mlpbr", "receivers": 2}


@pytest.fixture(autouse=True)
def empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("NS_LOG", "NS_GLOBAL_VALUE", "NS_ATTRIBUTE_DEFAULT"):
        monkeypatch.delenv(name, raising=False)


def command(*arguments, program="manetcast-sim", **flags):
    """Flags that are None are left out; the arguments come last, and so take precedence."""
    given = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    return [str(BIN / program), *given, *arguments]


def run(line, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run(line, stderr=subprocess.PIPE, encoding="utf-8", timeout=300, **options)


def output(*arguments, **flags):
    """The standard output of a run that must succeed and leave standard error empty."""
    done = run(command(*arguments, **flags))
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def simulate(*arguments, **flags):
    return json.loads(output("--json", *arguments, **flags))


def assert_refused(done, *named):
    assert done.returncode == 2, done.stderr
    assert done.stderr.endswith("\n") and len(done.stderr.splitlines()) == 1, done.stderr
    for text in named:
        assert text in done.stderr


def refuse(*arguments, naming, **flags):
    done = run(command(*arguments, **flags))
    assert_refused(done, naming)
    assert done.stdout == ""


def write_trace(points, moves=(), name="trace.tcl"):
    """Writes an ns-2 file: each node's (x, y), and moves as (time, node, x, y, speed)."""
    lines = [f"$node_({node}) set {axis}_ {value}"
             for node, point in enumerate(points) for axis, value in zip("XYZ", point)]
    lines += ['$ns_ at {} "$node_({}) setdest {} {} {}"'.format(*move) for move in moves]
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def chain(*xs, **flags):
    """Flags for still nodes on a line. Node 0 sends 40 packets, at 1, 1.25, ... 10.75 s."""
    return {"mobility": write_trace([(x, 0) for x in xs]), "protocol": "flood", "sources": 0,
            "members": len(xs) - 1, "start": 1, "duration": 13, **flags}


def column(rows, key):
    return [row[key] for row in rows]


def by_receiver(results, key):
    return {row["node"]: row[key] for row in results["per_receiver"]}


def summary(text):
    """The keys and values of the readable summary."""
    return dict(line.split() for line in text.splitlines() if len(line.split()) == 2)


def read_capture(path):
    """Yields the time and the bytes of each frame in a pcap file."""
    capture, at = Path(path).read_bytes(), 24
    while at < len(capture):
        seconds, microseconds, length = struct.unpack_from("=III", capture, at)
        yield seconds + microseconds / 1e6, capture[at + 16:at + 16 + length]
        at += 16 + length


def written():
    return sorted(os.listdir())
