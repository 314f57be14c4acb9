# SPDX-License-Identifier: GPL-2.0-only
"""Running a program for a benchmark, and printing what it showed."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

Results = dict[str, Any]

# The standard scenario's 15 flows, from node k to node k + 25.
PAIRS = ",".join(f"{k}:{k + 25}" for k in range(15))


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str

    @property
    def results(self) -> Results:
        parsed: Results = json.loads(self.output)
        return parsed


def measure(command: Sequence[str], repeats: int = 1) -> Run:
    """The fastest of some runs, with its peak memory."""
    runs = []
    for _ in range(repeats):
        with tempfile.NamedTemporaryFile("r") as peak:
            began = time.perf_counter()
            done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command],
                                  capture_output=True, text=True)
            seconds = time.perf_counter() - began
            if done.returncode != 0:
                raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
            runs.append(Run(seconds, int(peak.read()) / 1024, done.stdout))
    return min(runs, key=lambda run: run.seconds)


def simulation(simulator: Path, **flags: object) -> list[str]:
    return [str(simulator), "--json", *(f"--{name}={value}" for name, value in flags.items())]


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints a reStructuredText table, which can go into the manual as it is."""
    cells = [[str(cell) for cell in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    rule = "  ".join("=" * width for width in widths)
    print("\n".join(["", title, "", rule, lines[0], rule, *lines[1:], rule]), flush=True)
