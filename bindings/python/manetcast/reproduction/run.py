# SPDX-License-Identifier: GPL-2.0-only
"""From a study's name to its report."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..campaign import sweep
from ..errors import InputError, match_name
from ..files import PathLike, make_folder, write_whole
from ..programs import find_shipped
from ..statistics import SATURATED
from ..study import MAX_RUNS, read_study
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


def reproduce(name: PathLike, out: PathLike, *, scale: str | None = None, runs: int | None = None,
              db: PathLike | None = None, jobs: int | None = None,
              scheduler: str | None = None) -> Reproduction:
    """By default the scale is quick, if the study has one. Runs in `db` are not repeated."""
    try:
        from .page import write_report
    except ImportError as error:
        raise InputError(f"a report needs Python's {error.name}") from error
    if runs is not None and not 0 < runs <= MAX_RUNS:
        raise InputError(f"runs is a count from 1 to {MAX_RUNS}")
    path = find_study(name)
    study = read_study(path, scale, prefer="quick")
    study = replace(study, runs=list(range(1, runs + 1))) if runs else study
    analysis = Analysis(study, str(path))
    folder = make_folder(out)
    db = folder / "runs.db" if db is None else db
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
    for file, entries in ("claims.json", outcome.claims), ("rankings.json", outcome.rankings):
        write_whole(folder / file, (json.dumps(entries, indent=1) + "\n").encode())
    write_whole(folder / "summary.csv", results.as_csv(list(dict.fromkeys(shown))).encode())
    write_report(folder, study, analysis.figures, results, outcome.claims, outcome.rankings)
    return outcome
