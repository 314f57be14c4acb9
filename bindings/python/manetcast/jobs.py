# SPDX-License-Identifier: GPL-2.0-only
"""One run of a study. It writes a database of its own, so a worker needs no shared file."""

import hashlib
import json
import shlex
import socket
import tempfile
import time
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path

from . import database
from .errors import InputError
from .programs import arguments_of, as_text, call, fingerprint
from .study_program import Cell


@dataclass(frozen=True)
class Job:
    program: Path
    folder: Path
    cell: Cell
    rng_run: int
    timeout: float
    title: str

    @property
    def key(self) -> str:
        """The same on every machine, and whatever the order of the study's lines."""
        flags = sorted((name, as_text(value)) for name, value in self.cell.items())
        identity = json.dumps([self.program.name, flags, self.rng_run])
        return hashlib.sha256(identity.encode()).hexdigest()[:32]

    @property
    def command(self) -> list[str]:
        return [str(self.program), *arguments_of(self.cell), f"--RngRun={self.rng_run}"]

    def fingerprint(self) -> str:
        trace = self.cell.get("mobility")
        return fingerprint(self.program, [self.folder / trace] if isinstance(trace, str) else [])

    def outcome(self, status: str, error: str | None, seconds: float = 0,
                results: database.Results | None = None) -> database.Outcome:
        return database.Outcome({
            "key": self.key, "title": self.title, "program": self.program.name,
            "parameters": json.dumps(self.cell), "rng_run": self.rng_run,
            "status": status, "error": error,
            "command": f"cd {shlex.quote(str(self.folder))} && {shlex.join(self.command)}",
            "fingerprint": self.fingerprint(), "host": socket.gethostname(), "seconds": seconds,
            "finished_at": datetime.now(timezone.utc).isoformat(timespec="seconds")}, results)


def execute(job: Job) -> database.Outcome:
    began = time.monotonic()
    try:
        with tempfile.TemporaryDirectory(prefix="manetcast-") as scratch:
            path = Path(scratch) / "run.db"
            ending = call([*job.command, f"--db={path}"], job.timeout, job.folder)
            if ending.status == 0:
                return job.outcome("ok", None, time.monotonic() - began, _only_run(path))
        error = ending.describe()
        status = "timeout" if ending.status is None else "failed"
    except (InputError, OSError) as cause:
        error, status = str(cause), "failed"
    return job.outcome(status, error, time.monotonic() - began)


def _only_run(path: Path) -> database.Results:
    found = []
    if path.exists():
        with database.Database(path) as saved:
            found = [results for _, results in saved.results()]
    if len(found) != 1:
        raise InputError(f"the program saved {len(found)} runs to --db, and must save one")
    return found[0]
