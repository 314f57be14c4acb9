# SPDX-License-Identifier: GPL-2.0-only
"""The results database. The recorder owns its schema; a sweep adds the table sweep_runs."""

import contextlib
import json
import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator

from .errors import InputError
from .files import PathLike

Row = dict[str, Any]

APPLICATION_ID = 0x4d434153
SCHEMA_VERSION = 1
DETAILS = ("receivers", "nodes")

_SWEEP_RUNS = """CREATE TABLE IF NOT EXISTS sweep_runs (
  key TEXT PRIMARY KEY, title TEXT NOT NULL, program TEXT NOT NULL,
  parameters TEXT NOT NULL, rng_run INTEGER NOT NULL,
  status TEXT NOT NULL, run_id INTEGER REFERENCES runs (id), error TEXT, command TEXT NOT NULL,
  fingerprint TEXT NOT NULL, host TEXT NOT NULL, seconds REAL NOT NULL, finished_at TEXT NOT NULL
)"""


@dataclass(frozen=True)
class Results:
    """One run's rows, without their ids, and the statements that make their tables."""
    run: Row
    details: dict[str, list[Row]]
    schema: list[str]


@dataclass(frozen=True)
class Outcome:
    """A row of sweep_runs, and the results if there are any."""
    job: Row
    results: Results | None


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _is_whole(value: object) -> bool:
    return isinstance(value, int)


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_json_object(value: object) -> bool:
    try:
        return isinstance(value, str) and isinstance(json.loads(value), dict)
    except ValueError:
        return False


_READ_COLUMNS: dict[str, dict[str, Callable[[object], bool]]] = {
    "runs": {"id": _is_whole, "rng_run": _is_whole, "parameters": _is_json_object,
             "counters": _is_json_object},
    "sweep_runs": {"key": _is_text, "program": _is_text, "parameters": _is_json_object,
                   "rng_run": _is_whole, "status": _is_text, "command": _is_text,
                   "run_id": lambda value: value is None or _is_whole(value)},
}


