# SPDX-License-Identifier: GPL-2.0-only
"""The C core's own algorithms. Lengths are in metres, and times in seconds."""

import ctypes
import functools
import itertools
import math
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_uint64
from dataclasses import dataclass
from typing import Iterable, Sequence

from .errors import InputError, match_name
from .programs import find_shipped

Point = tuple[float, float]

SS_SPST_RULES = ("ss-spst", "ss-spst-t", "ss-spst-f", "ss-spst-e")


class _Point(ctypes.Structure):
    _fields_ = [("x", c_double), ("y", c_double)]


@functools.cache
def _core() -> ctypes.CDLL:
    core = ctypes.CDLL(str(find_shipped("_algorithms*.so", "../lib/libmanetcast-algorithms.so")))
    doubles, points, ints = POINTER(c_double), POINTER(_Point), POINTER(c_int)
    core.mc_predict_location.argtypes = [doubles, c_double, doubles]
    core.mc_predict_location.restype = _Point
    core.mc_link_lifetime.argtypes = [doubles, doubles, c_double]
    core.mc_link_lifetime.restype = c_double
    core.mc_disjoint_paths.argtypes = [points, c_int, c_double, c_int, c_int, ints]
    core.mc_link_stability.argtypes = [c_double] * 4
    core.mc_link_stability.restype = c_double
    core.mc_spst_parents.argtypes = [c_char_p, points, POINTER(c_bool), c_int, c_int, c_double,
                                     c_double, c_uint64, ints]
    core.mc_spst_parents.restype = c_double
    return core


def _within(name: str, value: float, least: float = -2e7, most: float = 2e7) -> float:
    if not least <= value <= most:
        raise InputError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return value


def _pair(point: Point) -> Point:
    x, y = point
    return _within("a coordinate", x), _within("a coordinate", y)


def _motion(place: Point, velocity: Point) -> "ctypes.Array[c_double]":
    return (c_double * 4)(*_pair(place), *_pair(velocity))


def _points(points: Sequence[Point]) -> "ctypes.Array[_Point]":
    return (_Point * len(points))(*(_Point(*_pair(point)) for point in points))


def predict_location(place: Point, velocity: Point, seconds: float,
                     bounds: tuple[Point, Point] = ((0, 0), (0, 0))) -> Point:
    """Where LPBR expects a node. `bounds` are the field's least and greatest corners, if known."""
    (min_x, min_y), (max_x, max_y) = map(_pair, bounds)
    found = _core().mc_predict_location(_motion(place, velocity), _within("seconds", seconds),
                                        (c_double * 4)(min_x, max_x, min_y, max_y))
    return found.x, found.y


def link_lifetime(place_a: Point, velocity_a: Point, place_b: Point, velocity_b: Point,
                  radio_range: float = 250) -> float:
    """FORP's link expiration time: infinite if the two move alike."""
    return float(_core().mc_link_lifetime(_motion(place_a, velocity_a),
                                          _motion(place_b, velocity_b),
                                          _within("the range", radio_range, 0)))


def disjoint_paths(points: Sequence[Point], source: int, destination: int,
                   radio_range: float = 250) -> list[list[int]]:
    """LPBR-M's greedy set of node-disjoint paths, shortest first, among up to 256 points."""
    for end in (source, destination):
        _within("an end's index", end, 0, len(points) - 1)
    if source == destination:
        raise InputError("the source and the destination must differ")
    numbers = (c_int * (4 * len(points)))()
    used = _core().mc_disjoint_paths(_points(points), len(points),
                                     _within("the range", radio_range, 0), source, destination,
                                     numbers)
    if used < 0:
        raise InputError(f"a graph holds at most 256 points, not {len(points)}")
    return [list(path) for is_end, path in itertools.groupby(numbers[:used], lambda n: n == -1)
            if not is_end]


def link_stability(received_dbm: float, quality: float = 1, sent_dbm: float = 24.5,
                   wavelength: float = 0.328) -> float:
    """LSMRM's P q / d, for a link on which the share `quality` of the frames arrive."""
    stability = float(_core().mc_link_stability(
        _within("sent_dbm", sent_dbm, -100, 100), _within("received_dbm", received_dbm, -200, 100),
        _within("quality", quality, 0, 1), _within("wavelength", wavelength, 0.001, 1000)))
    if math.isnan(stability):
        raise MemoryError
    return stability


@dataclass(frozen=True)
class Tree:
    parents: list[int | None]  # None for the source, and for a node out of reach
    unchanged_for: float  # seconds, at the end; a small figure shows that it has not settled


def ss_spst_tree(points: Sequence[Point], source: int, members: Iterable[int],
                 rule: str = "ss-spst", radio_range: float = 250, seconds: float = 600,
                 seed: int = 1) -> Tree:
    """Runs the protocol on still nodes, without loss, and gives the tree before its pruning."""
    count = int(_within("the number of points", len(points), 1, 1024))
    is_member = (c_bool * count)()
    for member in members:
        _within("a member's index", member, 0, count - 1)
        is_member[member] = True
    _within("the source's index", source, 0, count - 1)
    parents = (c_int * count)()
    rest = _core().mc_spst_parents(match_name(rule, SS_SPST_RULES, "rule").encode(),
                                   _points(points), is_member, count, source,
                                   _within("the range", radio_range, 1, 3000),
                                   _within("seconds", seconds, 0, 1e6), seed, parents)
    if rest < 0:
        raise MemoryError
    return Tree([parent if parent >= 0 else None for parent in parents], rest)
