# SPDX-License-Identifier: GPL-2.0-only
"""Reading a study's metrics, claims, figures and rankings. All are checked before any run."""

import contextlib
import math
import re
from dataclasses import dataclass, replace
from typing import Any, Iterator, Mapping

from ..errors import InputError, match_keys, match_name, match_parts
from ..statistics import SATURATED
from ..study import Study
from .claims import Claim
from .formula import Formula
from .rankings import Ranking
from .selection import Choice, View, matches, read_choice, view_of

# doc/metrics.rst defines these, and a test holds the list to the simulator's.
METRICS = """sent expected delivered duplicates pdr reachable pdr_reachable hops optimal_hops
    delay_ms delay_p50_ms delay_p95_ms tree_links unavailability unexpected late
    seconds_between_discoveries control_bytes_per_data_byte discoveries local_repairs floods
    control_tx_packets control_rx_packets beacon_tx_packets beacon_rx_packets data_tx_packets
    energy_j energy_data_j energy_beacon_j energy_discovery_j energy_control_j energy_idle_j
    energy_per_node_j energy_per_delivered_mj energy_per_discovery_j packets_per_joule
    first_death_s""".split()

_CLAIM_KEYS = ["claim", "paper", "part", "metric", "where", "of", "against", "measure", "over",
               "above", "below", "unsaturated", "caveat"]
_FIGURE_KEYS = ["name", "caption", "part", "metric", "where", "x"]
_RANKING_KEYS = ["name", "caption", "part", "metric", "where", "best"]


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    parts: list[str]
    metric: str
    where: Choice
    x: str


class Analysis:
    """They are checked against the whole grid, whatever the scale."""

    def __init__(self, study: Study, path: str) -> None:
        self._path = path
        self._whole = {name: list(map(view_of, cells)) for name, cells in study.whole.items()}
        self.formulas: dict[str, Formula] = {}
        with self._about("[metrics]"):
            self._read_formulas(study.analysis.get("metrics", {}))
        self.claims: list[Claim] = []
        self.figures: list[Drawing] = []
        self.rankings: list[Ranking] = []
        for number, table in enumerate(self._tables(study, "claims"), 1):
            with self._about(f"claim {number}"):
                self.claims.append(self._read_claim(match_keys(table, _CLAIM_KEYS, "key")))
        for number, table in enumerate(self._tables(study, "figures"), 1):
            with self._about(f"figure {number}"):
                self.figures.append(self._read_figure(match_keys(table, _FIGURE_KEYS, "key")))
        for number, table in enumerate(self._tables(study, "rankings"), 1):
            with self._about(f"ranking {number}"):
                self.rankings.append(self._read_ranking(match_keys(table, _RANKING_KEYS, "key")))

    @contextlib.contextmanager
    def _about(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._path}: {place}: {error}") from None

    def _tables(self, study: Study, key: str) -> list[dict[str, Any]]:
        tables = study.analysis.get(key, [])
        if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
            raise InputError(f"{self._path}: write each of the {key} below a line [[{key}]]")
        return tables

    def _read_formulas(self, table: object) -> None:
        if not isinstance(table, dict):
            raise InputError("this must be a table of formulas")
        for name, text in table.items():
            if not name.isidentifier() or name in (*METRICS, "id", "protocol", "counters",
                                                   "parameters", "rng_seed", "rng_run"):
                raise InputError(f"{name!r} is taken, or is not one word")
            self.formulas[name] = Formula(text, [*METRICS, *self.formulas])

    def _read_scope(self, given: Mapping[str, Any]) -> tuple[list[str], str, Choice, list[View]]:
        """The parts, the metric, the condition, and those parts' cells."""
        names = list(self._whole)
        parts = match_parts(given.get("part", names), names)
        views = [view for name in parts for view in self._whole[name]]
        metric = match_name(_text(given, "metric"), [*METRICS, *self.formulas], "metric")
        return parts, metric, read_choice(given.get("where", {}), views), views

    def _read_claim(self, given: Mapping[str, Any]) -> Claim:
        parts, metric, where, views = self._read_scope(given)
        against = read_choice(given.get("against", {}), views)
        measures = ["ratio", "difference"] if against else ["value"]
        above, below = given.get("above", -math.inf), given.get("below", math.inf)
        if not ({type(above), type(below)} <= {int, float} and above < below
                and (math.isfinite(above) or math.isfinite(below))):
            raise InputError("it needs a number as above, as below or as both, with room between")
        unsaturated = given.get("unsaturated", False)
        if type(unsaturated) is not bool or (unsaturated and SATURATED not in self.formulas):
            raise InputError(f"unsaturated is true or false, and needs a metric {SATURATED}")
        claim = Claim(
            _text(given, "claim"), str(given.get("paper", "")), parts, metric, where,
            read_choice(given.get("of", {}), views), against,
            match_name(str(given.get("measure", measures[0])), measures,
                       f"measure {'with' if against else 'without'} against"),
            match_name(str(given.get("over", "mean")), ["mean", "every", "least", "most"], "over"),
            above, below, unsaturated, str(given.get("caveat", "")))
        if not claim.pairs(views):
            raise InputError("no cell fits it"
                             + ", and has a rival that differs only as against says"
                             * bool(against))
        return replace(claim, comparisons=len(claim.pairs(views)))

    def _read_figure(self, given: Mapping[str, Any]) -> Drawing:
        parts, metric, where, views = self._read_scope(given)
        chosen = _fitting(views, where)
        x = match_name(_text(given, "x"), sorted({name for view in chosen for name, _ in view}),
                       "flag among its cells")
        name = str(given.get("name", f"{metric}-by-{x}"))
        if not re.fullmatch(r"\w[\w.-]{0,99}", name) or name in (each.name
                                                                 for each in self.figures):
            raise InputError(f"give it a name of its own that suits a file, not {name!r}")
        return Drawing(name, str(given.get("caption", "")), parts, metric, where, x)

    def _read_ranking(self, given: Mapping[str, Any]) -> Ranking:
        parts, metric, where, views = self._read_scope(given)
        _fitting(views, where)
        best = match_name(_text(given, "best"), ["highest", "lowest"], "best")
        name = str(given.get("name", metric))
        if name in (each.name for each in self.rankings):
            raise InputError(f"give it a name of its own, not {name!r}")
        return Ranking(name, str(given.get("caption", name)), parts, metric, where,
                       best == "highest")


def _fitting(views: list[View], where: Choice) -> list[View]:
    chosen = [view for view in views if matches(view, where)]
    if not chosen:
        raise InputError("no cell fits it")
    return chosen


def _text(given: Mapping[str, Any], key: str) -> str:
    if not isinstance(given.get(key), str) or not given[key]:
        raise InputError(f'it needs {key} = "..."')
    return str(given[key])
