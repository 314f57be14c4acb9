# SPDX-License-Identifier: GPL-2.0-only
"""A database's runs as flat rows: for pandas, for CSV and for the report."""

import csv
import io
import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from .database import DETAILS, Database, Row
from .errors import match_name
from .files import Outputs, PathLike
from .programs import as_text

if TYPE_CHECKING:
    import pandas

_NOT_METRICS = ("id", "protocol", "rng_seed", "rng_run", "manetcast_version", "ns3_version",
                "duration_s", "parameters", "protocol_parameters", "counters")
_OF_JOB = ("program", "error", "command")


@dataclass(frozen=True)
class Run:
    """`job` is empty for a run that no sweep made, and `stored` for one that failed."""
    job: Row
    stored: Row

    @property
    def status(self) -> str:
        return str(self.job.get("status", "ok"))

    @property
    def asked(self) -> Row:
        """Its cell of a study."""
        cell: Row = json.loads(self.job.get("parameters", "{}"))
        return cell

    @property
    def parameters(self) -> Row:
        """Those, and what the run itself recorded, defaults included."""
        recorded: Row = json.loads(self.stored.get("parameters", "{}"))
        if any(name.startswith("set.") for name in self.asked):
            recorded.pop("set", None)
        return {"protocol": self.stored.get("protocol")} | self.asked | recorded | self.asked

    @property
    def rng_run(self) -> int:
        return int((self.stored or self.job)["rng_run"])

    @property
    def metrics(self) -> Row:
        return {name: value for name, value in self.stored.items() if name not in _NOT_METRICS}


def read_runs(db: PathLike) -> list[Run]:
    """A run that cells with different parameters share is there for each."""
    with Database(db) as database, database.transaction():
        jobs = database.rows("sweep_runs")
        by_run: dict[int, list[Row]] = {}
        for job in jobs:
            by_run.setdefault(job["run_id"], []).append(job)
        runs = (Run(job, run) for run in database.rows("runs")
                for job in by_run.get(run["id"], [{}]))
        distinct = {(run.stored["id"], frozenset((name, as_text(value))
                                                 for name, value in run.parameters.items())): run
                    for run in runs}
        return [*distinct.values(), *(Run(job, {}) for job in jobs if job["status"] != "ok")]


def read_runs_by_key(db: PathLike) -> dict[str, Run]:
    """A run that two cells share is there for each."""
    with Database(db) as database, database.transaction():
        stored = {run["id"]: run for run in database.rows("runs")}
        return {job["key"]: Run(job, stored.get(job["run_id"], {}))
                for job in database.rows("sweep_runs")}


def inputs_of(db: PathLike, runs: list[Run]) -> dict[Path, str]:
    """The database and its runs' mobility files, each with its role for messages."""
    traces = {}
    for run in runs:
        if trace := run.parameters.get("mobility"):
            # A sweep records the folder in which the run started. For other runs, assume this one.
            found = re.match(r"cd ((?:'[^']*'|\"'\"|[^\s'\"\\])+) && ", run.job.get("command", ""))
            folder = shlex.split(found[1])[0] if found else "."
            traces[Path(folder, str(trace))] = "a mobility file of these runs"
    return traces | {Path(db): "the results database"}


def _flatten(runs: list[Run]) -> tuple[list[str], list[Row]]:
    """Columns of a kind stand together. A parameter that has a metric's name gets a prefix."""
    groups: list[list[Row]] = []
    taken = {"status", "run_id", "RngRun", *_OF_JOB}.union(*(run.metrics for run in runs))
    for run in runs:
        groups.append([
            {"status": run.status, "run_id": run.stored.get("id")},
            {f"parameters.{name}" if name in taken else name: value
             for name, value in run.parameters.items()},
            {"RngRun": run.rng_run},
            run.metrics,
            {f"counters.{name}": count
             for name, count in json.loads(run.stored.get("counters", "{}")).items()},
            {name: run.job.get(name) for name in _OF_JOB}])
    columns = [*dict.fromkeys(name for kind in zip(*groups) for part in kind for name in part)]
    return columns or ["status"], [{name: value for part in parts for name, value in part.items()}
                                   for parts in groups]


def load(db: PathLike, table: str = "runs") -> "pandas.DataFrame":
    """A row for each run, as `export` writes it; or the table receivers or nodes, by run_id."""
    import pandas

    table = match_name(table, ["runs", *DETAILS], "table")
    if table == "runs":
        columns, rows = _flatten(read_runs(db))
        return pandas.DataFrame(rows, columns=columns).fillna(float("nan")).infer_objects()
    with Database(db) as database:
        return pandas.DataFrame(database.rows(table))


def _defuse(value: object) -> object:
    """A spreadsheet would take such text for a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@"))
                                   or value.startswith(("\t", "\r"))):
        return "'" + value
    return value


def export(db: PathLike, out: PathLike) -> int:
    """Writes a CSV file with a row for each run, failed ones too. Returns how many."""
    runs = read_runs(db)
    columns, rows = _flatten(runs)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_defuse, columns))
    writer.writerows([_defuse(row.get(name)) for name in columns] for row in rows)
    outputs = Outputs(inputs_of(db, runs))
    outputs.add(out, "the table", text.getvalue().encode(errors="replace"))
    outputs.write()
    return len(rows)
