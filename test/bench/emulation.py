# SPDX-License-Identifier: GPL-2.0-only
"""Emulated hosts against the simulation of the same scenarios."""

import itertools
import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, stdev
from typing import Any, Callable, Sequence

from scipy.stats import t as student

import manetcast
from manetcast.emulation.plan import Plan

from runs import Results, print_table

# The thesis's field and its emulation's bit errors. A quarter of its rate lets more run at once.
THESIS = {"nodes": 20, "area": "750x750", "minSpeed": 0, "receivers": 8, "rate": 4, "start": 30,
          "duration": 150, "bitErrorRate": 1e-5}

MOVES = 6
STAY = 20

Flags = dict[str, Any]


def emulate(flags: Flags) -> Results:
    return manetcast.emulate(**flags)


def simulate(flags: Flags) -> Results:
    return manetcast.run(link="wifi", energyModel="first-order", **flags)


def simulate_with_other_timers(flags: Flags) -> Results:
    """The same motion and session, but another seed for the protocol, as an emulation has."""
    plan = Plan(flags)
    with tempfile.NamedTemporaryFile("w") as trace:
        print(plan.as_table(), file=trace, flush=True)
        return simulate({name: flags[name] for name in ("protocol", "rate", "start", "duration",
                                                        "bitErrorRate")}
                        | {"mobility": trace.name, "sources": plan.sources[0][0],
                           "members": ",".join(str(node) for node, _ in plan.first_members),
                           "RngRun": 1000 + flags["RngRun"]})


def run_all(run: Callable[[Flags], Results], cells: Sequence[Flags], seeds: int,
            at_once: int | None = None) -> list[list[Results]]:
    """Each cell's runs."""
    with ProcessPoolExecutor(at_once) as pool:
        runs = list(pool.map(run, [cell | {"RngRun": 1 + seed}
                                   for cell in cells for seed in range(seeds)]))
    return [runs[at:at + seeds] for at in range(0, len(runs), seeds)]


def average(runs: Sequence[Results], key: str) -> float:
    return float(mean(run[key] for run in runs))


def millijoules_each(runs: Sequence[Results]) -> float:
    """Pooled, because a still source that is out of everyone's reach delivers nothing."""
    return 1e3 * average(runs, "energy_j") / average(runs, "delivered")


def with_interval(values: Sequence[float], digits: int, sign: str = "") -> str:
    half = student.ppf(0.975, len(values) - 1) * stdev(values) / math.sqrt(len(values))
    return f"{mean(values):{sign}.{digits}f} ±{half:.{digits}f}"


def gap(these: Sequence[Results], those: Sequence[Results]) -> str:
    return with_interval([a["pdr"] - b["pdr"] for a, b in zip(these, those)], 3, "+")


def compare_delivery() -> None:
    cells: list[Flags] = [THESIS | {"protocol": protocol, "maxSpeed": speed}
                          for protocol in ("ss-spst", "ss-spst-e") for speed in (0, 5, 10, 15, 20)]
    rows = [(cell["protocol"], cell["maxSpeed"], f"{average(simulated, 'pdr'):.3f}",
             f"{average(emulated, 'pdr'):.3f}", gap(emulated, simulated), gap(again, simulated),
             f"{millijoules_each(simulated):.1f}, {millijoules_each(emulated):.1f}")
            for cell, emulated, simulated, again in zip(
                cells, run_all(emulate, cells, 12, at_once=30), run_all(simulate, cells, 12),
                run_all(simulate_with_other_timers, cells, 12))]
    print_table("Delivery, and the energy for each delivered packet",
                ["Protocol", "m/s", "Simulated", "Emulated", "Difference", "Chance", "mJ"], rows)


def write_moves(path: Path) -> str:
    """Host 0 reaches 1 and 2. Host 3 jumps between places where it hears only one of them."""
    rows = ["0,0,0,0", "1,0,-200,0", "2,0,200,0"]
    for stay in range(MOVES + 1):
        rows += [f"3,{at},{400 * (-1) ** stay},0" for at in (STAY * stay + 0.01, STAY * (stay + 1))]
    path.write_text("node,time,x,y\n" + "\n".join(rows))
    return str(path)


def compare_stabilisation(work: Path) -> None:
    moves = {"mobility": write_moves(work / "moves.csv"), "sources": 0, "members": 3, "rate": 16,
             "start": STAY - 2, "duration": STAY * (MOVES + 1)}
    cells: list[Flags] = [moves | {"protocol": name} for name in ("ss-spst", "ss-spst-e")]
    rows = [(cell["protocol"],
             *(with_interval([(run["expected"] - run["delivered"]) / 16 / MOVES for run in runs], 1)
               for runs in both))
            for cell,
            *both in zip(cells, run_all(simulate, cells, 4), run_all(emulate, cells, 4, 8))]
    print_table("Seconds without data after a move", ["Protocol", "Simulated", "Emulated"], rows)


def compare_skews() -> None:
    skews = 0, 0.1, 1, 10, 100
    moving = {"nodes": 20, "area": "700x700", "maxSpeed": 30, "duration": 60, "start": "1:3"}
    sessions: dict[str, Flags] = {"lpbr": {"flows": 6}, "r-mlpbr": {"receivers": 8},
                                  "forp": {"flows": 6, "set": "Handoff=true"}, "lar": {"flows": 6}}
    cells = run_all(emulate, [{"protocol": name, "clockSkew": skew, **moving, **sessions[name]}
                              for name, skew in itertools.product(sessions, skews)], 4, at_once=10)
    texts = [f"{average(runs, 'pdr_reachable'):.3f}, {average(runs, 'floods'):.0f}"
             for runs in cells]
    print_table("pdr_reachable and floods, with the clocks this far apart",
                ["Protocol", *(f"{skew} s" for skew in skews)],
                [(name, *texts[row * len(skews):][:len(skews)])
                 for row, name in enumerate(sessions)])
