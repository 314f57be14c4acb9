# SPDX-License-Identifier: GPL-2.0-only
"""A claim, and what the runs say of it."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from . import inference
from .inference import FAILS, HOLDS, INCONCLUSIVE, Effect, Interval
from .results import Results
from .selection import Choice, Pair, View, matches, pair_up


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    parts: list[str]
    metric: str
    where: Choice
    of: Choice
    against: Choice
    measure: str  # value, ratio or difference
    over: str  # mean, every, least or most
    above: float
    below: float
    unsaturated: bool
    caveat: str = ""  # what the verdict depends on, beyond the seeds
    comparisons: int = 0  # in the study's whole grid

    def pairs(self, views: list[View]) -> list[Pair]:
        return pair_up([view for view in views if matches(view, self.where)], self.of, self.against)

    @property
    def asks_for_one_cell(self) -> bool:
        return ((self.over == "most" and math.isfinite(self.above))
                or (self.over == "least" and math.isfinite(self.below)))

    @property
    def test(self) -> str:
        bounds = [f"{word} {bound:g}"
                  for word, bound in (("above", self.above), ("below", self.below))
                  if math.isfinite(bound)]
        return f"{self.over} {self.measure} of {self.metric} {' and '.join(bounds)}"


def _effect(claim: Claim, pair: Pair, results: Results) -> Effect | None:
    sample = results.sample(pair.subject, claim.metric)
    if pair.rival is None:
        return inference.level(sample)
    compare = inference.ratio if claim.measure == "ratio" else inference.difference
    return compare(sample, results.sample(pair.rival, claim.metric))


def _intervals(claim: Claim, effects: list[Effect]) -> list[tuple[str, Interval, str]]:
    """What was measured, as words, an interval and a verdict. "every" may need both extremes."""
    if claim.over == "mean" or len(effects) == 1:
        tests = [("", inference.mean_of(effects), claim.above, claim.below)]
    elif claim.over == "every":
        tests = [("least ", inference.least_of(effects), claim.above, math.inf),
                 ("most ", inference.most_of(effects), -math.inf, claim.below)]
    else:
        extreme = inference.least_of if claim.over == "least" else inference.most_of
        tests = [(f"{claim.over} ", extreme(effects), claim.above, claim.below)]
    return [(words, interval, interval.verdict(above, below))
            for words, interval, above, below in tests if math.isfinite(above)
            or math.isfinite(below)]


def show_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}" if abs(value) >= 0.1 \
        else f"{value:.3f}"


def show(interval: Interval) -> str:
    value, low, high = map(show_number, (interval.value, interval.low, interval.high))
    is_known = math.isfinite(interval.high - interval.low)
    return f"{value} ({low} to {high})" if is_known else f"{value} (no interval)"


def _as_json(interval: Interval) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in vars(interval).items()}


def judge(claim: Claim, results: Results) -> dict[str, Any]:
    """One entry of claims.json."""
    views = results.views(claim.parts)
    pairs = claim.pairs(views)
    saturated = {pair for pair in pairs
                 if any(map(results.is_saturated, filter(None, [pair.subject, pair.rival])))}
    kept = [pair for pair in pairs if not (claim.unsaturated and pair in saturated)]
    effects = {pair: effect for pair in kept if (effect := _effect(claim, pair, results))}
    # Seeds are not lost at random: a run that fails or delivers nothing is a bad one.
    whole = [effect for effect in effects.values() if len(effect.pulls) == results.seeds]
    intervals = _intervals(claim, whole) if whole else []
    verdicts = {verdict for _, _, verdict in intervals}
    measured = "; ".join(words + show(interval) for words, interval, _ in intervals)
    verdict = FAILS if FAILS in verdicts else HOLDS if verdicts == {HOLDS} else INCONCLUSIVE
    if not kept:
        measured = "every cell is saturated" if pairs else "not run at this scale"
    elif len(whole) < len(kept):
        # What a missing cell would have shown can overturn any verdict but a counterexample.
        verdict = verdict if (verdict, claim.over) == (FAILS, "every") else INCONCLUSIVE
        measured += ("; " * bool(whole)
                     + f"values are missing in {len(kept) - len(whole)} of {len(kept)}")
    elif verdict == FAILS and claim.asks_for_one_cell and len(pairs) < claim.comparisons:
        verdict = INCONCLUSIVE

    varying = results.varying([view for pair in kept for view in (pair.subject, pair.rival)
                               if view])
    cells = [{"cell": pair.describe(varying), "measured": show(effect.interval()),
              **_as_json(effect.interval()), "seeds": len(effect.pulls),
              "saturated": pair in saturated,
              "verdict": effect.interval().verdict(claim.above, claim.below)}
             for pair, effect in effects.items()]
    tally = Counter(cell["verdict"] for cell in cells)
    return {"claim": claim.claim, "paper": claim.paper, "measured": measured, "verdict": verdict,
            "caveat": claim.caveat, "test": claim.test,
            "intervals": [_as_json(interval) for _, interval, _ in intervals],
            "tally": {name: tally[name] for name in (HOLDS, FAILS, INCONCLUSIVE)}, "cells": cells}
