# SPDX-License-Identifier: GPL-2.0-only
"""Measures the simulator and the daemon. Run it on an otherwise idle machine."""

import argparse
import os
import random
import tempfile
from math import dist
from pathlib import Path

import aomdv
import campaign
import daemon_load
import emulation
import fidelity
import scale
import share
import speed

PARTS = ["speed", "scale", "share", "aomdv", "sweep", "traces", "forwarding", "bad-frames",
         "emulation", "moves", "skew", "fidelity"]


def write_random_waypoint(path: Path) -> Path:
    """50 nodes in a 1000 m square at 1 to 10 m/s, as an ns-2 movement file."""
    draw = random.Random(1).uniform
    lines = []
    for node in range(50):
        here, time = (draw(1, 999), draw(1, 999)), 0.0
        lines += [f"$node_({node}) set {axis}_ {value}" for axis, value in zip("XYZ", (*here, 0))]
        while time < speed.DURATION:
            there, pace = (draw(1, 999), draw(1, 999)), draw(1, 10)
            lines.append(f'$ns_ at {time} "$node_({node}) setdest {there[0]} {there[1]} {pace}"')
            here, time = there, time + dist(here, there) / pace
    path.write_text("\n".join(lines) + "\n")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("simulator", type=Path, help="the manetcast-sim program")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--trace", type=Path,
                        help="an ns-2 movement file of at least 40 nodes in a 1000 m square")
    parser.add_argument("--keep", type=Path,
                        help="store the fidelity runs in this folder, and reuse those found there")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="fidelity runs at a time")
    arguments = parser.parse_args()
    simulator = arguments.simulator.resolve()
    os.environ["MANETCAST_BIN"] = str(simulator.parent)

    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        trace = arguments.trace or write_random_waypoint(work / "motion.tcl")
        if "speed" in arguments.parts:
            speed.compare(simulator, trace, work)
        if "scale" in arguments.parts:
            scale.compare(simulator)
        if "share" in arguments.parts:
            share.compare(simulator, trace, work)
        if "aomdv" in arguments.parts:
            aomdv.compare(simulator, trace, work)
        if "sweep" in arguments.parts:
            campaign.compare_sweeps(simulator, work)
        if "traces" in arguments.parts:
            campaign.compare_traces(simulator, work)
        if "forwarding" in arguments.parts:
            daemon_load.compare_forwarding(work)
        if "bad-frames" in arguments.parts:
            daemon_load.compare_bad_frames(work)
        if "emulation" in arguments.parts:
            emulation.compare_delivery()
        if "moves" in arguments.parts:
            emulation.compare_stabilisation(work)
        if "skew" in arguments.parts:
            emulation.compare_skews()
        if "fidelity" in arguments.parts:
            kept = arguments.keep or work
            kept.mkdir(parents=True, exist_ok=True)
            fidelity.compare(simulator, kept, arguments.jobs)


if __name__ == "__main__":
    main()
