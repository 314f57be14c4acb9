# SPDX-License-Identifier: GPL-2.0-only
"""Study files: as people save them, and with their mistakes."""

from pathlib import Path

import manetcast
import pytest
from campaigns import GRID, write_study
from campaigns import manetcast as command
from conftest import assert_refused, run, write_trace

SMALL = '[scenario]\nprotocol = "lpbr"\nnodes = 6\n'

FORMS = {
    "mark and CRLF": lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1 comment": lambda text: ("# café; ok\n\n" + text).encode("latin-1"),
    "semicolons": lambda text: text.replace("\n", "; # note\n").encode(),
    "title": lambda text: ("\nSpeed study (n=5), 2024\n" + text).encode(),
    "letter case": lambda text: text.replace("runs", "Runs").replace("scenario", "SCENARIO")
    .replace("maxSpeed", "maxspeed").replace("flood", "Flood").replace("fast", "FAST").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "decimal commas": lambda text: text.replace("5, 20.5", "5; 20,5").replace("= 6\nl", "= 6,0\nl")
    .encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_study(form):
    Path("other.toml").write_bytes(FORMS[form](GRID))
    assert manetcast.read_study("other.toml") == manetcast.read_study(write_study())


@pytest.mark.parametrize("text, message", [
    ("rusn = 2\n" + SMALL, "study.toml:1: there is no key 'rusn'; did you mean runs?"),
    (SMALL + "maxSped = 3", "study.toml:4: there is no flag 'maxSped'; did you mean maxSpeed?"),
    (SMALL.replace('"lpbr"', '["lar", "lpbrm"]'), ":2: there is no protocol 'lpbrm'; did you mean"
                                                  " lpbr-m?"),
    (SMALL + "[scenario.set]\nPredicton = false", ":5: there is no lpbr parameter 'Predicton'; did"
                                                  " you mean Prediction?"),
    (SMALL + "rate = [4, -1]", ":4: --rate=-1"),
    (SMALL + "receivers = 2", ":4: --receivers=2: lpbr is a unicast protocol"),
    (SMALL + 'mobility = "none.tcl"', "--nodes"),
    (SMALL + "rate = [4, 4.0]", ":4: rate has a value twice"),
    (SMALL + "rate = []", ":4: rate takes a value"),
    (SMALL + "Nodes = 7", "nodes is given twice"),
    (SMALL + "RngRun = 7", ":4: give the seeds as runs"),
    (SMALL + "runs = 7", ":4: runs is no flag; move it to the top"),
    ('[scenario]\nprotocol = "lpbr Prediction=false"\nset.Prediction = [true, false]',
     ":2: Prediction is given both after lpbr and as set.Prediction"),
    (SMALL + 'pcap = "a"', ":4: a study cannot set pcap"),
    (SMALL + "range = 1,250", "line 4"),
    ("runs 5\n" + SMALL, "line 1"),
    ("runs = 0\n" + SMALL, ":1: runs is a count"),
    ("timeout = -1\n" + SMALL, ":1: timeout is in seconds"),
    ("runs = 1000000\n" + SMALL + "rate = [1, 2]", "2000000 runs"),
    ('program = "none"\n' + SMALL, ":1: "),
    ("", "needs a [scenario]"),
    pytest.param("#" * 2 ** 21, "at most 1 MiB", id="huge"),
])
def test_a_mistake_is_named_before_any_run(text, message):
    assert_refused(run(command("sweep", write_study(text), "--db", "runs.db")), message)
    assert not Path("runs.db").exists()


@pytest.mark.parametrize("line", [
    "maxSpeed = 5,10", "maxSpeed = 20,5 # fast", "maxSpeed = 5,10;", "maxSpeed = 5, 10",
    "maxSpeed = 5,10,20", "maxSpeed = 2.5,5", "pause = 0,5", "pause = 30,0", "rate = 1,2",
    "range = 1,000", "set.Jitter = 0,1", "timeout = 5,10", "maxSpeed = [5,10; 20]",
    "maxSpeed = [20; 5,10]", "pause = [0,5; 10]", "range = [1,000; 2,000]",
    "maxSpeed = [9; 2,5,7]", "maxSpeed = [9.5; 2,5]", "maxSpeed = [9, 8; 2,5]",
    "maxSpeed = [5,10;]",
])
def test_a_comma_with_two_meanings_is_refused_with_its_line(line):
    study = write_study('title = """a\nb"""\n' + SMALL + line)
    assert_refused(run(command("sweep", study, "--db", "runs.db")), "study.toml: line 6: ", "comma")
    assert not Path("runs.db").exists()


def test_the_refusal_shows_each_meaning():
    with pytest.raises(manetcast.InputError) as refusal:
        manetcast.read_study(write_study(SMALL + "range = 1,250"))
    assert str(refusal.value).endswith("write 1.250 for a fraction, or 1250 for thousands, or"
                                       " [1, 250] for a list")


@pytest.mark.parametrize("text", ['program = "mine"\n[scenario]\nrate = 0,5',
                                  SMALL + "[scenario.set]\nRate = 0,5"])
def test_only_the_simulators_own_flags_are_known_to_exclude_zero(text):
    with pytest.raises(manetcast.InputError, match="comma in 0,5"):
        manetcast.read_study(write_study(text))


@pytest.mark.parametrize("flag, typed, values", [
    ("rate", "0,5", [0.5]), ("duration", "60,0", [60]), ("pause", "2,05", [2.05]),
    ("bitErrorRate", "0,00001", [1e-5]), ("maxSpeed", "5,5", [5.5]),
    ("maxSpeed", "[5,10];", [5, 10]),
    ("maxSpeed", "[5; 10]", [5, 10]), ("maxSpeed", "[2,5; 7,5]", [2.5, 7.5]),
    ("rate", "[0,25; 0,50; 1]", [0.25, 0.5, 1]), ("rate", "[;\n1,;\n2,;\n];", [1, 2]),
    ("pairs", '"0:1,2:3"; # 1,5', ["0:1,2:3"]),
])
def test_a_comma_with_one_meaning_is_read(flag, typed, values):
    study = manetcast.read_study(write_study(f"timeout = 1,5\n{SMALL}{flag} = {typed}"))
    assert ([cell[flag] for cell in study.cells], study.timeout) == (values, 1.5)


@pytest.mark.parametrize("line", [
    "runs 20 # seeds", "runs: 20 seeds", "Runs twenty", "runs [1, 2, 3]", "rusn 20 # seeds",
    "rusn [1, 2]", "20 runs", "Speed study with 20 seeds", "number of runs = 20", "max speed=5",
    "\u201cruns\u201d = 20", "runs \uff1d 20", "- runs = 20", "timeout 1e3", "program ./mine",
    'program: "mine"', 'common.link "fast"', "link fast", "runs3",
])
def test_a_first_line_that_may_be_a_setting_is_refused(line):
    with pytest.raises(manetcast.InputError, match="study.toml: line 2: .* may be a setting"):
        manetcast.read_study(write_study(f"\n{line}\n{SMALL}"))


@pytest.mark.parametrize("line", ["Range study", "Runs for the paper", "Speed, with 2 runs a cell",
                                  "Exported 2024-05-06", "Ann's study", "; runs = 20"])
def test_a_title_is_skipped(line):
    assert manetcast.read_study(write_study(f"{line}\nruns = 2\n{SMALL}")).runs == [1, 2]


@pytest.mark.parametrize("text", [
    SMALL + "set.Prediction = true\nset.prediction = false", SMALL + 'part = "a"\nPart = "b"',
    SMALL + "[scales.quick]\nruns = 2\nRuns = 3",
    SMALL + '[[claims]]\nclaim = "c"\nmetric = "pdr"\nabove = 0.9\nAbove = 0.1',
    SMALL + '[[claims]]\nclaim = "c"\nmetric = "pdr"\nabove = 0\nwhere = {nodes = 6, Nodes = 6}',
])
def test_two_spellings_of_a_key_are_refused(text):
    assert_refused(run(command("reproduce", write_study(text), "--out", "out")), "is given twice")


def test_several_grids_and_parameters_as_axes():
    study = manetcast.read_study(write_study(
        '[[scenario]]\nprotocol = "lpbr"\nset.Prediction = [true, false]\n'
        '[[scenario]]\nprotocol = "aodv"\n'))
    assert study.cells == [{"protocol": "lpbr", "set.Prediction": True},
                           {"protocol": "lpbr", "set.Prediction": False}, {"protocol": "aodv"}]


def test_a_path_is_relative_to_the_study():
    Path("folder").mkdir()
    write_trace([(0, 0), (9, 0)], name="folder/motion.tcl")
    write_study('[scenario]\nprotocol = "lpbr"\nflows = 1\nduration = 5\nmobility = "motion.tcl"',
                "folder/study.toml")
    assert manetcast.sweep("folder/study.toml", "runs.db").succeeded == 1
