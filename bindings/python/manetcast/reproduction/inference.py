# SPDX-License-Identifier: GPL-2.0-only
"""From paired samples to an interval, and from that to a verdict. Seeds are the replicates."""

import math
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Mapping, Sequence

from ..statistics import Seed, student_t

HOLDS, FAILS, INCONCLUSIVE = "holds", "does not hold", "inconclusive"

Sample = Mapping[Seed, float]


@dataclass(frozen=True)
class Interval:
    value: float
    low: float
    high: float

    def verdict(self, above: float, below: float) -> str:
        """On the claim that the true value lies strictly between these."""
        if self.high <= above or self.low >= below:
            return FAILS
        is_inside = (self.low > above or above == -math.inf) and (self.high < below
                                                                  or below == math.inf)
        return HOLDS if is_inside else INCONCLUSIVE


@dataclass(frozen=True)
class Effect:
    """An estimate, and how far each seed pulls it, to first order."""
    value: float
    pulls: Sample
    is_ratio: bool = False

    def interval(self, tail: float = 0.025) -> Interval:
        count = len(self.pulls)
        if count < 2:
            return Interval(self.value, -math.inf, math.inf)
        half = student_t(count - 1, tail) * stdev(self.pulls.values()) / math.sqrt(count)
        if self.is_ratio and self.value > 0:
            # On a logarithmic scale, a / b and b / a get the same verdict.
            factor = math.exp(min(half / self.value, 700))
            return Interval(self.value, self.value / factor, self.value * factor)
        return Interval(self.value, self.value - half, self.value + half)


def level(sample: Sample) -> Effect | None:
    if not sample:
        return None
    mean = fmean(sample.values())
    return Effect(mean, {seed: value - mean for seed, value in sample.items()})


def difference(a: Sample, b: Sample) -> Effect | None:
    return level({seed: a[seed] - b[seed] for seed in a if seed in b})


def ratio(a: Sample, b: Sample) -> Effect | None:
    """Of the means over the seeds that both have."""
    seeds = [seed for seed in a if seed in b]
    divisor = fmean(b[seed] for seed in seeds) if seeds else 0
    if divisor == 0:
        return None
    value = fmean(a[seed] for seed in seeds) / divisor
    return Effect(value, {seed: (a[seed] - value * b[seed]) / divisor for seed in seeds}, True)


def mean_of(effects: Sequence[Effect]) -> Interval:
    """Cells that share a seed are not independent, so its pulls on them are added up. Ratios take
    the geometric mean: each is a little too high on average, and so would their plain mean be."""
    if all(effect.is_ratio and effect.value > 0 for effect in effects):
        logs = mean_of([Effect(math.log(effect.value),
                               {seed: pull / effect.value for seed, pull in effect.pulls.items()})
                        for effect in effects])
        if not math.isfinite(logs.high):
            return Interval(math.exp(logs.value), -math.inf, math.inf)
        return Interval(*(math.exp(min(each, 700)) for each in (logs.value, logs.low, logs.high)))
    seeds = {seed for effect in effects for seed in effect.pulls}
    pulls = {seed: fmean(effect.pulls.get(seed, 0) * len(seeds) / len(effect.pulls)
                         for effect in effects) for seed in seeds}
    if any(len(effect.pulls) < 2 for effect in effects):
        pulls = {}
    return Effect(fmean(effect.value for effect in effects), pulls, effects[0].is_ratio).interval()


def least_of(effects: Sequence[Effect]) -> Interval:
    """Some cell of many looks low by chance, so the upper end is widened by Bonferroni's rule. The
    lower end fails only if that of the truly least cell does."""
    return Interval(min(effect.value for effect in effects),
                    min(effect.interval().low for effect in effects),
                    min(effect.interval(0.025 / len(effects)).high for effect in effects))


def most_of(effects: Sequence[Effect]) -> Interval:
    return Interval(max(effect.value for effect in effects),
                    max(effect.interval(0.025 / len(effects)).low for effect in effects),
                    max(effect.interval().high for effect in effects))
