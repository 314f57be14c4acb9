# SPDX-License-Identifier: GPL-2.0-only
"""manetcast reproduce, on a user's own claims and on the papers' studies."""

import csv
import json
from pathlib import Path
from statistics import mean

import pytest
from pytest import approx

from campaigns import manetcast, query, succeed, write_study
from conftest import BIN, ROOT, SMALL, assert_refused, run, simulate
from manetcast import read_study
from manetcast.reproduction.analysis import METRICS, Analysis

# All hear each other, so flood sends each packet once from every node.
GRID = """runs = 3
[common]
area = "100x100"
duration = 6
start = 1
link = "fast"
receivers = 2
[[scenario]]
part = "size"
protocol = ["flood", "r-mlpbr DataDelivery=broadcast"]
nodes = [4, 8]
rate = [2, 4]
[[scenario]]
part = "jitter"
protocol = "flood"
nodes = 4
set.Jitter = [0.01, 0.1]
[scales.small]
runs = 2
parts = "size"
only = { nodes = 4 }
duration = 5
[metrics]
copies = "data_tx_packets / sent"
saturated = "copies > 6"
"""

TREE = '"r-mlpbr DataDelivery=broadcast"'
AGAINST_TREE = f'metric = "copies"\nof = "flood"\nagainst = {TREE}\n'
CLAIMS = {
    "mean": (AGAINST_TREE + "above = 5", "holds", "5.66 (5.66 to 5.66)"),
    "every": (AGAINST_TREE + 'over = "every"\nabove = 5', "does not hold", "least 4.00"),
    "both ends": (AGAINST_TREE + 'over = "every"\nabove = 3\nbelow = 7', "does not hold",
                  "; most 8.00"),
    "most": (AGAINST_TREE + 'over = "most"\nabove = 7', "holds", "most 8.00"),
    "least": (AGAINST_TREE + 'over = "least"\nbelow = 5', "holds", "least 4.00"),
    "where": (AGAINST_TREE + "where = { nodes = 8 }\nabove = 7", "holds", "8.00"),
    "unsaturated": (AGAINST_TREE + "unsaturated = true\nbelow = 5", "holds", "4.00"),
    "difference": (AGAINST_TREE + 'measure = "difference"\nbelow = 4', "does not hold", "5.00"),
    "trend": ('metric = "copies"\nwhere = "flood"\nof = { nodes = 8 }\nagainst = { nodes = 4 }\n'
              'above = 1.9', "holds", "2.00"),
    "parameter": ('metric = "delay_ms"\nof = { set.Jitter = 0.1 }\n'
                  'against = { set.Jitter = 0.01 }\nabove = 2', "holds", ""),
    "value": ('metric = "pdr"\npart = "size"\nof = "flood"\nabove = 0.9', "holds", "1.00"),
    "parts": ('metric = "copies"\npart = ["size", "jitter"]\nof = "flood"\nabove = 5', "holds",
              "5.33"),
    "null": ('metric = "seconds_between_discoveries"\npart = "size"\nabove = 0', "inconclusive",
             "missing in 4 of 8"),
}
STUDY = (GRID + "".join(f'[[claims]]\nclaim = "{name}"\npaper = "<b>"\n{text}\n'
                        for name, (text, _, _) in CLAIMS.items())
         + '[[figures]]\nmetric = "copies"\nx = "nodes"\npart = "size"\n')


def reproduce(text, *arguments):
    succeed("reproduce", write_study(text), "--out=out", *arguments)
    return {claim["claim"]: claim for claim in json.loads(Path("out/claims.json").read_text())}


