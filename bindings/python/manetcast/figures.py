# SPDX-License-Identifier: GPL-2.0-only
"""Plots for a paper. Each line has its own marker and dashes, so that none needs its colour."""

import io
import math
import textwrap
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .programs import Value, as_text
from .statistics import (SATURATED, Comparison, Estimate, Scenario, estimate, is_mostly_true,
                         order_of)

# Okabe and Ito's colours, without the yellow. The three lists have lengths with no common factor.
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"]
_MARKERS = "os^DvP*Xph<"
_DASHES = [(), (5, 2), (1.5, 1.5), (6, 2, 1.5, 2), (9, 3)]

_MAX_PANELS = 9

_SHARES = ("pdr", "pdr_reachable", "reachable", "unavailability")

_STYLE = {"font.size": 9, "pdf.fonttype": 42, "svg.hashsalt": "manetcast", "text.parse_math": False,
          "text.usetex": False, "axes.spines.top": False, "axes.spines.right": False,
          "axes.formatter.useoffset": False}

_LABELS = {
    "pdr": "Delivery ratio", "pdr_reachable": "Delivery ratio, where reachable",
    "delay_ms": "Mean delay (ms)", "delay_p50_ms": "Median delay (ms)",
    "delay_p95_ms": "Delay, 95th percentile (ms)", "hops": "Hops", "tree_links": "Links per tree",
    "seconds_between_discoveries": "Time between discoveries (s)", "energy_j": "Energy (J)",
    "control_tx_packets": "Control packets sent", "control_rx_packets": "Control packets received",
    "energy_per_delivered_mj": "Energy per delivered packet (mJ)", "maxSpeed": "Top speed (m/s)",
    "minSpeed": "Least speed (m/s)", "pause": "Pause (s)", "range": "Radio range (m)",
    "rate": "Packets a second", "duration": "Duration (s)", "packetSize": "Packet size (B)"}


def label_of(name: str) -> str:
    """With the unit that ends a metric's name."""
    stem, _, last = name.rpartition("_")
    unit = {"j": "J", "s": "s"}.get(last) if stem else None
    words = (f"{stem} ({unit})" if unit else name).removeprefix("set.").replace("_", " ")
    return _LABELS.get(name, words[:1].upper() + words[1:])


def show(value: Value | None) -> str:
    return "default" if value is None else as_text(value)


@dataclass(frozen=True)
class Plot:
    axis: str | None
    svg: bytes
    pdf: bytes


def _draw_points(panel: Any, index: int, points: list[tuple[float, Estimate]], joined: bool) -> Any:
    style = (0, _DASHES[index % len(_DASHES)]) if joined else "none"
    return panel.errorbar(
        [x for x, _ in points], [found.mean for _, found in points],
        yerr=[found.half_width or 0 for _, found in points], linestyle=style, linewidth=1.2,
        elinewidth=0.8, capsize=2, color=_COLOURS[index % len(_COLOURS)], markersize=5,
        marker=_MARKERS[index % len(_MARKERS)], markerfacecolor="white" if index % 2 else None)


