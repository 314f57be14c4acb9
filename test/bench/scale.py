# SPDX-License-Identifier: GPL-2.0-only
"""What ten times the nodes, or ten times the duration, costs on the fast link."""

from pathlib import Path

from runs import Run, measure, print_table, simulation

NODES_PER_SQUARE_KILOMETRE = 50


def run_field(simulator: Path, protocol: str, nodes: int, duration: int, repeats: int) -> Run:
    side = round(1000 * (nodes / NODES_PER_SQUARE_KILOMETRE) ** 0.5)
    return measure(simulation(simulator, protocol=protocol, link="fast", nodes=nodes, maxSpeed=0,
                              area=f"{side}x{side}", receivers=nodes // 10, start=1,
                              duration=duration), repeats)


def microseconds_per_frame(run: Run) -> float:
    frames: int = run.results["data_tx_packets"] + run.results["control_tx_packets"]
    return 1e6 * run.seconds / frames


def compare(simulator: Path) -> None:
    rows = []
    ratios = []
    for protocol in ("flood", "r-mlpbr"):
        sizes = [(100, 200, 5), (1000, 200, 3), (100, 2000, 3), (1000, 2000, 1)]
        runs = [run_field(simulator, protocol, *size) for size in sizes]
        rows += [(protocol, nodes, duration, f"{run.results['pdr_reachable']:.3f}",
                  f"{run.seconds:.2f}", f"{microseconds_per_frame(run):.1f}",
                  f"{run.megabytes:.1f}") for (nodes, duration, _), run in zip(sizes, runs)]
        for duration, small, large in ((200, runs[0], runs[1]), (2000, runs[2], runs[3])):
            time_ratio = microseconds_per_frame(large) / microseconds_per_frame(small)
            ratios.append((protocol, duration, f"{time_ratio:.2f}",
                           f"{large.megabytes / small.megabytes:.2f}"))
    print_table("Scale: a static field, one source, a tenth of the nodes receiving",
                ["Protocol", "Nodes", "Duration", "pdr_reachable", "Seconds", "µs a frame",
                 "Peak MB"], rows)
    print_table("1000 nodes / 100 (targets: at most 1.5 and 15)",
                ["Protocol", "Duration", "Time a frame", "Memory"], ratios)
