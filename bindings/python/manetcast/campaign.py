# SPDX-License-Identifier: GPL-2.0-only
"""Sweeping a study into a database, from wherever an earlier sweep stopped."""

import contextlib
import json
import os
import sys
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Mapping

from .database import Database
from .errors import InputError
from .executors import run_locally, run_on_cluster
from .files import Outputs, PathLike
from .jobs import Job
from .study import Study, read_study


@dataclass
class Tally:
    succeeded: int = 0
    failed: int = 0
    stored_before: int = 0


def _list_jobs(study: Study, shard: tuple[int, int]) -> list[Job]:
    """Seed by seed, so that a sweep that is cut short has covered the whole grid."""
    index, count = shard
    if not (count > 0 and 0 <= index <= count):
        raise InputError(f"a shard is I/N, with I from 1 to N or from 0, not {index}/{count}")
    jobs = (Job(study.program, study.folder, cell, rng_run, study.timeout, study.title)
            for rng_run in study.runs for cell in study.cells)

    # By key, so that shards agree whatever the order of a study's lines, and share the slow cells.
    by_key = {job.key: job for job in jobs}
    own = set(sorted(by_key)[(index - 1) % count::count])
    return [job for key, job in by_key.items() if key in own]


def _warn_of_changes(database: Database, jobs: list[Job]) -> None:
    """The runs of other cells count too, if they had the same input: a report compares them."""
    by_trace = {job.cell.get("mobility"): job for job in jobs}
    now = {job.fingerprint() for job in by_trace.values()}
    keys = {job.key for job in jobs}
    stale = [row for row in database.rows("sweep_runs")
             if row["status"] == "ok" and row["fingerprint"] not in now
             and (row["key"] in keys
                  or (None in by_trace and "mobility" not in json.loads(row["parameters"])))]
    if stale:
        warnings.warn(f"the simulator or its mobility file has changed since {len(stale)} of the"
                      f" runs in {database.path} were made; they are kept, so use a new database"
                      " unless you know that the results are the same", stacklevel=3)


def sweep(study: Study | Mapping[str, Any] | PathLike, db: PathLike, *, jobs: int | None = None,
          scheduler: str | None = None, shard: tuple[int, int] = (1, 1),
          timeout: float | None = None, progress: bool | None = None,
          scale: str | None = None) -> Tally:
    """Makes the runs that `db` lacks, the failed ones too. Each is stored as soon as it ends.

    A progress bar shows by default if standard error is a terminal.
    """
    from tqdm import tqdm

    if (jobs is not None and jobs < 1) or (timeout is not None and not 0 < timeout <= 1e6):
        raise InputError("jobs must be at least 1, and timeout above 0 and at most 1000000")
    inputs = {} if isinstance(study, (Study, Mapping)) else {Path(study): "the study"}
    if not isinstance(study, Study):
        study = (Study.from_mapping(study, scale=scale) if isinstance(study, Mapping)
                 else read_study(study, scale))
    Outputs(inputs | study.inputs()).add_database(db)
    wanted = _list_jobs(replace(study, timeout=timeout or study.timeout), shard)
    tally = Tally()
    with Database(db, create=True) as database:
        with database.transaction():
            _warn_of_changes(database, wanted)
            left = [job for job in wanted if not database.is_done(job.key)]

        # Another sweep may be at work on the same database.
        todo = (job for job in left if not database.is_done(job.key))
        outcomes = (run_on_cluster(todo, scheduler, jobs) if scheduler
                    else run_locally(todo, jobs or len(os.sched_getaffinity(0))))
        with contextlib.closing(outcomes), tqdm(
                total=len(wanted), initial=len(wanted) - len(left), unit="run", smoothing=0,
                disable=not (sys.stderr.isatty() if progress is None else progress)) as bar:
            for outcome in outcomes:
                with database.transaction(writes=True):
                    is_new = database.add_outcome(outcome)
                if is_new and outcome.results is None:
                    tally.failed += 1
                    bar.write(f"A run {outcome.job['error']}\n  {outcome.job['command']}",
                              file=sys.stderr)
                tally.succeeded += is_new and outcome.results is not None
                bar.update()
    tally.stored_before = len(wanted) - tally.succeeded - tally.failed
    return tally
