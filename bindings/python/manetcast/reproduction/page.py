# SPDX-License-Identifier: GPL-2.0-only
"""A study's figures, and the page that has them, its claims and its rankings."""

from pathlib import Path
from typing import Any, Sequence

from ..figures import label_of, plot_along
from ..files import Outputs
from ..report import describe_runs, keep_plot, render_page
from ..statistics import Comparison
from ..study import Study
from .analysis import Drawing
from .results import Results
from .selection import matches


def _draw(drawing: Drawing, results: Results, folder: Path,
          outputs: Outputs) -> list[dict[str, Any]]:
    runs = Comparison(run for view in results.views(drawing.parts) if matches(view, drawing.where)
                      for run in results.runs[view])
    if drawing.metric not in runs.metrics:
        return []
    plots = plot_along(runs, drawing.metric, drawing.x if drawing.x in runs.axes else None)
    return [keep_plot(each, drawing.name + (f"-{number}" if number > 1 else ""), folder, outputs)
            | {"caption": drawing.caption or label_of(drawing.metric)}
            for number, each in enumerate(plots, 1)]


def render_report(figures: Path, outputs: Outputs, study: Study, drawings: Sequence[Drawing],
                  results: Results, claims: Sequence[dict[str, Any]],
                  rankings: Sequence[dict[str, Any]]) -> bytes:
    """Returns the page, and adds the files of its figures to the outputs."""
    runs = [run for cell in results.runs.values() for run in cell]
    plots = [plot for drawing in drawings for plot in _draw(drawing, results, figures, outputs)]
    return render_page("claims.html", title=study.title or "Claims", scale=study.scale,
                       claims=claims, rankings=rankings, seeds=len(study.runs),
                       fixed=Comparison(runs).fixed, duplicates=results.count_duplicates(),
                       plots=plots, **describe_runs([*runs, *results.failures]))
