# SPDX-License-Identifier: GPL-2.0-only
"""Protocols in the order of one metric: over a whole grid, and at each value of each axis."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any, Mapping, Sequence

from ..statistics import Seed, order_of, paired_difference
from .claims import show_number
from .results import Results
from .selection import Choice, View, matches

# By the interval alone, a protocol that is erratic enough would always tie with the best.
_NEAR = 0.05


@dataclass(frozen=True)
class Ranking:
    name: str
    caption: str
    parts: list[str]
    metric: str
    where: Choice
    highest_wins: bool


def _pool(cells: Sequence[View], metric: str, results: Results) -> dict[Seed, float]:
    """Each seed's mean over the cells. Empty if a run has no value: leaving out a failure, or a run
    that delivered nothing, would flatter the protocol."""
    samples = [results.sample(cell, metric) for cell in cells]
    if not samples or any(len(sample) < results.seeds for sample in samples):
        return {}
    return {seed: fmean(sample[seed] for sample in samples) for seed in samples[0]}


def _place(samples: Mapping[str, Mapping[Seed, float]],
           highest_wins: bool) -> dict[str, dict[str, Any]]:
    sign = -1 if highest_wins else 1
    means = {protocol: fmean(sample.values()) for protocol, sample in samples.items()}
    best = min(means, key=lambda protocol: sign * means[protocol], default="")
    places = {}
    for protocol, mean in means.items():
        gap = paired_difference(samples[protocol], samples[best])
        is_near = abs(mean - means[best]) <= _NEAR * abs(means[best])
        places[protocol] = {"value": mean, "shown": show_number(mean),
                            "rank": 1 + sum(sign * other < sign * mean for other in means.values()),
                            "leads": is_near and not (gap and gap.excludes_zero)}
    return places


def _column(ranking: Ranking, views: Sequence[View], results: Results) -> dict[str, dict[str, Any]]:
    """Only protocols that ran in all of its scenarios can be compared."""
    scenarios = {frozenset(flag for flag in view if flag[0] != "protocol") for view in views}
    cells: dict[str, list[View]] = {}
    for view in views:
        cells.setdefault(dict(view)["protocol"], []).append(view)
    samples = {protocol: sample for protocol, own in cells.items() if len(own) == len(scenarios)
               and (sample := _pool(own, ranking.metric, results))}
    return {protocol: place | {"saturated": any(map(results.is_saturated, cells[protocol]))}
            for protocol, place in _place(samples, ranking.highest_wins).items()}


def _as_number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def rank(ranking: Ranking, results: Results) -> dict[str, Any]:
    """One entry of rankings.json."""
    views = [view for view in results.views(ranking.parts) if matches(view, ranking.where)]
    columns = {"all": _column(ranking, views, results)}
    for axis in results.varying(views):
        values = {dict(view)[axis] for view in views if axis in dict(view) and axis != "protocol"}
        for value in sorted(values, key=lambda text: order_of(_as_number(text))):
            columns[f"{axis.removeprefix('set.')} {value}"] = _column(
                ranking, [view for view in views if (axis, value) in view], results)
    ranks: dict[str, int] = {name: place["rank"] for name, place in columns["all"].items()}
    protocols = sorted(dict.fromkeys(dict(view)["protocol"] for view in views),
                       key=lambda name: ranks.get(name, len(ranks) + 1))
    return {"name": ranking.name, "caption": ranking.caption, "metric": ranking.metric,
            "columns": list(columns),
            "rows": [{"protocol": name, "places": [column.get(name) for column in columns.values()]}
                     for name in protocols]}
