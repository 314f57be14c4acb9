# SPDX-License-Identifier: GPL-2.0-only
"""Finding and running manetcast-sim, or a user's own ns-3 program."""

import functools
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

from .errors import InputError, RunError
from .files import PathLike

Value = str | int | float | bool

# With one of these flags, manetcast-sim makes no run.
WITHOUT_RUN = ("check", "plan", "listProtocols", "positionsAt")

# The programs that are running, for a sweep to stop when it is interrupted.
_running: set["subprocess.Popen[bytes]"] = set()


def find_built(name: str) -> Path:
    """A file beside manetcast-sim: in $MANETCAST_BIN, this checkout's build, or on the PATH."""
    given, on_path = os.environ.get("MANETCAST_BIN"), shutil.which("manetcast-sim")
    folders = [Path(given)] if given else [Path(__file__).parent / "../../../build/bin",
                                           *([Path(on_path).resolve().parent] if on_path else [])]
    for folder in folders:
        # An ns-3 tree adds its release and its build profile to a program's name.
        for found in (folder / name, *sorted(folder.glob(f"ns3*-{Path(name).name}*"))):
            if found.exists():
                return found.resolve()
    raise InputError(f"cannot find {Path(name).name}; build or install manetcast, or set"
                     " MANETCAST_BIN to the folder of manetcast-sim")


def find_shipped(packaged: str, built: str) -> Path:
    """A file that pip puts into this package, and that other builds have beside manetcast-sim."""
    found = sorted(Path(__file__).parent.glob(packaged))
    return found[0] if found else find_built(built)


def as_text(value: object) -> str:
    """A value as a flag takes it. 10 and 10.0 are the same."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def flatten_set(flags: Mapping[str, Any]) -> dict[str, Any]:
    """A table under `set`, as TOML reads set.Name, becomes keys of that form."""
    flat = dict(flags)
    if isinstance(flat.get("set"), Mapping):
        flat |= {f"set.{name}": value for name, value in flat.pop("set").items()}
    return flat


def arguments_of(flags: Mapping[str, Value]) -> list[str]:
    """A key such as set.Prediction is one of the protocol's parameters."""
    plain = {name: as_text(value) for name, value in flags.items() if not name.startswith("set.")}
    settings = [plain.pop("set", ""), *(f"{name[4:]}={as_text(value)}"
                                        for name, value in flags.items()
                                        if name.startswith("set."))]
    if any(settings):
        plain["set"] = ",".join(filter(None, settings))
    return [f"--{name}={text}" for name, text in plain.items()]


@dataclass(frozen=True)
class Ending:
    status: int | None  # None after a timeout; negative for a signal
    output: str
    errors: str

    def describe(self) -> str:
        how = ("timed out" if self.status is None
               else f"exited with status {self.status}" if self.status >= 0
               else f"was killed by signal {-self.status} ({signal.strsignal(-self.status)})")
        return f"{how}: {self.errors.strip()[-2000:]}".removesuffix(": ")


def _kill(process: "subprocess.Popen[bytes]") -> None:
    try:
        os.killpg(process.pid, signal.SIGKILL)
    except ProcessLookupError:
        pass


def kill_all() -> None:
    for process in list(_running):
        _kill(process)


def call(command: Sequence[str], timeout: float | None, folder: PathLike | None = None) -> Ending:
    """Runs a program without a shell. A timeout ends its children too."""
    # So that no run outlives a sweep that is killed outright.
    guard = ["setpriv", "--pdeathsig", "KILL", "--"] if shutil.which("setpriv") else []
    try:
        process = subprocess.Popen([*guard, *command], cwd=folder, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   start_new_session=True)
    except (OSError, ValueError) as error:
        return Ending(127, "", str(error))
    _running.add(process)
    try:
        output, errors = process.communicate(timeout=timeout)
        return Ending(process.returncode, output.decode(errors="replace"),
                      errors.decode(errors="replace"))
    except subprocess.TimeoutExpired:
        return Ending(None, "", "")
    finally:
        _running.discard(process)
        if process.returncode is None:
            _kill(process)
            with process:
                pass


def ask_simulator(switch: str, flags: Mapping[str, Any],
                  timeout: float | None = None) -> dict[str, Any]:
    """The JSON that manetcast-sim prints with this switch. `set` may be a mapping."""
    ending = call([str(find_built("manetcast-sim")), switch, *arguments_of(flatten_set(flags))],
                  timeout)
    if ending.status == 2:
        raise InputError(ending.errors.strip().removeprefix("manetcast-sim: "))
    if ending.status != 0:
        raise RunError(f"manetcast-sim {ending.describe()}")
    results: dict[str, Any] = json.loads(ending.output)
    return results


def run(*, timeout: float | None = None, **flags: Any) -> dict[str, Any]:
    """Runs one scenario. The keywords are manetcast-sim's flags, and the result is its JSON."""
    if flags.keys() & WITHOUT_RUN:
        raise InputError("check, plan, listProtocols and positionsAt make no run")
    return ask_simulator("--json", flags, timeout)


@functools.lru_cache(maxsize=256)
def _digest(path: Path, *_stamp: int) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


@functools.cache
def _own_libraries(program: Path) -> list[Path]:
    listed = call(["ldd", str(program)], 60).output
    return [Path(path) for path in re.findall(r"manetcast\S* => (/.*) \(0x", listed)]


def fingerprint(program: Path, inputs: Sequence[Path]) -> str:
    """Changes with the program, with the manetcast library that it loads, and with its inputs."""
    whole = hashlib.sha256()
    for path in filter(Path.is_file, [program, *_own_libraries(program), *inputs]):
        status = path.stat()
        whole.update(_digest(path, status.st_mtime_ns, status.st_size))
    return whole.hexdigest()[:16]
