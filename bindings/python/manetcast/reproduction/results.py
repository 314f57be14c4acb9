# SPDX-License-Identifier: GPL-2.0-only
"""The runs of one study at one scale, with the study's own metrics added."""

import csv
import io
import itertools
import json
from collections import Counter
from dataclasses import replace
from typing import Mapping, Sequence

from ..files import PathLike
from ..jobs import Job
from ..statistics import SATURATED, Seed, estimate, is_mostly_true
from ..study import Study
from ..tables import Run, read_runs_by_key
from .formula import Formula
from .selection import View, view_of


def _extend(run: Run, formulas: Mapping[str, Formula]) -> Run:
    counters = {f"counters.{name}": count
                for name, count in json.loads(run.stored["counters"]).items()}
    stored = dict(run.stored)
    for name, formula in formulas.items():
        stored[name] = formula.of(counters | stored)
    return replace(run, stored=stored)


class Results:
    """The database may hold other scales' runs too; they are left out."""

    def __init__(self, study: Study, db: PathLike, formulas: Mapping[str, Formula]) -> None:
        by_key = read_runs_by_key(db)
        self.seeds = len(study.runs)
        self.flags = list(dict.fromkeys(["protocol", *(name for cell in study.cells for name in cell
                                                       if name != "set")]))
        self.parts = {name: [view_of(cell) for cell in cells]
                      for name, cells in study.parts.items()}
        self.runs: dict[View, list[Run]] = {}
        self.failures: list[Run] = []
        for cell in {view_of(cell): cell for cell in study.cells}.values():
            found = [by_key[Job(study.program, study.folder, cell, seed, 0, "").key]
                     for seed in study.runs]
            self.runs[view_of(cell)] = [_extend(run, formulas) for run in found if run.stored]
            self.failures += [run for run in found if not run.stored]

    def views(self, parts: list[str]) -> list[View]:
        return list(dict.fromkeys(view for name in parts for view in self.parts.get(name, [])))

    def varying(self, views: Sequence[View]) -> list[str]:
        return [name for name in self.flags if len({dict(view).get(name) for view in views}) > 1]

    def sample(self, view: View, metric: str) -> dict[Seed, float]:
        return {(run.stored["rng_seed"], run.rng_run): run.stored[metric]
                for run in self.runs[view] if run.stored.get(metric) is not None}

    def is_saturated(self, view: View) -> bool:
        return is_mostly_true(self.sample(view, SATURATED))

    def count_duplicates(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for run in itertools.chain(*self.runs.values()):
            counts[run.stored["protocol"]] += run.stored["duplicates"]
        return dict(+counts)

    def as_csv(self, metrics: Sequence[str]) -> str:
        """A row for each cell: each metric's mean, and the half-width of its 95% interval."""
        flags = self.varying(list(self.runs))
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*flags, "runs", *(name + end for name in metrics for end in ("", "_ci"))])
        for view, runs in self.runs.items():
            row = [*(dict(view).get(name, "") for name in flags), str(len(runs))]
            for found in (estimate(self.sample(view, name).values()) for name in metrics):
                row += [f"{float(f'{found.mean:.4g}'):.12g}" if found else "",
                        f"{float(f'{found.half_width:.2g}'):.12g}"
                        if found and found.half_width is not None else ""]
            writer.writerow(row)
        return text.getvalue()
