# SPDX-License-Identifier: GPL-2.0-only
"""One HTML file with a database's plots, tables, failures and provenance."""

import base64
import itertools
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any, Sequence

import jinja2

from .errors import InputError, match_name
from .figures import Plot, label_of, plot, show
from .files import Outputs, PathLike
from .statistics import Comparison, Estimate, estimate, paired_difference
from .tables import Run, inputs_of, read_runs

_FIRST = ("pdr", "pdr_reachable", "delay_ms", "hops", "seconds_between_discoveries",
          "control_tx_packets", "energy_per_delivered_mj")

# With more lines than this, the table of all their pairs is too wide to read.
_MOST_SERIES_IN_ALL_PAIRS = 4


def _format(found: Estimate | None, signed: bool = False) -> str:
    """The interval gets two digits, and the mean as many decimals."""
    if found is None:
        return "–"
    sign = "+" if signed else ""
    if not found.half_width or found.half_width < 1e-9 * abs(found.mean):
        mean = f"{found.mean:{sign},.0f}" if abs(found.mean) >= 1e4 else f"{found.mean:{sign}.4g}"
        return mean if found.half_width is None else f"{mean} ± 0"
    decimals = max(0, 1 - math.floor(math.log10(found.half_width)))
    return f"{found.mean:{sign},.{decimals}f} ± {found.half_width:,.{decimals}f}"


def _data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def keep_plot(each: Plot, name: str, folder: Path | None, outputs: Outputs) -> dict[str, Any]:
    """Adds its files to the outputs, if there is a folder, and returns what a page needs."""
    if folder:
        outputs.add(folder / f"{name}.svg", "a figure", each.svg)
        outputs.add(folder / f"{name}.pdf", "a figure", each.pdf)
    return {"name": name, "axis": each.axis or "protocol",
            "svg": _data_url("image/svg+xml", each.svg),
            "pdf": _data_url("application/pdf", each.pdf)}


def _pairs(runs: Comparison, baseline: str | None) -> list[tuple[str, str]]:
    if baseline is None and len(runs.series) <= _MOST_SERIES_IN_ALL_PAIRS:
        return [(b, a) for a, b in itertools.combinations(runs.series, 2)]
    base = runs.series[0] if baseline is None else match_name(baseline, runs.series, "protocol")
    return [(series, base) for series in runs.series if series != base]


def _section(runs: Comparison, metric: str, pairs: list[tuple[str, str]],
             figures: Path | None, outputs: Outputs) -> dict[str, Any]:
    plots = []
    seen: Counter[str] = Counter()
    for each in plot(runs, metric):
        stem = re.sub(r"[^\w-]", "_", f"{metric}-by-{each.axis or 'protocol'}")[:150]
        seen[stem] += 1
        name = stem if seen[stem] == 1 else f"{stem}-{seen[stem]}"
        plots.append(keep_plot(each, name, figures, outputs))
    means, differences = [], []
    for scenario in runs.scenarios:
        samples = {series: runs.sample(metric, series, scenario) for series in runs.series}
        means.append((scenario, [estimate(sample.values()) for sample in samples.values()]))
        differences.append((scenario,
                            [paired_difference(samples[a], samples[b]) for a, b in pairs]))
    return {"metric": metric, "label": label_of(metric), "plots": plots, "means": means,
            "differences": differences}


def _provenance(runs: list[Run]) -> dict[str, list[str]]:
    def seen(name: str) -> list[str]:
        return sorted({str(row[name]) for run in runs for row in (run.job, run.stored)
                       if row.get(name)})

    times = seen("finished_at")
    return {"manetcast": seen("manetcast_version"), "ns-3": seen("ns3_version"),
            "Fingerprints of program and trace": seen("fingerprint"), "Machines": seen("host"),
            "First and last run": sorted({*times[:1], *times[-1:]}), "RngSeed": seen("rng_seed"),
            "RngRun": list(map(str, sorted({run.rng_run for run in runs}))),
            "One run's command": seen("command")[:1]}


def _mixes_programs(runs: list[Run]) -> bool:
    """A fingerprint covers the trace too, so there is one for each."""
    marks = {(run.parameters.get("mobility"), run.job["fingerprint"])
             for run in runs if run.job and run.stored}
    versions = {(run.stored["manetcast_version"], run.stored["ns3_version"])
                for run in runs if run.stored}
    return len(marks) > len({trace for trace, _ in marks}) or len(versions) > 1


def describe_runs(runs: list[Run]) -> dict[str, Any]:
    """What every page says of its runs."""
    return {"total": len(runs), "failures": [run.job for run in runs if run.status != "ok"],
            "mixed": _mixes_programs(runs), "provenance": _provenance(runs)}


def render_page(template: str, **values: Any) -> bytes:
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent / "pages"),
                               autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    pages.filters |= {"interval": _format, "show": show}
    return pages.get_template(template).render(**values).encode(errors="replace")


def report(db: PathLike, out: PathLike, *, metrics: Sequence[str] = (),
           baseline: str | None = None, figures: PathLike | None = None) -> None:
    """By default it shows every metric that has a value. `figures` gets each plot's PDF and SVG."""
    runs = read_runs(db)
    if not runs:
        raise InputError(f"{db} holds no runs")
    compared = Comparison(runs)
    metrics = metrics.split(",") if isinstance(metrics, str) else metrics
    chosen = ([match_name(name, compared.metrics, "measured metric") for name in metrics]
              or [name for name in dict.fromkeys([*_FIRST, *compared.metrics])
                  if name in compared.metrics])
    pairs = _pairs(compared, baseline)
    outputs = Outputs(inputs_of(db, runs))
    folder = outputs.add_folder(figures) if figures else None
    outputs.reserve(out, "the report")
    titles = dict.fromkeys(run.job["title"] for run in runs if run.job.get("title"))
    described = describe_runs(runs)
    described["provenance"] = {"Database": [Path(db).name]} | described["provenance"]
    outputs.fill(out, render_page(
        "report.html", title="; ".join(titles) or Path(db).name, runs=compared,
        fixed=compared.fixed, pairs=pairs, **described,
        sections=[_section(compared, metric, pairs, folder, outputs) for metric in chosen]))
    outputs.write()