def test_each_kind_of_claim_gets_its_verdict():
    claims = reproduce(STUDY)
    for name, (_, verdict, measured) in CLAIMS.items():
        assert (name, claims[name]["verdict"], claims[name]["paper"]) == (name, verdict, "<b>")
        assert measured in claims[name]["measured"]
    assert [(cell["cell"], cell["saturated"], cell["verdict"])
            for cell in claims["every"]["cells"]] == [
        (f"flood against r-mlpbr DataDelivery=broadcast, nodes {nodes}, rate {rate}", nodes == 8,
         "holds" if nodes == 8 else "does not hold") for nodes in (4, 8) for rate in (2, 4)]

    delays = [mean(delay for [delay] in query(
        f"SELECT delay_ms FROM runs WHERE parameters LIKE '%Jitter={jitter}\"%'", "out/runs.db"))
        for jitter in (0.1, 0.01)]
    assert claims["parameter"]["intervals"][0]["value"] == approx(delays[0] / delays[1])
    with open("out/summary.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 10
    assert [rows[2][key] for key in ("protocol", "nodes", "runs", "copies", "copies_ci",
                                     "saturated")] == ["flood", "8", "3", "8", "0", "1"]
    assert "#cccccc" in Path("out/figures/copies-by-nodes.svg").read_text()
    page = Path("out/report.html").read_text()
    assert page.count("&lt;b&gt;") == len(CLAIMS) and "<img" in page


def test_rankings_order_the_protocols_along_each_axis():
    tables = {"fewest": 'part = "size"\nmetric = "copies"\nbest = "lowest"',
              "most": 'part = "size"\nmetric = "copies"\nbest = "highest"\nwhere = { rate = 2 }',
              "tied": 'part = "size"\nmetric = "sent"\nbest = "highest"',
              "null": 'part = "size"\nmetric = "seconds_between_discoveries"\nbest = "highest"',
              "uneven": 'metric = "copies"\nbest = "lowest"'}
    reproduce(GRID + "".join(f'[[rankings]]\nname = "{name}"\n{text}\n'
                             for name, text in tables.items()))
    found = {each["name"]: each for each in json.loads(Path("out/rankings.json").read_text())}

    def places(name, key):
        return [(row["protocol"].split()[0], [place and place[key] for place in row["places"]])
                for row in found[name]["rows"]]

    assert found["fewest"]["columns"] == ["all", "nodes 4", "nodes 8", "rate 2", "rate 4"]
    assert places("fewest", "value") == [("r-mlpbr", [1] * 5), ("flood", [6, 4, 8, 6, 6])]
    assert places("fewest", "leads") == [("r-mlpbr", [True] * 5), ("flood", [False] * 5)]
    assert places("fewest", "saturated")[1] == ("flood", [True, False, True, True, True])
    assert places("most", "rank") == [("flood", [1] * 3), ("r-mlpbr", [2] * 3)]
    assert places("tied", "rank") == [("flood", [1] * 5), ("r-mlpbr", [1] * 5)]
    assert places("null", "rank") == [("r-mlpbr", [1] * 5), ("flood", [None] * 5)]
    # The tree did not run in the other part, so the whole is no comparison for it.
    assert [(name, ranks[:3]) for name, ranks in places("uneven", "rank")] == [
        ("flood", [1, 1, 2]), ("r-mlpbr", [None, None, 1])]
    assert "8.00†" in Path("out/report.html").read_text()


def test_a_scale_uses_only_its_own_runs_of_a_shared_database():
    reproduce(STUDY, "--db=all.db")
    claims = reproduce(STUDY, "--db=all.db", "--scale=small")
    assert query("SELECT count(*) FROM runs WHERE duration_s = 5", "all.db") == [(8,)]
    assert (claims["mean"]["measured"],
            claims["mean"]["cells"][0]["seeds"]) == ("4.00 (4.00 to 4.00)", 2)
    assert (claims["most"]["verdict"], claims["every"]["verdict"]) == ("inconclusive",
                                                                       "does not hold")
    for name in ("where", "trend", "parameter"):
        assert (claims[name]["verdict"], claims[name]["measured"]) == ("inconclusive",
                                                                       "not run at this scale")
    assert "were already in" in succeed("sweep", "study.toml", "--db=all.db",
                                        "--scale=small").stdout
    assert query("SELECT count(*) FROM runs", "all.db") == [(38,)]


def test_one_seed_decides_nothing():
    claims = reproduce(STUDY, "--runs=1")
    assert {claim["verdict"] for claim in claims.values()} == {"inconclusive"}


@pytest.mark.parametrize("seed, failed", [("", 18), ("2", 6)])
def test_failed_runs_cannot_make_a_claim_hold(seed, failed):
    Path("program").write_text(f'#!/bin/sh\ncase "$*" in *nodes=4*RngRun={seed}*) exit 3; esac\n'
                               f'exec "{BIN}/manetcast-sim" "$@"\n')
    Path("program").chmod(0o755)
    done = run(manetcast("reproduce", write_study('program = "program"\n' + STUDY), "--out=out"))
    assert done.returncode == 1 and f"{failed} failed" in done.stdout
    claims = {claim["claim"]: claim for claim in json.loads(Path("out/claims.json").read_text())}
    assert [claims[name]["verdict"] for name in ("every", "least", "both ends", "where")] == [
        "inconclusive", "inconclusive", "does not hold", "holds"]


GOOD = 'claim = "x"\nmetric = "pdr"\nabove = 0\n'


@pytest.mark.parametrize("more, cause", [
    ("[[claims]]\n" + GOOD + 'agianst = "flood"',
     "claim 1: there is no key 'agianst'; did you mean"),
    ("[[claims]]\n" + GOOD + "[[claims]]\n" + GOOD.replace("pdr", "pdf"),
     "claim 2: there is no metric"),
    ("[[claims]]\n" + GOOD + 'part = ["size", "jiter"]', "did you mean jitter"),
    ("[[claims]]\n" + GOOD + "part = []", "the list of parts is empty"),
    ("[[claims]]\n" + GOOD + 'of = "flod"', "did you mean flood"),
    ("[[claims]]\n" + GOOD + "where = { nodes = 5 }", "no cell with the nodes '5'"),
    ("[[claims]]\n" + GOOD + "where = { speed = 5 }", "no flag among its cells 'speed'"),
    ("[[claims]]\n" + GOOD + f'part = "jitter"\nagainst = {TREE}', "no cell with the protocol"),
    ("[[claims]]\n" + GOOD + 'of = "flood"\nagainst = "flood"', "no cell fits it, and has a rival"),
    ("[[claims]]\n" + GOOD + 'measure = "ratio"', "without against"),
    ("[[claims]]\n" + GOOD + "below = 0", "room between"),
    ("[[claims]]\n" + GOOD.replace("above = 0", ""), "needs a number"),
    ("[[claims]]\n" + GOOD.replace('claim = "x"', ""), "needs claim"),
    ("[claims]\n" + GOOD, "[[claims]]"),
    ('pdr = "1"', "'pdr' is taken"),
    ('more = "copies +"', "not a formula"),
    ('[[figures]]\nmetric = "pdr"\nx = "nodes"\nname = "../x"', "figure 1: give it a name"),
    ('[[rankings]]\nmetric = "pdr"', "ranking 1: it needs best"),
    ('[[rankings]]\nmetric = "pdr"\nbest = "higest"', "did you mean highest"),
    ('[[rankings]]\nmetric = "pdr"\nbest = "lowest"\n' * 2, "ranking 2: give it a name"),
    ("[scales.full]", "the study itself is full"),
    ('[scales.quick]\nparts = "sizes"', "did you mean size"),
    ("[scales.quick]\nonly = { nodes = 5 }", "0 runs"),
    ("[scales.quick]\nonly = { pause = 5 }", "no table has pause"),
], ids=lambda text: text[-25:])
def test_a_bad_study_is_refused_before_any_run(more, cause):
    assert_refused(run(manetcast("reproduce", write_study(GRID + more), "--out=out")), cause)
    assert not Path("out").exists()


@pytest.mark.parametrize("arguments, cause", [
    (["lpbrr"], "did you mean lpbr"), (["emplo", "--scale=huge"], "it has full, quick"),
    (["emplo", "--runs=0"], "runs is a count"), (["no/such.toml"], "No such file")])
def test_a_bad_name_is_refused(arguments, cause):
    assert_refused(run(manetcast("reproduce", *arguments, "--out=out")), cause)


def test_claims_know_every_metric_of_the_simulator():
    results = simulate(**SMALL)
    assert METRICS == list(results)[list(results).index("sent"):list(results).index("counters")]


@pytest.mark.parametrize("name", ["lpbr", "lpbr-m", "mlpbr", "lsmrm", "emplo", "ss-spst"])
def test_a_papers_study_is_sound_and_has_its_scales(name):
    path = ROOT / "examples" / "studies" / f"{name}.toml"
    fast, wifi = read_study(path, "central"), read_study(path, "wifi")
    assert [cell | {"link": "wifi"} for cell in fast.cells] == wifi.cells
    untimed = [cell | {"duration": 0} for cells in fast.whole.values() for cell in cells]
    assert all(cell | {"duration": 0} in untimed for cell in fast.cells)
    assert len(Analysis(fast, name).claims) >= 4


@pytest.mark.parametrize("name", ["plus", "plus-stock"])
def test_our_designs_are_judged_on_seeds_that_they_were_not_tuned_on(name):
    study = read_study(ROOT / "examples" / "studies" / f"{name}.toml", "quick")
    assert min(study.runs) > 10
    assert Analysis(study, name).claims


def test_a_claim_finds_a_parameter_that_was_typed_in_another_case():
    claims = reproduce(STUDY.replace("DataDelivery", "datadelivery").replace("part =", "Part ="))
    assert claims["mean"]["verdict"] == "holds"


def test_a_claim_is_printed_in_any_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    study = write_study(GRID + f'[[claims]]\nclaim = "\\u2265 1"\n{AGAINST_TREE}above = 1')
    assert "\\u2265 1" in succeed("reproduce", study, "--scale=small", "--out=out").stdout


def test_a_caveat_is_shown_wherever_its_verdict_is():
    caveat = "All nodes hear each other."
    study = write_study(GRID + f'[[claims]]\nclaim = "c"\ncaveat = "{caveat}"\n'
                        f'{AGAINST_TREE}above = 1')
    assert caveat in succeed("reproduce", study, "--scale=small", "--out=out").stdout
    assert json.loads(Path("out/claims.json").read_text())[0]["caveat"] == caveat
    assert caveat in Path("out/report.html").read_text()
