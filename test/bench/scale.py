# SPDX-License-Identifier: GPL-2.0-only
"""What ten times the nodes, or ten times the duration, costs on the fast link."""

from pathlib import Path

from runs import Run, measure, print_table, simulation

NODES_PER_SQUARE_KILOMETRE = 50
DURATION = 200

# How many neighbours a node has, and so what a frame costs, varies much between small fields.
SEEDS = (1, 2, 3)


def run_field(simulator: Path, protocol: str, nodes: int, duration: int, seed: int) -> Run:
    side = round(1000 * (nodes / NODES_PER_SQUARE_KILOMETRE) ** 0.5)
    return measure(simulation(simulator, protocol=protocol, link="fast", nodes=nodes, maxSpeed=0,
                              area=f"{side}x{side}", receivers=nodes // 10, start=1,
                              duration=duration, RngRun=seed),
                   repeats=2 if duration == DURATION else 1)


def microseconds_per_frame(run: Run) -> float:
    """Over the whole run, set-up included; a frame is one that routing hands to the link."""
    frames: int = run.results["data_tx_packets"] + run.results["control_tx_packets"]
    return 1e6 * run.seconds / frames


def compare(simulator: Path) -> None:
    rows = []
    lengths = []
    for protocol in ("flood", "r-mlpbr"):
        for seed in SEEDS:
            runs = [run_field(simulator, protocol, nodes, DURATION, seed) for nodes in (100, 1000)]
            small, large = map(microseconds_per_frame, runs)
            rows.append((protocol, seed, f"{small:.1f}, {large:.1f}", f"{large / small:.2f}",
                         f"{runs[0].megabytes:.0f}, {runs[1].megabytes:.0f}",
                         f"{runs[1].megabytes / runs[0].megabytes:.2f}"))
        longer = run_field(simulator, protocol, 1000, 10 * DURATION, SEEDS[-1])
        lengths.append((protocol, f"{runs[1].megabytes:.1f}", f"{longer.megabytes:.1f}"))
    print_table("Scale: 100 and 1000 still nodes (targets: ratios of at most 1.5 and 15)",
                ["Protocol", "Seed", "µs a frame", "Ratio", "Peak MB", "Ratio"], rows)
    print_table("Peak MB of 1000 nodes", ["Protocol", f"{DURATION} s", f"{10 * DURATION} s"],
                lengths)
