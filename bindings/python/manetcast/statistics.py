# SPDX-License-Identifier: GPL-2.0-only
"""Runs arranged by protocol, scenario and seed, with the intervals that follow from them."""

import functools
import math
import re
import statistics
from collections import defaultdict
from dataclasses import dataclass
from typing import Iterable, Mapping

from .database import Row
from .programs import Value, as_text
from .tables import Run

Scenario = tuple[Value | None, ...]  # a value for each axis
Seed = tuple[int, int]

# A study may define a metric of this name, to have its cells marked.
SATURATED = "saturated"

# These tell the lines of a plot apart. Every other parameter that varies is an axis.
_OF_SERIES = ("protocol", "set")

_OF_ONE_KIND = ("flows", "pairs", "receivers", "senders", "groups", "members", "sources")


@dataclass(frozen=True)
class Estimate:
    mean: float
    half_width: float | None  # of the 95% interval; None for one run
    count: int

    @property
    def excludes_zero(self) -> bool:
        return self.half_width is not None and abs(self.mean) > self.half_width


@functools.cache
def student_t(degrees: int, tail: float = 0.025) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 1 - tail))


def estimate(values: Iterable[float]) -> Estimate | None:
    sample = list(values)
    count = len(sample)
    if count < 2:
        return Estimate(sample[0], None, 1) if sample else None
    half_width = student_t(count - 1) * statistics.stdev(sample) / math.sqrt(count)
    return Estimate(statistics.fmean(sample), half_width, count)


def paired_difference(a: Mapping[Seed, float], b: Mapping[Seed, float]) -> Estimate | None:
    """Of a less b, over the seeds that both have."""
    return estimate(a[seed] - b[seed] for seed in a if seed in b)


def is_mostly_true(sample: Mapping[Seed, float]) -> bool:
    return 2 * sum(map(bool, sample.values())) > len(sample)


def order_of(value: Value | None) -> tuple[int, float, str]:
    if isinstance(value, (int, float)):
        return 1, value, ""
    return (0, 0, "") if value is None else (2, 0, value)


def _normal(value: Value) -> Value:
    """A run may record as text what its study gave as a number."""
    return float(value) if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)?", value) else value


def _values_by_protocol(cells: list[Row], name: str) -> list[set[Value | None]]:
    values: dict[str, set[Value | None]] = defaultdict(set)
    for cell in cells:
        values[cell["protocol"]].add(cell.get(name))
    return list(values.values())


def _belongs_to_lines(cells: list[Row], name: str) -> bool:
    """A setting of the protocol is an axis only if all protocols have the same values of it."""
    first, *others = _values_by_protocol(cells, name)
    return name in _OF_SERIES or (name.startswith(("set.", "broadcast"))
                                  and any(values != first for values in others))


def _tells_apart(cells: list[Row], axes: list[str], name: str) -> bool:
    """Whether cells that agree on the axes differ in it. A protocol that never has it, as a
    multicast one has no flows, differs from none."""
    takers = {cell["protocol"] for cell in cells if name in cell}
    found: dict[Scenario, Value | None] = {}
    return any(found.setdefault(tuple(map(cell.get, axes)), cell.get(name)) != cell.get(name)
               for cell in cells if cell["protocol"] in takers or name not in _OF_ONE_KIND)


class Comparison:
    """The runs that succeeded. One that repeats another's cell and seed would shrink the intervals,
    and so replaces it."""

    def __init__(self, runs: Iterable[Run]) -> None:
        good = [run for run in runs if run.status == "ok"]
        cells = [{name: _normal(value) for name, value in run.parameters.items()} for run in good]
        asked = dict.fromkeys(name for run in good for name in run.asked)
        names = asked | dict.fromkeys(name for cell in cells for name in cell)
        own = [name for name in names if _belongs_to_lines(cells, name)]
        self.axes: list[str] = []
        for name in names:
            if name not in own and _tells_apart(cells, self.axes, name):
                self.axes.append(name)
        self.fixed = {name: as_text(cells[0][name]) for name in asked or names
                      if name not in own and name in cells[0]
                      and not _tells_apart(cells, [], name)}
        has_programs = len({run.job["program"] for run in good if run.job}) > 1
        self._runs: dict[tuple[str, Scenario], dict[Seed, Run]] = defaultdict(dict)
        for cell, run in zip(cells, good):
            label = [run.job.get("program", "") if has_programs else "",
                     *(as_text(cell.get(name, "")) for name in _OF_SERIES),
                     *(f"{name.removeprefix('set.')}={as_text(cell[name])}" for name in own
                       if name in cell and name not in _OF_SERIES)]
            place = " ".join(filter(None, label)), tuple(map(cell.get, self.axes))
            self._runs[place][run.stored["rng_seed"], run.rng_run] = run
        self.repeats = len(cells) - sum(map(len, self._runs.values()))
        self.series = sorted({label for label, _ in self._runs})
        self.scenarios = sorted({scenario for _, scenario in self._runs},
                                key=lambda scenario: list(map(order_of, scenario)))
        self.metrics = [name for name in (good[0].metrics if good else {})
                        if any(run.stored[name] is not None for run in good)]

    def sample(self, metric: str, series: str, scenario: Scenario) -> dict[Seed, float]:
        return {seed: run.stored[metric]
                for seed, run in self._runs.get((series, scenario), {}).items()
                if run.stored.get(metric) is not None}
