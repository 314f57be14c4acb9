# SPDX-License-Identifier: GPL-2.0-only
"""A study: a grid of scenarios, each run with the same seeds."""

import contextlib
import itertools
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping

from . import study_text
from .errors import InputError, match_name, match_parts
from .files import PathLike
from .programs import WITHOUT_RUN, Value, as_text, flatten_set
from .study_program import Cell, StudyProgram

Grid = dict[str, list[Value]]

MAX_RUNS = 1_000_000

# A sweep decides these itself, or all its runs would write the same file.
_RESERVED = ("db", "json", "pcap", "anim", "replay", *WITHOUT_RUN)

_OF_ANALYSIS = ["metrics", "claims", "figures", "rankings"]

_LOWER_CASE = ("area", "broadcast", "energyModel", "link", "propagation")


@dataclass(frozen=True)
class Study:
    program: Path
    folder: Path  # where the runs start, so that paths in a study are relative to its file
    cells: list[Cell]
    runs: list[int]
    timeout: float
    title: str
    scale: str = "full"
    parts: dict[str, list[Cell]] = field(default_factory=dict)  # the cells, by their tables' part
    whole: dict[str, list[Cell]] = field(default_factory=dict)  # likewise, at the full scale
    analysis: dict[str, Any] = field(default_factory=dict)  # for reproduce; a sweep ignores it

    def inputs(self) -> dict[Path, str]:
        """The files that its runs read, each with its role for messages."""
        return {self.program: "the study's program"} | {
            self.folder / str(cell["mobility"]): "a mobility file of the study"
            for cell in itertools.chain(self.cells, *self.whole.values()) if cell.get("mobility")}

    @staticmethod
    def from_mapping(content: Mapping[str, Any], folder: PathLike = ".",
                     scale: str | None = None) -> "Study":
        """Takes what a study file would hold, and checks every cell."""
        return _Reader("study", "", Path(folder).resolve()).read(content, scale, "full")


