# SPDX-License-Identifier: GPL-2.0-only
"""No output overwrites an input, a database or another output, and a refusal writes nothing."""

import contextlib
import os
from pathlib import Path

import manetcast
import pytest
from campaigns import manetcast as campaign
from campaigns import query, succeed, write_study
from conftest import SMALL, assert_refused, chain, command, output, refuse, run, write_trace

STUDY = """[scenario]
protocol = "flood"
mobility = "{trace}"
receivers = 1
duration = 5
link = "fast"
rate = [1, 2]
[[figures]]
metric = "pdr"
x = "rate"
"""
FIRST_CAPTURE, LAST_CAPTURE = "air-0-0.pcap", "air-1-0.pcap"


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@contextlib.contextmanager
def nothing_changes():
    before = snapshot()
    yield
    assert snapshot() == before


def linked(link):
    def alias(name):
        link(name, "alias")
        return "alias"
    return alias


def through_folder_link(name):
    os.symlink(".", "here")
    return f"here/{name}"


# Each gives another path to a file. All but the last also work before the file exists.
ALIASES = {"same": str, "absolute": os.path.abspath, "symbolic": linked(os.symlink),
           "relative": lambda name: f"../{Path.cwd().name}/./{name}",
           "folder link": through_folder_link, "hard": linked(os.link)}


@pytest.fixture(params=ALIASES)
def alias(request):
    return ALIASES[request.param]


@pytest.fixture(params=["replay", "anim"])
def flag(request):
    if f"--{request.param}" not in output("--help"):
        pytest.skip("this ns-3 has no netanim")
    return request.param


def refuse_run(naming, **flags):
    with nothing_changes():
        refuse(naming=naming, **flags)


def test_a_run_keeps_its_trace(flag, alias):
    flags = chain(0, 9, db="new.db", pcap="air")
    refuse_run("is also the --mobility file", **{flag: alias("trace.tcl")}, **flags)


def test_a_run_keeps_its_database_and_any_other(flag, alias):
    output(db="runs.db", **SMALL)
    flags = {flag: alias("runs.db"), **SMALL}
    refuse_run("is also the --db file", db="runs.db", **flags)
    refuse_run("is a database", **flags)
    refuse_run("is a database", check=True, **flags)


@pytest.mark.parametrize("way", list(ALIASES)[:-1])
def test_a_run_keeps_a_database_that_it_has_yet_to_make(flag, way):
    refuse_run("is also the --db file", db="new.db", **{flag: ALIASES[way]("new.db")}, **SMALL)


@pytest.mark.parametrize("suffix", ["-journal", "-wal"])
def test_a_run_keeps_a_journal(flag, suffix):
    flags = {flag: "runs.db" + suffix, **SMALL}
    refuse_run("the journal of the --db file", db="runs.db", **flags)
    output(db="runs.db", **SMALL)
    refuse_run("the journal of a database", **flags)


def test_each_capture_is_checked():
    flags = chain(0, 9, pcap="air")
    refuse_run("is also the --db file", db=LAST_CAPTURE, **flags)
    refuse_run("is also written by --pcap", replay=LAST_CAPTURE, **flags)
    for target, cause in [("trace.tcl", "the --mobility file"), (FIRST_CAPTURE, "by --pcap")]:
        os.symlink(target, LAST_CAPTURE)
        refuse_run(cause, **flags)
        os.remove(LAST_CAPTURE)
    query("CREATE TABLE mine (x)", LAST_CAPTURE)
    refuse_run("is a database", **flags)


def test_two_outputs_do_not_share_a_file(flag):
    refuse_run("is also written by", **{flag: FIRST_CAPTURE}, pcap="air", **SMALL)
    if flag == "anim":
        refuse_run("is also written by --anim", anim="run", replay="./run", **SMALL)


def test_a_database_is_not_made_in_the_trace():
    refuse_run("is also the --mobility file", **chain(0, 9, db="trace.tcl"))


@pytest.mark.parametrize("name", ["db", "replay"])
def test_redirected_results_are_an_output_too(name):
    with open("out", "w") as file, nothing_changes():
        assert_refused(run(command(**{name: "out"}, **SMALL), stdout=file), "standard output")


def test_a_replay_replaces_only_a_page():
    refuse_run("other than an HTML page", replay=write_trace([(0, 0)]), **SMALL)


