# SPDX-License-Identifier: GPL-2.0-only
"""From a study's name to its report."""

import itertools
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..campaign import sweep
from ..errors import InputError, match_name
from ..files import Outputs, PathLike, make_folder
from ..programs import find_shipped
from ..statistics import SATURATED
from ..study import MAX_RUNS, Study, read_study
from .analysis import Analysis
from .claims import judge
from .rankings import rank
from .results import Results


@dataclass(frozen=True)
class Reproduction:
    claims: list[dict[str, Any]]  # as in claims.json
    runs: int
    failed: int
    duplicates: dict[str, int]  # by protocol, for those that delivered any
    rankings: list[dict[str, Any]]  # as in rankings.json


def find_study(name: PathLike) -> Path:
    """A file of the user's, or one of the studies that come with manetcast."""
    path = Path(name)
    if path.suffix == ".toml" or path.parent != Path() or path.is_file():
        return path
    folder = find_shipped("studies", "../share/manetcast/studies")
    known = sorted(each.stem for each in folder.glob("*.toml"))
    try:
        return folder / f"{match_name(str(name), known, 'study')}.toml"
    except InputError as error:
        raise InputError(f"{error} There are {', '.join(known)}, or give a file") from None


def _reserve_outputs(path: Path, study: Study, db: PathLike, folder: Path) -> Outputs:
    """All but the figures' files."""
    outputs = Outputs({path: "the study"} | study.inputs())
    outputs.add_database(db)
    outputs.add_folder(folder)
    outputs.add_folder(folder / "figures")
    for name in ("claims.json", "rankings.json", "summary.csv", "report.html"):
        outputs.reserve(folder / name, f"the output {name}")
    return outputs


def reproduce(name: PathLike, out: PathLike, *, scale: str | None = None, runs: int | None = None,
              db: PathLike | None = None, jobs: int | None = None,
              scheduler: str | None = None) -> Reproduction:
    """By default the scale is quick, if the study has one. Runs in `db` are not repeated."""
    try:
        from .page import render_report
    except ImportError as error:
        raise InputError(f"a report needs Python's {error.name}") from error
    if runs is not None and not 0 < runs <= MAX_RUNS:
        raise InputError(f"runs is a count from 1 to {MAX_RUNS}")
    path = find_study(name)
    study = read_study(path, scale, prefer="quick")
    study = replace(study, runs=list(range(1, runs + 1))) if runs else study
    analysis = Analysis(study, str(path))
    folder = Path(out)
    db = folder / "runs.db" if db is None else db

    # How many files a figure takes is known only after the runs, but its first is checked now.
    trial = _reserve_outputs(path, study, db, folder)
    for drawing, kind in itertools.product(analysis.figures, ("svg", "pdf")):
        trial.reserve(folder / "figures" / f"{drawing.name}.{kind}", "a figure")
    make_folder(folder)
    sweep(study, db, jobs=jobs, scheduler=scheduler)

    results = Results(study, db, analysis.formulas)
    good = [run for cell in results.runs.values() for run in cell]
    outcome = Reproduction([judge(claim, results) for claim in analysis.claims],
                           len(good) + len(results.failures), len(results.failures),
                           results.count_duplicates(),
                           [rank(ranking, results) for ranking in analysis.rankings])
    shown = ["pdr", *(each.metric for each in analysis.claims),
             *(each.metric for each in analysis.figures),
             *(each.metric for each in analysis.rankings), *analysis.formulas.keys() & {SATURATED},
             "duplicates"]
    outputs = _reserve_outputs(path, study, db, folder)
    for file, entries in ("claims.json", outcome.claims), ("rankings.json", outcome.rankings):
        outputs.fill(folder / file, (json.dumps(entries, indent=1) + "\n").encode())
    outputs.fill(folder / "summary.csv", results.as_csv(list(dict.fromkeys(shown))).encode())
    outputs.fill(folder / "report.html",
                 render_report(folder / "figures", outputs, study, analysis.figures, results,
                               outcome.claims, outcome.rankings))
    outputs.write()
    return outcome
