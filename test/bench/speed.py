# SPDX-License-Identifier: GPL-2.0-only
"""The standard scenario on both links and in ns-2."""

import re
from pathlib import Path

from runs import PAIRS, Results, Run, measure, print_table, simulation

DURATION = 200


def run_ns2(trace: Path, flows: Results, work: Path) -> tuple[Run, float]:
    """Runs ns-2's AODV with the same flows, and returns its delivery ratio too."""
    stop, rate = DURATION - 2, flows["parameters"]["rate"]
    plan = " ".join(f"{row['source']} {row['node']} {stop - row['expected'] / rate}"
                    for row in flows["per_receiver"])
    log = work / "ns2.tr"
    run = measure(["ns", str(Path(__file__).with_name("aodv.tcl")), str(trace), str(log),
                   str(len(flows["per_node"])), str(DURATION), plan], repeats=5)
    events = re.findall(r"^([sr]) .* AGT ", log.read_text(), re.MULTILINE)
    return run, events.count("r") / events.count("s")


def compare(simulator: Path, trace: Path, work: Path) -> None:
    runs = {(protocol, link): measure(simulation(simulator, protocol=protocol, link=link,
                                                 mobility=trace, pairs=PAIRS, duration=DURATION),
                                      repeats=5 if link == "fast" else 2)
            for protocol in ("lpbr", "aodv") for link in ("wifi", "fast")}
    peer, peer_pdr = run_ns2(trace, runs["lpbr", "fast"].results, work)
    rows = [(f"{protocol}, {link}", run, run.results["pdr"])
            for (protocol, link), run in runs.items()] + [("ns-2 AODV", peer, peer_pdr)]
    print_table(f"Speed: 15 flows for {DURATION} s", ["Run", "Seconds", "Peak MB", "pdr"],
                [(name, f"{run.seconds:.2f}", f"{run.megabytes:.0f}", f"{pdr:.3f}")
                 for name, run, pdr in rows])
    ratios = [("lpbr, fast / ns-2 AODV", runs["lpbr", "fast"], peer, "at most 0.5"),
              ("lpbr, wifi / fast", runs["lpbr", "wifi"], runs["lpbr", "fast"], "at least 15"),
              ("aodv, wifi / fast", runs["aodv", "wifi"], runs["aodv", "fast"], "at least 10")]
    print_table("Ratios of time", ["Runs", "Ratio", "Target"],
                [(name, f"{a.seconds / b.seconds:.2f}", target) for name, a, b, target in ratios])