class Database:
    """A context manager, within which SQLite's errors become InputErrors."""

    def __init__(self, path: PathLike, create: bool = False) -> None:
        self.path = path
        if not create and not Path(path).exists():
            raise InputError(f"{path}: No such file or directory")
        try:
            # Even a reader opens it for writing if it may, to roll back what a killed writer left.
            self._sql = sqlite3.connect(Path(path).absolute(), timeout=600, isolation_level=None)
        except sqlite3.Error as error:
            raise InputError(f"{path}: {error}") from error
        self._sql.row_factory = sqlite3.Row
        self._create = create

    def __enter__(self) -> "Database":
        try:
            with self.transaction(writes=self._create):
                self._check()
                if self._create:
                    self._sql.execute(_SWEEP_RUNS)
        except BaseException as error:
            self.__exit__(None, error, None)
            raise
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._sql.close()
        if isinstance(error, sqlite3.Error):
            raise InputError(f"{self.path}: {error}") from error
        # SQLite's message can quote the damaged bytes, which Python then fails to decode.
        if isinstance(error, UnicodeDecodeError):
            raise InputError(f"{self.path}: the database is corrupt") from error

    @contextlib.contextmanager
    def transaction(self, writes: bool = False) -> Iterator[None]:
        self._sql.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
        with self._sql:
            yield

    def _value(self, query: str, *values: object) -> Any:
        row = self._sql.execute(query, values).fetchone()
        return row[0] if row else None

    def _tables(self) -> set[str]:
        return {row[0] for row in self._sql.execute("SELECT tbl_name FROM sqlite_master")}

    def _check(self) -> None:
        marks = self._value("PRAGMA application_id"), self._value("PRAGMA user_version")
        if marks == (0, 0) and self._tables() <= {"sweep_runs"}:
            self._check_values()
            return
        if marks[0] != APPLICATION_ID:
            raise InputError(f"{self.path}: this database holds something other than manetcast's"
                             " results")
        if marks[1] != SCHEMA_VERSION:
            raise InputError(f"{self.path}: its schema version is {marks[1]}, and this manetcast"
                             f" knows only version {SCHEMA_VERSION}")
        if self._value("PRAGMA quick_check") != "ok" or not self._tables() >= {"runs", *DETAILS}:
            raise InputError(f"{self.path}: the database is corrupt")
        self._check_values()

    def _check_values(self) -> None:
        """SQLite's own check does not see damage within a name or a value."""
        for table in sorted(_READ_COLUMNS.keys() & self._tables()):
            checks = _READ_COLUMNS[table]
            for row in self._sql.execute(f"SELECT {', '.join(checks)} FROM {table}"):
                for (column, is_sound), value in zip(checks.items(), row):
                    if not is_sound(value):
                        raise InputError(f"{self.path}: the database is corrupt: a value of"
                                         f" {table}.{column} cannot be read")

    def rows(self, table: str) -> list[Row]:
        if table not in self._tables():
            return []
        return list(map(dict, self._sql.execute(f"SELECT * FROM {_quote(table)} ORDER BY rowid")))

    def results(self) -> Iterator[tuple[int, Results]]:
        schema = [self._value("SELECT sql FROM sqlite_master WHERE name = ?", table)
                  for table in ("runs", *DETAILS)]
        for run in self.rows("runs"):
            run_id = run.pop("id")
            yield run_id, Results(run, {
                table: [{name: row[name] for name in row.keys() if name != "run_id"}
                        for row in self._sql.execute(f"SELECT * FROM {table} WHERE run_id = ?",
                                                     [run_id])]
                for table in DETAILS}, schema)

    def is_done(self, key: str) -> bool:
        """A run that the user has deleted is to be made again."""
        return "runs" in self._tables() and bool(self._value(
            "SELECT 1 FROM sweep_runs JOIN runs ON runs.id = run_id WHERE key = ?", key))

    def _insert(self, table: str, row: Row, verb: str = "INSERT") -> int | None:
        return self._sql.execute(f"{verb} INTO {table} ({', '.join(map(_quote, row))})"
                                 f" VALUES ({', '.join('?' * len(row))})",
                                 list(row.values())).lastrowid

    def add_results(self, results: Results) -> int | None:
        if "runs" not in self._tables():
            for statement in results.schema:
                self._sql.execute(statement)
            self._sql.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            self._sql.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
        run_id = self._insert("runs", results.run)
        for table, rows in results.details.items():
            for row in rows:
                self._insert(table, row | {"run_id": run_id})
        return run_id

    def find(self, run: Row, program: str | None = None) -> list[int]:
        """The runs with just this row, but for those of another program if one is named."""
        if "runs" not in self._tables():
            return []
        alike = " AND ".join(f"{_quote(name)} IS ?" for name in run)
        return [row[0] for row in self._sql.execute(
            f"SELECT id FROM runs WHERE {alike} AND id NOT IN"
            " (SELECT run_id FROM sweep_runs WHERE run_id NOT NULL AND program != ?)",
            [*run.values(), program])]

    def _store(self, job: Row, results: Results) -> int | None:
        """A cell that only spells out a default gives the same run, which must not count twice."""
        asked = {name.partition(".")[0] for name in json.loads(job["parameters"])}
        same = (self.find(results.run, job["program"])
                if asked <= json.loads(results.run["parameters"]).keys() else [])
        return same[0] if same else self.add_results(results)

    def add_outcome(self, outcome: Outcome) -> bool:
        """Within a transaction. Returns false if that run has succeeded before, and is kept."""
        if self.is_done(outcome.job["key"]):
            return False
        run_id = self._store(outcome.job, outcome.results) if outcome.results else None
        self._insert("sweep_runs", outcome.job | {"run_id": run_id}, "REPLACE")
        return True


def _copy(source: Database, target: Database) -> None:
    jobs = source.rows("sweep_runs")
    by_run = defaultdict(list)
    for job in jobs:
        by_run[job["run_id"]].append(job)
    for run_id, results in source.results():
        if run_id not in by_run and not target.find(results.run):
            target.add_results(results)
        for job in by_run[run_id]:
            if not target.add_outcome(Outcome(job, results)) and not target.find(results.run):
                raise InputError(f"{source.path} has other results than {target.path} for one run,"
                                 " so the simulator or the trace differed; nothing was merged."
                                 f" The run is: {job['command']}")
    for job in by_run[None]:
        target.add_outcome(Outcome(job, None))


def merge(out: PathLike, files: Iterable[PathLike]) -> int:
    """Adds to `out` the runs that it lacks, all or none. Returns how many, failures aside."""
    paths = list(files)
    for path in paths:
        with Database(path):
            pass
    with Database(out, create=True) as target, target.transaction(writes=True):
        before = len(target.rows("runs"))
        for path in (path for path in paths if not Path(path).samefile(out)):
            with Database(path) as source, source.transaction():
                _copy(source, target)
        return len(target.rows("runs")) - before
