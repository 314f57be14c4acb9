# SPDX-License-Identifier: GPL-2.0-only
"""Intervals and verdicts, against values worked out by hand and against known truths."""

import math
import random

import pytest
from pytest import approx

import conftest  # noqa: F401 (it puts the package on the path)
from manetcast import InputError
from manetcast.reproduction import inference
from manetcast.reproduction.formula import Formula
from manetcast.reproduction.inference import Interval

# Student's t for 4 degrees of freedom, from a printed table, at tails of 0.025 and 0.005.
T, T_FOR_FIVE_CELLS = 2.776, 4.604


def sample(*values):
    return {(1, seed): value for seed, value in enumerate(values)}


def test_a_difference_is_paired():
    found = inference.difference(sample(11, 22, 33, 44, 55, 99), sample(10, 20, 30, 40, 50))
    half = T * math.sqrt(2.5 / 5)
    assert vars(found.interval()) == approx({"value": 3, "low": 3 - half, "high": 3 + half},
                                            abs=1e-3)


def test_a_ratio_is_of_the_means_and_the_same_either_way_round():
    a, b = sample(1, 5, 5, 9, 10), sample(1, 2, 3, 4, 5)
    factor = math.exp(T * math.sqrt(1 / 5) / 6)  # a - 2b is -1, 1, -1, 1, 0
    assert vars(inference.ratio(a, b).interval()) == approx(
        {"value": 2, "low": 2 / factor, "high": 2 * factor}, abs=1e-3)
    assert inference.ratio(b, a).interval().low == approx(0.5 / factor, abs=1e-3)
    assert inference.ratio(a, sample(0, 0)) is None and inference.ratio(a, {}) is None


def test_cells_that_move_together_do_not_narrow_their_mean():
    cell = inference.level(sample(1, 2, 3, 4, 5))
    assert vars(inference.mean_of([cell] * 9)) == approx(vars(cell.interval()))


def test_the_mean_of_ratios_is_the_same_either_way_round():
    pairs = [(sample(1, 5, 5, 9, 10), sample(1, 2, 3, 4, 5)), (sample(*[8] * 5), sample(*[1] * 5))]
    forth = inference.mean_of([inference.ratio(a, b) for a, b in pairs])
    back = inference.mean_of([inference.ratio(b, a) for a, b in pairs])
    assert (forth.value, back.value, forth.low * back.high) == approx((4, 0.25, 1))
    assert inference.mean_of([inference.ratio(sample(0, 0), sample(1, 1)),
                              inference.ratio(sample(2, 2), sample(1, 1))]).value == 1


def test_an_extreme_is_widened_only_on_the_side_that_chance_favours():
    cells = [inference.level(sample(*(10 * cell + n for n in range(-2, 3)))) for cell in range(5)]
    error = math.sqrt(2.5 / 5)
    assert vars(inference.least_of(cells)) == approx(
        {"value": 0, "low": -T * error, "high": T_FOR_FIVE_CELLS * error}, abs=1e-3)
    assert vars(inference.most_of(cells)) == approx(
        {"value": 40, "low": 40 - T_FOR_FIVE_CELLS * error, "high": 40 + T * error}, abs=1e-3)


@pytest.mark.parametrize("combine, least_share", [(inference.mean_of, 0.92),
                                                  (inference.least_of, 0.94),
                                                  (inference.most_of, 0.94)])
def test_the_intervals_cover_a_true_ratio(combine, least_share):
    draw, covered = random.Random(1), 0
    for _ in range(600):
        luck = [draw.lognormvariate(0, 0.2) for _ in range(5)]
        cells = [inference.ratio(*(sample(*(mean * each * draw.lognormvariate(0, 0.1)
                                            for each in luck))
                                   for mean in (3, 2))) for _ in range(8)]
        found = combine(cells)
        covered += found.low < 1.5 < found.high
    assert least_share < covered / 600 < 0.995


@pytest.mark.parametrize("low, high, above, below, verdict", [
    (1.1, 1.3, 1, math.inf, "holds"), (0.9, 1.3, 1, math.inf, "inconclusive"),
    (0.7, 0.9, 1, math.inf, "does not hold"), (1, 1, 1, math.inf, "does not hold"),
    (1.1, 1.3, 1, 1.2, "inconclusive"), (1.3, 1.4, 1, 1.2, "does not hold"),
    (0.5, 0.9, -math.inf, 1, "holds"), (-math.inf, math.inf, -math.inf, 1, "inconclusive"),
])
def test_a_verdict_needs_the_whole_interval(low, high, above, below, verdict):
    assert Interval(low, low, high).verdict(above, below) == verdict


@pytest.mark.parametrize("text, value", [
    ("(a - b) / 2 + 1", 3), ("a * B > 11", 1), ("a < b", 0), ("counters.tries", 7),
    ("a / (b - 2)", None), ("a + gone", None), ("counters.none", None)])
def test_a_formula_is_arithmetic_on_metrics(text, value):
    values = {"a": 6, "b": 2, "gone": None, "counters.tries": 7}
    assert Formula(text, ["a", "b", "gone"]).of(values) == value


@pytest.mark.parametrize("text", ["open('x')", "a ** 2", "a.b", "a < 1 < 2", "'a'", "", "c", 3,
                                  "(" * 999 + "a" + ")" * 999, "a" + "+a" * 9999],
                         ids=lambda text: str(text)[:12])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        Formula(text, ["a"])