def read_study(path: PathLike, scale: str | None = None, prefer: str = "full") -> Study:
    """Without a scale it takes `prefer`, if the study has that, and else the full one."""
    try:
        with open(path, "rb") as file:
            content = file.read(study_text.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    reader = _Reader(str(path), study_text.decode(content), Path(path).resolve().parent)
    with reader.about(""):
        if len(content) > study_text.MAX_BYTES:
            raise InputError("a study file may hold at most 1 MiB")
        parsed, title = study_text.parse(reader.text)
    return reader.read(parsed, scale, prefer, title)


def _plain(value: Any) -> Any:
    """From Python, a list may also be a tuple, a range or NumPy's."""
    if isinstance(value, (list, tuple, range)):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else value


def _split_protocol(cell: Cell) -> Cell:
    """A protocol's name may be followed by some of its parameters."""
    name, *settings = str(cell.get("protocol", "")).split() or [""]
    if not settings:
        return cell
    axes = {flag.lower(): as_text(value) for flag, value in cell.items()}
    for parameter, _, value in (setting.partition("=") for setting in settings):
        if axes.get(f"set.{parameter.lower()}", value) != value:
            raise InputError(f"{parameter} is given both after {name} and as set.{parameter}")
    return cell | {"protocol": name, "set": ",".join(filter(None, [str(cell.get("set", "")),
                                                                   *settings]))}


def _is_count(value: object) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and 0 <= value < 2 ** 63


class _Reader:
    program: StudyProgram  # known once read() has come to its key

    def __init__(self, name: str, text: str, folder: Path) -> None:
        self.name, self.text, self.folder = name, text, folder

    @contextlib.contextmanager
    def about(self, key: str) -> Iterator[None]:
        """Puts the file, and the line of a key, before an error."""
        try:
            yield
        except InputError as error:
            found = key and re.search(rf"(?im)^[^#\n]*\b{re.escape(key)}\b\W*[=\]]", self.text)
            line = f":{self.text.count(chr(10), 0, found.start()) + 1}" if found else ""
            raise InputError(f"{self.name}{line}: {error}") from None

    def spell(self, table: Mapping[str, Any], valid: list[str], kind: str) -> dict[str, Any]:
        spelt: dict[str, Any] = {}
        for key, value in table.items():
            with self.about(key):
                name = key if key.startswith("ns3::") else match_name(key, valid, kind)
                if name in spelt:
                    raise InputError(f"{name} is given twice")
                spelt[name] = value
        return spelt

    def check_distinct(self, keys: Iterable[str]) -> None:
        """Keys that differ only in letter case would become one, and lose a value."""
        seen = set()
        for key in keys:
            if key.lower() in seen:
                with self.about(key):
                    raise InputError(f"{key} is given twice")
            seen.add(key.lower())

    def in_lower_case(self, table: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        self.check_distinct(key for key in table if key.lower() in keys)
        return {key.lower() if key.lower() in keys else key: value for key, value in table.items()}

    def read_axis(self, name: str, given: object) -> list[Value]:
        given = _plain(given)
        values = given if isinstance(given, list) else [given]
        if name in _RESERVED:
            raise InputError(f"a study cannot set {name}")
        if not values or not all(isinstance(value, (str, int, float)) for value in values):
            raise InputError(f"{name} takes a value, or a list of at least one; write a list that"
                             ' is one value as text, such as "3,4"')
        if name == "protocol" and self.program.protocols:
            words = [as_text(value).split() or [""] for value in values]
            values = [" ".join([match_name(first, self.program.protocols, "protocol"), *settings])
                      for first, *settings in words]
        if name in _LOWER_CASE and self.program.protocols:
            values = [as_text(value).lower() for value in values]
        if len({as_text(value) for value in values}) < len(values):
            raise InputError(f"{name} has a value twice")
        return values

    def read_grid(self, table: object, key: str = "scenario") -> Grid:
        with self.about(key):
            if not isinstance(table, dict):
                raise InputError(f"a study needs a [{key}] table of flags")
        with self.about("RngRun"):
            if "rngrun" in map(str.lower, table):
                raise InputError("give the seeds as runs, above [scenario]")
        with self.about("runs"):
            if "runs" in table and "runs" not in self.program.flags:
                raise InputError(f"runs is no flag; move it to the top, above [{key}]")
        flags = flatten_set(self.spell(table, [*self.program.flags, "RngSeed"], "flag"))
        self.check_distinct(name.removeprefix("set.") for name in flags if name.startswith("set."))
        grid = {}
        for name, given in flags.items():
            with self.about(name.removeprefix("set.")):
                grid[name] = self.read_axis(name, given)
        return grid

    def read_runs(self, given: object) -> list[int]:
        if isinstance(given, int) and _is_count(given) and 0 < given <= MAX_RUNS:
            return list(range(1, given + 1))
        if (isinstance(given, list) and given and all(map(_is_count, given))
                and len(set(given)) == len(given)):
            return given
        raise InputError(f"runs is a count from 1 to {MAX_RUNS}, or a list of different RngRuns")

    def read_parts(self, top: Mapping[str, Any]) -> list[tuple[str, Grid]]:
        common = self.read_grid(top.get("common", {}), "common")
        given = top.get("scenario")
        parts = []
        for table in given if isinstance(given, list) and given else [given]:
            part = ""
            if isinstance(table, dict) and "part" not in self.program.flags:
                table = self.in_lower_case(table, "part")
                part = str(table.pop("part", ""))
            parts.append((part, common | self.read_grid(table)))
        return parts

    def reduce(self, parts: list[tuple[str, Grid]],
               scale: Mapping[str, Any]) -> list[tuple[str, Grid]]:
        """A scale keeps some parts and some values of the axes, and may replace any flag."""
        names = [name for name, _ in parts]
        with self.about("parts"):
            kept = match_parts(scale.get("parts", names), names)
        only = self.read_grid(scale.get("only", {}), "only")
        for flag in only.keys() - {flag for _, grid in parts for flag in grid}:
            with self.about("only"):
                raise InputError(f"no table has {flag}, so there are no values of it to keep")
        flags = self.read_grid({key: value for key, value in scale.items()
                                if key not in ("runs", "parts", "only")})
        return [(name, {flag: [value for value in values
                               if as_text(value) in map(as_text, only.get(flag, values))]
                        for flag, values in grid.items()} | flags)
                for name, grid in parts if name in kept]

    def expand(self, parts: list[tuple[str, Grid]], runs: int) -> dict[str, list[Cell]]:
        total = runs * sum(math.prod(map(len, grid.values())) for _, grid in parts)
        with self.about(""):
            if not 0 < total <= MAX_RUNS:
                raise InputError(f"this is {total} runs, and a study may have 1 to {MAX_RUNS}")
        cells: dict[str, list[Cell]] = {}
        for name, grid in parts:
            with self.about("protocol"):
                cells.setdefault(name, []).extend(
                    _split_protocol(dict(zip(grid, values)))
                    for values in itertools.product(*grid.values()))
        return cells

    def read_scale(self, scales: object, name: str | None, prefer: str) -> tuple[str,
                                                                                 dict[str, Any]]:
        if not (isinstance(scales, dict) and "full" not in scales
                and all(isinstance(table, dict) for table in scales.values())):
            with self.about("scales"):
                raise InputError("write each scale as [scales.NAME]; the study itself is full")
        known: dict[str, Any] = {"full": {}, **scales}
        name = name or (prefer if prefer in known else "full")
        if name not in known:
            raise InputError(f"{self.name} has no scale {name!r}; it has {', '.join(known)}")
        return name, self.in_lower_case(known[name], "runs", "parts", "only")

    def read(self, content: Mapping[str, Any], scale_name: str | None, prefer: str,
             title: study_text.Title | None = None) -> Study:
        if title:
            with self.about(""):
                title.check(content)
        with self.about("protocol"):
            if "protocol" in content:
                raise InputError("flags belong below a line [scenario]")
        top = self.spell(content, ["runs", "scenario", "timeout", "title", "program", "common",
                                   "scales", *_OF_ANALYSIS], "key")
        scale_name, scale = self.read_scale(top.get("scales", {}), scale_name, prefer)
        with self.about("runs"):
            runs = self.read_runs(_plain(scale.get("runs", top.get("runs", 1))))
        with self.about("timeout"):
            timeout = top.get("timeout", 3600)
            if type(timeout) not in (int, float) or not 0 < timeout <= 1e6:
                raise InputError("timeout is in seconds, above 0 and at most 1000000")
        with self.about("program"):
            self.program = StudyProgram(top.get("program"), self.folder, self.about)
        if title:
            with self.about(""):
                title.check(content, self.program.flags)
        whole = self.read_parts(top)
        parts = self.expand(self.reduce(whole, scale), len(runs))
        parts = {name: self.program.check_all(cells) for name, cells in parts.items()}
        grid = {name: list(map(self.program.respell, cells))
                for name, cells in self.expand(whole, 1).items()}
        return Study(self.program.path, self.folder, [*itertools.chain(*parts.values())], runs,
                     timeout, str(top.get("title", "")), scale_name, parts, grid,
                     {key: top[key] for key in _OF_ANALYSIS if key in top})
