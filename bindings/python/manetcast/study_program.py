# SPDX-License-Identifier: GPL-2.0-only
"""The program that runs a study: what it says that it takes, and its check of each cell."""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable, ContextManager, Mapping

from .errors import InputError, match_name
from .programs import Value, arguments_of, as_text, call, find_built

Cell = dict[str, Value]


def describe(cell: Mapping[str, object]) -> str:
    return " ".join(f"{name}={as_text(value)}" for name, value in cell.items())


class StudyProgram:
    def __init__(self, given: object, folder: Path,
                 about: Callable[[str], ContextManager[None]]) -> None:
        """None stands for manetcast-sim. `about` gives an error the place of a key in the study."""
        self.path = find_built("manetcast-sim") if given is None else folder / str(given)
        self._folder, self._about = folder, about
        self._spellings: dict[str, str] = {}  # of the parameters that were in another letter case
        if not (self.path.is_file() and os.access(self.path, os.X_OK)):
            raise InputError(f"{self.path} is not a program that can be run")
        usage = call([str(self.path), "--PrintHelp"], 60, folder).output
        self.flags: list[str] = re.findall(r"(?m)^\s+--([\w.-]+):",
                                           usage.partition("Arguments:")[0])
        if "db" not in self.flags:
            raise InputError(f"{self.path} --PrintHelp lists no --db, by which it must save its"
                             " results")
        self.protocols: list[str] = []  # known only for manetcast-sim
        if "listProtocols" in self.flags and "check" in self.flags:
            listed = call([str(self.path), "--listProtocols"], 60).output
            self.protocols = re.findall(r"(?m)^\S+", listed)

    def check_all(self, cells: list[Cell]) -> list[Cell]:
        """Returns the cells with their protocols' parameters in their own letter case."""
        if not self.protocols:
            return cells
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            return list(pool.map(self._check, cells))

    def respell(self, cell: Cell) -> Cell:
        """Gives an unchecked cell the spellings that the checks have found."""
        for typed, proper in self._spellings.items():
            cell = _respell(cell, typed, proper)
        return cell

    def _check(self, cell: Cell) -> Cell:
        ending = call([str(self.path), "--check", *arguments_of(cell)], 600, self._folder)
        if ending.status == 0:
            return cell
        cause = (ending.errors.strip().splitlines()[-1].removeprefix("manetcast-sim: ")
                 if ending.status == 2 and ending.errors.strip() else ending.describe())
        unknown = re.search(r"has no \w+ '(.*)'; it has (.*)", cause)
        flag = re.match(r"--(\w+)", cause)
        with self._about(unknown[1] if unknown else flag[1] if flag else ""):
            if unknown:
                self._spellings[unknown[1]] = match_name(unknown[1], unknown[2].split(", "),
                                                         f"{cell['protocol']} parameter")
            respelt = unknown and _respell(cell, unknown[1], self._spellings[unknown[1]])
            if not respelt or respelt == cell:
                raise InputError(f"{cause} (in the cell {describe(cell)})")
        return self._check(respelt)


def _respell(cell: Cell, wrong: str, right: str) -> Cell:
    respelt = {f"set.{right}" if name == f"set.{wrong}" else name: value
               for name, value in cell.items()}
    if "set" in cell:
        respelt["set"] = re.sub(rf"\b{re.escape(wrong)}=", f"{right}=", str(cell["set"]))
    return respelt
