# SPDX-License-Identifier: GPL-2.0-only
"""Emulated hosts against the simulation of the same scenarios."""

import itertools
import math
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, stdev
from typing import Any, Sequence

from scipy.stats import t as student

import manetcast

from runs import Results, print_table

SEEDS = range(1, 5)
AT_ONCE = 10

# The thesis's scenario and its emulation's bit errors, with fewer hosts.
THESIS = {"nodes": 20, "area": "750x750", "minSpeed": 0, "receivers": 8, "rate": 16, "start": 30,
          "duration": 150, "bitErrorRate": 1e-5}

MOVES = 6
STAY = 20


def _emulate(flags: dict[str, Any]) -> Results:
    return manetcast.emulate(**flags)


def emulate_all(scenarios: Sequence[dict[str, Any]]) -> list[Results]:
    with ProcessPoolExecutor(AT_ONCE) as pool:
        return list(pool.map(_emulate, scenarios))


def simulate(flags: dict[str, Any]) -> Results:
    return manetcast.run(link="wifi", energyModel="first-order", **flags)


def by_cell(runs: Sequence[Results]) -> list[Sequence[Results]]:
    return [runs[at:at + len(SEEDS)] for at in range(0, len(runs), len(SEEDS))]


def both_ways(cells: Sequence[dict[str, Any]]) -> list[tuple[Sequence[Results], Sequence[Results]]]:
    scenarios = [cell | {"RngRun": seed} for cell in cells for seed in SEEDS]
    emulated = emulate_all(scenarios)
    with ProcessPoolExecutor() as pool:
        return list(zip(by_cell(list(pool.map(simulate, scenarios))), by_cell(emulated)))


def average(runs: Sequence[Results], key: str) -> float:
    return float(mean(run[key] for run in runs))


def millijoules_each(runs: Sequence[Results]) -> float:
    """Pooled, because a still source that is out of everyone's reach delivers nothing."""
    return 1e3 * average(runs, "energy_j") / average(runs, "delivered")


def with_interval(values: Sequence[float], digits: int, sign: str = "") -> str:
    half = student.ppf(0.975, len(values) - 1) * stdev(values) / math.sqrt(len(values))
    return f"{mean(values):{sign}.{digits}f} ±{half:.{digits}f}"


def compare_delivery() -> None:
    cells: list[dict[str, Any]] = [THESIS | {"protocol": protocol, "maxSpeed": speed}
                                   for protocol in ("ss-spst", "ss-spst-e")
                                   for speed in (0, 5, 10, 15, 20)]
    print_table("Delivery, and mJ for each delivered packet",
                ["Protocol", "m/s", "Simulated", "Emulated", "Difference", "mJ simulated",
                 "Emulated"],
                [(cell["protocol"], cell["maxSpeed"],
                  *(f"{average(runs, 'pdr'):.3f}" for runs in pair),
                  with_interval([ours["pdr"] - theirs["pdr"] for theirs, ours in zip(*pair)], 3,
                                "+"),
                  *(f"{millijoules_each(runs):.1f}" for runs in pair))
                 for cell, pair in zip(cells, both_ways(cells))])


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
    cells: list[dict[str, Any]] = [moves | {"protocol": name} for name in ("ss-spst", "ss-spst-e")]
    print_table("Seconds without data after a move", ["Protocol", "Simulated", "Emulated"],
                [(cell["protocol"], *(with_interval(
                    [(run["expected"] - run["delivered"]) / 16 / MOVES for run in runs], 1)
                    for runs in pair)) for cell, pair in zip(cells, both_ways(cells))])


def compare_skews() -> None:
    protocols, skews = ("lpbr", "r-mlpbr", "forp", "lar"), (0, 0.1, 1, 10, 100)
    moving = {"nodes": 20, "area": "700x700", "maxSpeed": 30, "duration": 60, "start": "1:3"}
    sessions: dict[str, dict[str, Any]] = {name: {"flows": 6} for name in protocols}
    sessions["r-mlpbr"] = {"receivers": 8}
    sessions["forp"] |= {"set": "Handoff=true"}
    cells = by_cell(emulate_all([
        {"protocol": name, "clockSkew": skew, "RngRun": seed, **moving, **sessions[name]}
        for name, skew, seed in itertools.product(protocols, skews, SEEDS)]))
    texts = [f"{average(runs, 'pdr_reachable'):.3f}, {average(runs, 'floods'):.0f}"
             for runs in cells]
    print_table("pdr_reachable and floods, with the clocks this far apart",
                ["Protocol", *(f"{skew} s" for skew in skews)],
                [(name, *texts[row * len(skews):][:len(skews)])
                 for row, name in enumerate(protocols)])
