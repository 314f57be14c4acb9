# SPDX-License-Identifier: GPL-2.0-only
"""Tables of several metrics for the parts of a shipped study, from its database."""

import functools
import os
import statistics
import sys
from pathlib import Path
from typing import Sequence

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "bindings" / "python"))
os.environ.setdefault("MANETCAST_BIN", str(ROOT / "build" / "bin"))

from manetcast.reproduction.analysis import Analysis  # noqa: E402
from manetcast.reproduction.results import Results  # noqa: E402
from manetcast.reproduction.selection import View  # noqa: E402
from manetcast.statistics import Seed, paired_difference  # noqa: E402
from manetcast.study import read_study  # noqa: E402

HEADINGS = {"lost_per_1000": "Lost in 1000", "seconds_between_discoveries": "s per discovery",
            "control_rx_packets": "Control received", "energy_per_delivered_mj": "mJ a packet",
            "delay_p50_ms": "Median ms", "delay_p95_ms": "95th pct. ms", "hops": "Hops",
            "floods": "Floods", "control_bytes_per_data_byte": "Control bytes a byte"}


@functools.cache
def read_results(folder: Path) -> Results:
    path = ROOT / "examples" / "studies" / f"{folder.name}.toml"
    study = read_study(path)
    return Results(study, folder / "runs.db", Analysis(study, str(path)).formulas)


def by_seed(results: Results, views: Sequence[View], metric: str) -> dict[Seed, float]:
    """The mean over the cells, for each seed that has a value in all of them."""
    samples = [results.sample(view, metric) for view in views]
    return {seed: statistics.fmean(sample[seed] for sample in samples)
            for seed in samples[0] if all(seed in sample for sample in samples)}


def show(sample: dict[Seed, float], first: dict[Seed, float] | None) -> str:
    """In brackets if its paired 95% interval cannot tell it from the first row."""
    if not sample:
        return "none"
    mean = float(f"{statistics.fmean(sample.values()):.3g}")
    text = f"{mean:,.0f}" if mean >= 100 else f"{round(mean, 2):g}"
    difference = paired_difference(sample, first) if first else None
    return f"({text})" if difference and not difference.excludes_zero else text


def tabulate_means(folder: Path, metrics: Sequence[str],
                   cases: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    """A row for each protocol of each case. A case is a part, or several joined by +."""
    results = read_results(folder)
    rows = []
    for case in cases:
        views = results.views(case.split("+"))
        samples = {name: [by_seed(results, [v for v in views if ("protocol", name) in v], metric)
                          for metric in metrics]
                   for name in dict.fromkeys(dict(view)["protocol"] for view in views)}
        first = next(iter(samples.values()))
        for name, own in samples.items():
            rows.append([case, name, *(show(sample, None if own is first else standard)
                                       for sample, standard in zip(own, first))])
    head = ["Case", "Protocol", *(HEADINGS.get(metric, metric) for metric in metrics)]
    start = 0 if len(cases) > 1 else 1
    return head[start:], [row[start:] for row in rows]
