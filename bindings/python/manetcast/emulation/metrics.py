# SPDX-License-Identifier: GPL-2.0-only
"""The simulator's metrics (doc/metrics.rst), from what the hosts saw. Tests compare the two."""

import csv
import itertools
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

from .daemon import address_of
from .plan import Plan
from .traffic import Arrival

Row = dict[str, Any]

_TIMEOUT = 120
_COSTS = ("discoveries", "local_repairs", "floods", "control_tx_packets", "control_rx_packets",
          "beacon_tx_packets", "beacon_rx_packets", "data_tx_packets")


@dataclass
class _Outcome:
    """Of one packet at one of its receivers."""
    place_in_session: int
    span: float  # until the session's next packet
    optimal_hops: int | None
    first: Arrival | None = None
    duplicates: int = 0


def _ratio(dividend: float, divisor: float) -> float | None:
    return dividend / divisor if divisor else None


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return _ratio(sum(listed), len(listed))


def _percentile(ordered: Sequence[float], percent: int) -> float | None:
    return ordered[math.ceil(percent * len(ordered) / 100) - 1] if ordered else None


def _tally(outcomes: Sequence[_Outcome]) -> Row:
    arrivals = [each.first for each in outcomes if each.first]
    reachable = [each for each in outcomes if each.optimal_hops is not None]
    return {"expected": len(outcomes), "delivered": len(arrivals),
            "duplicates": sum(each.duplicates for each in outcomes),
            "pdr": _ratio(len(arrivals), len(outcomes)),
            "reachable": _ratio(len(reachable), len(outcomes)),
            "pdr_reachable": _mean(each.first is not None for each in reachable),
            "hops": _mean(each.hops for each in arrivals),
            "optimal_hops": _mean(each.optimal_hops or 0 for each in reachable),
            "delay_ms": _mean(1e3 * each.delay for each in arrivals)}


def _unavailability(outcomes: Sequence[_Outcome]) -> float | None:
    missed = {each.place_in_session: each.span for each in outcomes if not each.first}
    outages = sum(span for place, span in missed.items() if {place - 1, place + 1} & missed.keys())
    return _ratio(outages, sum(each.span for each in outcomes))


def _tree_links(traces: Sequence[Path]) -> float | None:
    """Follows each delivered packet back through the hosts that passed it on."""
    came_from: dict[tuple[str, str, str], str] = {}
    last_links = defaultdict(list)
    for node, trace in enumerate(traces):
        with trace.open() as lines:
            for row in csv.DictReader(lines):
                if row["event"] == "forward":
                    came_from.setdefault((row["source"], row["sequence"], address_of(node)),
                                         row["peer"])
                elif row["event"] == "deliver":
                    last_links[row["source"],
                               row["sequence"]].append((row["peer"], address_of(node)))
    sizes = []
    for packet, ends in last_links.items():
        links = set(ends)
        for sender, _ in ends:
            before = came_from.get((*packet, sender))
            if before and sender != packet[0] and (before, sender) not in links:
                links.add((before, sender))
                ends.append((before, sender))
        sizes.append(len(links))
    return _mean(sizes)


def _delivery(plan: Plan, arrivals: Sequence[Arrival],
              deaths: dict[int, float]) -> tuple[Row, list[Row], float]:
    """The metrics, the receivers' rows, and the sessions' seconds."""
    sessions = defaultdict(list)
    for number, packet in enumerate(plan.packets):
        sessions[packet.source, packet.destination].append(number)
    outcomes: dict[tuple[int, int], _Outcome] = {}
    by_receiver = defaultdict(list)
    seconds = 0.0
    for session, numbers in sessions.items():
        gaps = [plan.packets[b].time - plan.packets[a].time for a, b in itertools.pairwise(numbers)]
        seconds += sum(gaps)
        spans = [*gaps, min(gaps[-1], _TIMEOUT) if gaps else 0]
        for place, (number, span) in enumerate(zip(numbers, spans)):
            hops = plan.fewest_hops(plan.packets[number], deaths)
            for node in plan.packets[number].receivers:
                outcomes[number, node] = _Outcome(place, span, hops.get(node))
                by_receiver[(*session, node)].append(outcomes[number, node])

    strays = {"unexpected": 0, "late": 0}
    for arrival in arrivals:
        outcome = outcomes.get((arrival.number, arrival.node))
        if arrival.delay > _TIMEOUT or not outcome:
            strays["late" if arrival.delay > _TIMEOUT else "unexpected"] += 1
        elif outcome.first:
            outcome.duplicates += 1
        else:
            outcome.first = arrival

    rows: list[Row] = [
        {"source": source, "destination": destination, "node": node, **_tally(own),
         "unavailability": _unavailability(own)}
        for (source, destination, node), own in sorted(by_receiver.items())]
    delays = sorted(1e3 * each.first.delay for each in outcomes.values() if each.first)
    return ({"sent": len(plan.packets), **_tally(list(outcomes.values())),
             "delay_p50_ms": _percentile(delays, 50), "delay_p95_ms": _percentile(delays, 95),
             "tree_links": None,
             "unavailability": _mean(row["unavailability"] for row in rows
                                     if row["unavailability"] is not None), **strays},
            rows, seconds)


def _node_row(node: int, status: Row) -> Row:
    energy = dict(status["energy"])
    death = energy.pop("death_s")
    return {"node": node, **{name: status["counters"][name] for name in _COSTS}, **energy,
            "energy_idle_j": 0, "death_s": death}


def measure(plan: Plan, arrivals: Sequence[Arrival], statuses: Sequence[Row],
            traces: Sequence[Path]) -> Row:
    """The same keys as manetcast-sim's JSON."""
    nodes = [_node_row(node, status) for node, status in enumerate(statuses)]
    deaths = {row["node"]: row["death_s"] for row in nodes if row["death_s"] is not None}
    metrics, receivers, seconds = _delivery(plan, arrivals, deaths)
    costs = {name: sum(row[name] for row in nodes) for name in nodes[0]
             if name not in ("node", "death_s")}
    counters: Counter[str] = Counter()
    for status in statuses:
        counters.update(status["protocol_counters"])
    overhead = sum(status["counters"]["overhead_bytes"] for status in statuses)
    delivered, joules = metrics["delivered"], costs["energy_j"]
    return {**plan.run, **metrics,
            "tree_links": _tree_links(traces) if plan.groups else None,
            "seconds_between_discoveries": _ratio(seconds, costs["discoveries"]),
            "control_bytes_per_data_byte": _ratio(overhead,
                                                  delivered * plan.parameters["packetSize"]),
            **costs, "energy_per_node_j": joules / len(nodes),
            "energy_per_delivered_mj": _ratio(1e3 * joules, delivered),
            "energy_per_discovery_j": _ratio(costs["energy_discovery_j"], costs["discoveries"]),
            "packets_per_joule": _ratio(delivered,
                                        len({row["node"] for row in receivers}) * joules),
            "first_death_s": min(deaths.values(), default=None),
            "counters": dict(sorted(counters.items())), "parameters": plan.parameters,
            "protocol_parameters": plan.protocol_parameters, "per_receiver": receivers,
            "per_node": nodes}


def summarise(results: Row) -> str:
    """For people, as manetcast-sim prints it."""
    shown = [(name, value) for name, value in results.items()
             if isinstance(value, (str, int, float))]
    shown += [(name, count) for name, count in results["counters"].items() if count]
    return "\n".join(f"{name:29} {value:.5g}" if isinstance(value, float) else f"{name:29} {value}"
                     for name, value in shown)