@pytest.mark.parametrize("path", ["missing/run", "."])
def test_an_output_that_cannot_be_written_leaves_no_other(flag, path):
    refuse_run(f"cannot write {path}", db="new.db", pcap="air", **{flag: path}, **SMALL)


def test_a_run_replaces_its_earlier_outputs_and_may_share_a_device(flag):
    flags = {"db": "runs.db", "pcap": "air", flag: "run", **SMALL}
    output(**flags)
    first = Path("run").read_bytes()
    output(RngRun=2, **flags)
    assert Path("run").read_bytes() != first
    assert query("SELECT rng_run FROM runs") == [(1,), (2,)]
    assert output(**{"replay": os.devnull, flag: os.devnull}, **SMALL) == output(**SMALL)


def prepare_study(trace="trace.tcl", name="study.toml"):
    Path(name).parent.mkdir(exist_ok=True)
    write_trace([(0, 0), (9, 0)], name=Path(name).parent / trace)
    return write_study(STUDY.format(trace=trace), name)


def refuse_command(naming, *arguments):
    with nothing_changes():
        assert_refused(run(campaign(*arguments)), naming)


def test_an_export_keeps_the_database_and_its_traces(alias):
    manetcast.sweep(prepare_study(name="Ann's && study/study.toml"), "runs.db")
    refuse_command("is a database", "export", "runs.db", "--csv", alias("runs.db"))
    refuse_command("a mobility file", "export", "runs.db", "--csv", "Ann's && study/trace.tcl")


@pytest.mark.parametrize("out, naming", [
    ("runs.db", "is a database"), ("other.db", "is a database"), ("runs.db-wal", "journal"),
    ("trace.tcl", "a mobility file"), ("plots/pdr-by-rate.svg", "is also the report"),
    ("plots", "a folder of the output"), ("missing/report.html", "cannot write"),
    ("study.toml", "is a study"),
])
def test_a_report_is_refused_before_its_figures_are_written(out, naming):
    manetcast.sweep(prepare_study(), "runs.db")
    query("CREATE TABLE mine (x)", "other.db")
    refuse_command(naming, "report", "runs.db", "--metrics=pdr", "--figures=plots", "--out", out)


def test_a_report_may_lie_among_its_figures_and_be_written_again():
    manetcast.sweep(prepare_study(), "runs.db")
    for _ in range(2):
        succeed("report", "runs.db", "--metrics=pdr", "--figures=a/b", "--out=a/report.html")
    assert sorted(path.name for path in Path("a").rglob("*.*")) == [
        "pdr-by-rate.pdf", "pdr-by-rate.svg", "report.html"]


@pytest.mark.parametrize("db, naming", [("study.toml", "is also the study"),
                                        ("trace.tcl", "a mobility file")])
def test_a_sweep_keeps_its_inputs(db, naming):
    refuse_command(naming, "sweep", prepare_study(), "--db", db)


def test_a_merge_keeps_a_file_that_is_not_its_kind():
    manetcast.sweep(prepare_study(), "runs.db")
    query("CREATE TABLE mine (x)", "other.db")
    refuse_command("not a database", "merge", "trace.tcl", "runs.db")
    refuse_command("something other", "merge", "other.db", "runs.db")


@pytest.mark.parametrize("files, db, naming", [
    ({"trace": "summary.csv"}, "runs.db", "a mobility file"),
    ({"name": "claims.json"}, "runs.db", "is also the study"),
    ({}, "report.html", "the results database"), ({}, "figures", "the results database"),
    ({}, "figures/pdr-by-rate.pdf", "the results database"),
])
def test_reproduce_is_refused_before_any_run(files, db, naming):
    refuse_command(naming, "reproduce", prepare_study(**files), "--out=.", "--db", db)


def test_an_emulation_is_refused_before_it_starts(alias):
    output(db="runs.db", **chain(0, 9))
    scenario = ["emulate", "--protocol=flood", "--mobility=trace.tcl", "--receivers=1"]
    refuse_command("is also the mobility file", *scenario, "--pcap", alias("trace.tcl"))
    refuse_command("is a database", *scenario, "--pcap=runs.db")


def test_an_emulation_keeps_its_redirected_results():
    with open("out", "w") as file:
        assert_refused(run(campaign("emulate", "--pcap=out"), stdout=file), "standard output")