def _draw_panel(panel: Any, runs: Comparison, metric: str, axis: int | None,
                scenarios: list[Scenario]) -> dict[str, Any]:
    """Numbers lie at their places and are joined by lines. Anything else stands in a row."""
    ticks: list[Value | None] = [*runs.series]
    if axis is not None:
        ticks = sorted({scenario[axis] for scenario in runs.scenarios}, key=order_of)
    is_numeric = all(type(tick) in (int, float) for tick in ticks)
    places = [float(tick or 0) if is_numeric else i for i, tick in enumerate(ticks)]
    gap = min((b - a for a, b in zip(places, places[1:])), default=1)

    # Many bars at one place would hide each other.
    spread = 0 if axis is None else 0.6 if not is_numeric else 0.25 * gap * (len(runs.series) > 3)
    drawn = {}
    for index, series in enumerate(runs.series):
        shift = spread * ((index + 0.5) / len(runs.series) - 0.5)
        points = {scenario: (places[ticks.index(series if axis is None else scenario[axis])]
                             + shift,
                             found) for scenario in scenarios
                  if (found := estimate(runs.sample(metric, series, scenario).values()))}
        if points:
            drawn[series] = _draw_points(panel, index, list(points.values()), is_numeric)
        for scenario, (x, found) in points.items():
            if is_mostly_true(runs.sample(SATURATED, series, scenario)):
                panel.plot(x, found.mean, "o", color="0.8", markersize=12, zorder=1)
    if not is_numeric:
        crowded = sum(len(show(tick)) + 2 for tick in ticks) > 36
        panel.set_xticks(places, [show(tick)[-30:] for tick in ticks], rotation=30 * crowded,
                         ha="right" if crowded else "center")
        panel.set_xlim(-0.5, len(ticks) - 0.5)
    elif gap > (places[-1] - places[0]) / 12:
        panel.set_xticks(places)
    panel.grid(axis="y", linewidth=0.4, color="0.85")
    return drawn


def _draw(runs: Comparison, metric: str, axis: int | None,
          panels: list[tuple[str, list[Scenario]]]) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    key_width = 0 if axis is None else 0.7 + 0.065 * min(max(map(len, runs.series)), 30)
    figure = Figure((0.6 + 2.7 * columns + key_width,
                     max(0.3 + 2.4 * rows, 0.2 * len(runs.series))), layout="constrained")
    drawn: dict[str, Any] = {}
    for place, (title, scenarios) in enumerate(panels):
        panel = figure.add_subplot(rows, columns, place + 1,
                                   sharey=figure.axes[0] if place else None)
        drawn |= _draw_panel(panel, runs, metric, axis, scenarios)
        panel.set_title(textwrap.fill(title, 40), fontsize=9)
        panel.set_xlabel("" if axis is None else label_of(runs.axes[axis]))
        panel.set_ylabel("" if place % columns else label_of(metric))
    if metric in _SHARES:
        bottom, top = figure.axes[0].get_ylim()
        margin = 0.03 * (min(top, 1) - max(bottom, 0))
        figure.axes[0].set_ylim(max(bottom, -margin), min(top, 1 + margin))
    if axis is not None:
        names = [series for series in runs.series if series in drawn]
        figure.axes[columns - 1].legend(
            [drawn[name] for name in names], [" " + textwrap.fill(name, 30) for name in names],
            loc="upper left", bbox_to_anchor=(1, 1), frameon=False, handlelength=3)
    return figure


def _save(figure: Figure, kind: str) -> bytes:
    """Without a date, the same data gives the same file."""
    content = io.BytesIO()
    figure.savefig(content, format=kind,
                   metadata={"Date" if kind == "svg" else "CreationDate": None})
    return content.getvalue()


def plot_along(runs: Comparison, metric: str, axis_name: str | None) -> list[Plot]:
    """With a panel for each combination of the other axes. Many panels take several figures."""
    axis = None if axis_name is None else runs.axes.index(axis_name)
    panels: dict[str, list[Scenario]] = {}
    for scenario in runs.scenarios:
        title = ", ".join(f"{name} = {show(value)}" for index, (name, value)
                          in enumerate(zip(runs.axes, scenario)) if index != axis)
        panels.setdefault(title, []).append(scenario)
    plots = []
    for first in range(0, len(panels), _MAX_PANELS):
        with matplotlib.rc_context(_STYLE):
            figure = _draw(runs, metric, axis, list(panels.items())[first:][:_MAX_PANELS])
            svg = _save(figure, "svg")
            figure.set_layout_engine("none")
            plots.append(Plot(axis_name, svg, _save(figure, "pdf")))
    return plots


def plot(runs: Comparison, metric: str) -> list[Plot]:
    """Along each axis in turn."""
    axes: list[str | None] = [*runs.axes]
    return [each for axis in axes or [None] for each in plot_along(runs, metric, axis)]
