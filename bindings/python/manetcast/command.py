# SPDX-License-Identifier: GPL-2.0-only
"""The manetcast command. Its status is 1 if a run failed, and 2 for bad input."""

import argparse
import io
import json
import os
import re
import signal
import sys
import warnings
from pathlib import Path
from typing import Sequence

from .campaign import sweep
from .database import merge
from .emulation import emulate
from .emulation.metrics import summarise
from .errors import InputError, RunError
from .files import Outputs
from .reproduction import reproduce
from .tables import export
from .version import find_version


def _shard(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)/(\d+)", text)
    if not found:
        raise argparse.ArgumentTypeError(f"write it as I/N, such as 1/4, not {text!r}")
    return int(found[1]), int(found[2])


def _sweep(given: argparse.Namespace) -> int:
    tally = sweep(given.study, given.db, jobs=given.jobs, scheduler=given.scheduler,
                  shard=given.shard, timeout=given.timeout, scale=given.scale)
    print(f"{tally.succeeded} runs succeeded, {tally.failed} failed, and {tally.stored_before} were"
          f" already in {given.db}.")
    return 1 if tally.failed else 0


def _report(given: argparse.Namespace) -> int:
    try:
        from .report import report
    except ImportError as error:
        raise InputError(f"a report needs Python's {error.name}") from error
    report(given.file, given.out, metrics=given.metrics or (),
           baseline=given.baseline, figures=given.figures)
    print(f"Wrote {given.out}.")
    return 0


def _reproduce(given: argparse.Namespace) -> int:
    outcome = reproduce(given.name, given.out, scale=given.scale, runs=given.runs, db=given.db,
                        jobs=given.jobs, scheduler=given.scheduler)
    for claim in outcome.claims:
        paper = f"; the paper: {claim['paper']}" if claim["paper"] else ""
        print(f"{claim['verdict']:14} {claim['claim']}\n{'':14} {claim['measured']}{paper}")
        if claim["caveat"]:
            print(f"{'':14} Caveat: {claim['caveat']}")
    for protocol, count in outcome.duplicates.items():
        print(f"{protocol} delivered {count} duplicates.")
    print(f"{outcome.runs} runs, of which {outcome.failed} failed."
          f" See {os.path.join(given.out, 'report.html')}.")
    return 1 if outcome.failed else 0


def _export(given: argparse.Namespace) -> int:
    print(f"Wrote {export(given.file, given.csv)} runs to {given.csv}.", file=sys.stderr)
    return 0


def _merge(given: argparse.Namespace) -> int:
    print(f"Added {merge(given.out, given.files)} runs to {given.out}.")
    return 0


def _emulate(given: argparse.Namespace) -> int:
    flags: dict[str, str] = {}
    for argument in given.others:
        found = re.fullmatch(r"--([^=]+)=(.*)", argument)
        if not found:
            raise InputError(f"write {argument!r} as --name=value, as for manetcast-sim")
        is_further_set = found[1] == "set" and flags.get("set") and found[2]
        flags[found[1]] = f"{flags['set']},{found[2]}" if is_further_set else found[2]
    if given.pcap is not None:
        Outputs({Path("/dev/stdout"): "standard output"}).reserve(given.pcap, "the capture")
    results = emulate(pcap=given.pcap, clockSkew=given.clockSkew, authenticate=given.authenticate,
                      **flags)
    print(json.dumps(results, indent=2) if given.json else summarise(results))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("manetcast", description="Campaigns of manetcast's runs.")
    parser.add_argument("--version", action="version", version=f"manetcast {find_version()}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("sweep", help="make the runs of a study that a database lacks")
    command.set_defaults(action=_sweep)
    command.add_argument("study", metavar="STUDY.toml")
    command.add_argument("--db", required=True, metavar="FILE", help="the results database")
    command.add_argument("--jobs", type=int, metavar="N", help="runs at a time (all cores)")
    command.add_argument("--timeout", type=float, metavar="S",
                         help="seconds allowed for a run (the study's, or 3600)")
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    command.add_argument("--scale", metavar="NAME", help="one of the study's scales (full)")
    command.add_argument("--shard", type=_shard, default=(1, 1), metavar="I/N",
                         help="make only the I-th of N parts")

    command = commands.add_parser("report", help="write plots and tables as one HTML file")
    command.set_defaults(action=_report)
    command.add_argument("file", metavar="FILE")
    command.add_argument("--out", required=True, metavar="report.html")
    command.add_argument("--metrics", metavar="A,B", help="show only these")
    command.add_argument("--baseline", metavar="PROTOCOL", help="compare the others with this one")
    command.add_argument("--figures", metavar="DIR", help="also write each plot as PDF and SVG")

    command = commands.add_parser("reproduce", help="rerun a paper's study, and judge its claims")
    command.set_defaults(action=_reproduce)
    command.add_argument("name", metavar="NAME",
                         help="lpbr, lpbr-m, mlpbr, lsmrm, emplo, ss-spst, plus, plus-stock, which,"
                              " or a file")
    command.add_argument("--out", required=True, metavar="DIR",
                         help="for report.html, claims.json, summary.csv and the figures")
    command.add_argument("--scale", metavar="NAME", help="quick (default), full, central or wifi")
    command.add_argument("--runs", type=int, metavar="N", help="seeds in each cell (the scale's)")
    command.add_argument("--db", metavar="FILE", help="the results database (DIR/runs.db)")
    command.add_argument("--jobs", type=int, metavar="N", help="runs at a time (all cores)")
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    command = commands.add_parser("export", help="write a row for each run as CSV")
    command.set_defaults(action=_export)
    command.add_argument("file", metavar="FILE")
    command.add_argument("--csv", required=True, metavar="OUT")

    command = commands.add_parser("merge", help="add the runs of some databases to another")
    command.set_defaults(action=_merge)
    command.add_argument("out", metavar="OUT")
    command.add_argument("files", nargs="+", metavar="FILE")

    command = commands.add_parser(
        "emulate", help="play a scenario on daemons in network namespaces", allow_abbrev=False,
        description="Takes manetcast-sim's flags for the protocol, motion and traffic, as"
                    " --name=value, and prints its metrics. It runs in real time, as root.")
    command.set_defaults(action=_emulate)
    command.add_argument("--json", action="store_true", help="print one JSON object")
    command.add_argument("--pcap", metavar="FILE", help="capture all frames")
    command.add_argument("--clockSkew", type=float, default=0, metavar="S",
                         help="put the even hosts' clocks this far ahead of the odd ones'")
    command.add_argument("--authenticate", action="store_true", help="give the hosts a key")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    given, others = _parser().parse_known_args(arguments)
    if others and given.action is not _emulate:
        _parser().parse_args(arguments)
    given.others = others
    warnings.formatwarning = lambda message, *_, **__: f"manetcast: warning: {message}\n"

    # A claim or a file's name may have letters that the terminal's encoding lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    # Slurm ends a job with this signal.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        status: int = given.action(given)
        return status
    except (InputError, RunError) as error:
        print(f"manetcast: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        resumes = "" if given.action is _emulate else "; the same command goes on from here"
        print(f"manetcast: interrupted{resumes}", file=sys.stderr)
        return 130
