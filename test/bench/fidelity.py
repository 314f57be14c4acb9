# SPDX-License-Identifier: GPL-2.0-only
"""The fast link's results beside WifiNetDevice's, on the same seeds."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean, stdev

from runs import Results, measure, print_table, simulation

# Seeds and seconds. Those with rare events, or chaotic ones, need more for a steady mean.
PROTOCOLS = {"lpbr": (10, 100), "r-mlpbr": (20, 200), "flood": (5, 100), "aodv": (10, 100)}
CELLS = list(product((25, 50, 75), (10, 30)))

# How far the means may differ: in ratio, except for pdr.
LIMITS = {"pdr": 0.03, "hops": 0.1, "discoveries": 0.1, "control_tx_packets": 0.1,
          "energy_j": 0.1, "delay_p50_ms": 0.2}

# Student's t at 95%, by the number of seeds.
T_95 = {5: 2.776, 10: 2.262, 20: 2.093}


def describe(metric: str, wifi: list[Results], fast: list[Results]) -> str:
    """The mean difference with its paired 95% interval, marked if it is beyond the limit."""
    scale = 1 if metric == "pdr" else fmean(run[metric] for run in wifi)
    if scale == 0:
        return "none" if not any(run[metric] for run in fast) else "only fast !"
    differences = [(b[metric] - a[metric]) / scale for a, b in zip(wifi, fast)]
    mean = fmean(differences)
    margin = T_95[len(wifi)] * stdev(differences) / len(wifi) ** 0.5
    text = f"{mean:+.3f} ±{margin:.3f}" if metric == "pdr" else f"{mean:+.1%} ±{100 * margin:.0f}"
    return text + (" !" if abs(mean) > LIMITS[metric] else "")


def compare(simulator: Path, kept: Path, jobs: int) -> None:
    """Each run is stored in `kept`, and is not repeated if it is found there."""
    def run(protocol: str, nodes: int, speed: int, link: str, seed: int) -> Results:
        duration = PROTOCOLS[protocol][1]
        path = kept / f"{link}-{protocol}-{nodes}-{speed}-{duration}-{seed}.json"
        if not path.exists():
            path.write_text(measure(simulation(
                simulator, protocol=protocol, link=link, nodes=nodes, maxSpeed=speed,
                duration=duration, RngRun=seed)).output)
        results: Results = json.loads(path.read_text())
        return results

    rows = []
    with ThreadPoolExecutor(jobs) as pool:
        for protocol, (nodes, speed) in product(PROTOCOLS, CELLS):
            pending = [[pool.submit(run, protocol, nodes, speed, link, seed + 1)
                        for seed in range(PROTOCOLS[protocol][0])] for link in ("wifi", "fast")]
            wifi, fast = ([future.result() for future in link] for link in pending)
            rows.append([protocol, nodes, speed, f"{fmean(run['pdr'] for run in wifi):.3f}",
                         *(describe(metric, wifi, fast) for metric in LIMITS)])
    print_table("Fidelity: the fast link less Wi-Fi (! is beyond the target)",
                ["Protocol", "Nodes", "m/s", "Wi-Fi pdr", "pdr", "Hops", "Discoveries", "Control",
                 "Energy", "Median delay"], rows)
