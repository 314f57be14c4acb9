# SPDX-License-Identifier: GPL-2.0-only
"""manetcast sweep and merge: whatever happens, no run is lost or doubled."""

import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from campaigns import (GRID, GRID_RUNS, contents, manetcast, query, succeed, wait_until,
                       wrap_simulator, write_study)
from conftest import BIN, ROOT, assert_refused, command, output, run, write_trace

SWEEP = ("sweep", "study.toml", "--db", "runs.db")

# Runs of the second seed note their process, and wait for as long as the file "hold" is there.
HOLD = ('case "$*" in *RngRun=2*) while [ -e hold ]; do echo $$ >> held; sleep 0.1; done;; esac')


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    succeed("sweep", write_study(name=folder / "study.toml"), "--db", folder / "runs.db",
            "--jobs=1")
    return contents(folder / "runs.db")


def held():
    return set(map(int, Path("held").read_text().split())) if Path("held").exists() else set()


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_every_cell_gets_the_same_seeds_and_the_simulators_own_rows(reference):
    for protocol in ("flood", "r-mlpbr"):
        for speed in (5, 20.5):
            for seed in (1, 2):
                output(protocol=protocol, maxSpeed=speed, nodes=6, area="400x400", receivers=2,
                       duration=6, link="fast", RngRun=seed, db="runs.db")
    assert len(reference) == GRID_RUNS and contents() == reference


def test_a_second_sweep_makes_only_what_is_new_or_was_deleted():
    succeed(*SWEEP[:1], write_study(), *SWEEP[2:])
    subprocess.run(["sqlite3", "runs.db", "DELETE FROM runs WHERE id = 3"], check=True)
    write_study(GRID.replace("runs = 2", "runs = 3").replace("[5, 20.5]", "[20.5, 5.0]"))
    done = succeed(*SWEEP)
    assert done.stdout.startswith("5 runs succeeded, 0 failed, and 7 were") and done.stderr == ""


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_sweep_that_is_stopped_leaves_no_process_and_resumes(stop, reference):
    wrap_simulator(HOLD)
    Path("hold").touch()

    # Tests that a shell runs in the background ignore SIGINT, and would pass that on.
    sweep = subprocess.Popen(manetcast(*SWEEP, "--jobs=2"), stderr=subprocess.PIPE,
                             env=os.environ | {"TMPDIR": os.getcwd()},
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        wait_until(lambda: len(held()) == 2 and len(query("SELECT * FROM sweep_runs")) == 4)
        sweep.send_signal(stop)
        assert b"Traceback" not in sweep.communicate(timeout=120)[1]
    finally:
        sweep.kill()
    assert sweep.returncode == (-stop if stop == signal.SIGKILL else 130)
    wait_until(lambda: not any(map(is_alive, held())))
    assert query("SELECT DISTINCT status, rng_run FROM sweep_runs") == [("ok", 1)]
    Path("hold").unlink()
    succeed(*SWEEP)
    assert contents() == reference


def test_a_full_disk_ends_the_sweep_and_loses_nothing(reference):
    write_study(GRID.replace("runs = 2", "runs = 30"))
    limit = 12 * 4096
    done = run(manetcast(*SWEEP),
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert_refused(done, "runs.db: ")
    stored = contents()
    assert 0 < len(stored) < 120
    write_study(GRID.replace("runs = 2", "runs = 8"))
    succeed(*SWEEP)
    assert len(set(contents())) == len(contents()) == 32 and set(reference) < set(contents())


@pytest.mark.parametrize("fault, status, cause", [
    ("kill -SEGV $$", "failed", "signal 11"),
    ("echo out of luck >&2; exit 3", "failed", "status 3: out of luck"),
    ("exit 0", "failed", "saved 0 runs"),
    ("sleep 300", "timeout", "timed out"),
])
def test_a_bad_run_is_stored_as_such_and_tried_again(fault, status, cause, reference):
    wrap_simulator(f'case "$*" in *flood*=5\\ *RngRun=2*) if [ -e bad ]; then {fault}; fi;; esac')
    Path("bad").touch()
    done = run(manetcast(*SWEEP, "--timeout=3"))
    assert done.returncode == 1 and cause in done.stderr
    [(stored, error, line)] = query("SELECT status, error, command FROM sweep_runs"
                                    " WHERE run_id IS NULL")
    assert stored == status and cause in error and len(contents()) == GRID_RUNS - 1
    Path("bad").unlink()
    again = json.loads(run(f"{line} --json", shell=True, cwd="/").stdout)
    assert (again["protocol"], again["rng_run"], again["parameters"]["maxSpeed"]) == ("flood", 2, 5)
    succeed(*SWEEP)
    assert contents() == reference and query("SELECT count(*) FROM sweep_runs") == [(GRID_RUNS,)]


def test_the_simulator_can_write_a_database_that_holds_only_failures():
    wrap_simulator("exit 1")
    assert run(manetcast(*SWEEP)).returncode == 1
    output(protocol="flood", nodes=3, receivers=1, duration=4, db="runs.db")
    assert len(contents()) == 1


def test_two_sweeps_can_write_one_database_at_once(reference):
    wrap_simulator(HOLD)
    Path("hold").touch()
    sweeps = [subprocess.Popen(manetcast(*SWEEP, "--jobs=2")) for _ in range(2)]
    wait_until(lambda: len(held()) == 4)
    Path("hold").unlink()
    assert [sweep.wait(120) for sweep in sweeps] == [0, 0]
    assert contents() == reference


def test_a_changed_program_or_trace_is_warned_of():
    wrap_simulator("true")
    succeed(*SWEEP)
    wrap_simulator("true; true")
    assert "has changed since 8 of the runs" in succeed(*SWEEP).stderr
    write_study('[scenario]\nprotocol = "flood"\nreceivers = 1\nduration = 5\n'
                'mobility = "trace.tcl"')
    for x, warns in ((100, False), (100, False), (200, True)):
        write_trace([(0, 0), (x, 0)])
        assert ("has changed" in succeed(*SWEEP).stderr) == warns


def test_the_slurm_scripts_shards_merge_into_the_whole(reference):
    write_study()
    for task in (1, 2, 3):
        subprocess.run([ROOT / "examples" / "slurm-sweep.sh", "study.toml", "parts", "3"],
                       check=True,
                       env=os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}",
                                         "SLURM_ARRAY_TASK_ID": str(task)})
    parts = sorted(Path("parts").iterdir())
    assert sorted(len(contents(part)) for part in parts) == [2, 3, 3]
    succeed("merge", "runs.db", *parts, parts[0])
    assert contents() == reference
    assert succeed(*SWEEP).stdout.startswith("0 runs")


def test_merge_keeps_single_runs_once_and_prefers_success_to_failure():
    wrap_simulator("[ ! -e bad ] || exit 1")
    succeed("sweep", "study.toml", "--db", "good.db", "--shard=0/2")
    Path("bad").touch()
    run(manetcast("sweep", "study.toml", "--db", "bad.db"))
    output(protocol="flood", nodes=3, receivers=1, duration=4, db="single.db")
    for last in ("single.db", "runs.db"):
        succeed("merge", "runs.db", "bad.db", "good.db", "bad.db", "single.db", last)
    assert query("SELECT status, count(*) FROM sweep_runs GROUP BY 1") == [("failed", 4), ("ok", 4)]
    assert len(contents()) == 5


@pytest.mark.parametrize("arguments, cause", [
    (("merge", "out.db", "none.db"), "none.db: No such file"),
    (("merge", "out.db", "study.toml"), "not a database"),
    (("sweep", "study.toml", "--db", "other.db"), "something other than"),
    (("sweep", "study.toml", "--db", "no/runs.db"), "no/runs.db"),
    (("sweep", "study.toml", "--db", "out.db", "--shard=3/2"), "3/2"),
    (("sweep", "study.toml", "--db", "out.db", "--jobs=0"), "jobs"),
])
def test_bad_arguments_are_refused_and_write_nothing(arguments, cause):
    write_study()
    query("CREATE TABLE mine (a)", "other.db")
    before = Path("other.db").read_bytes()
    assert_refused(run(manetcast(*arguments)), cause)
    assert not Path("out.db").exists() and Path("other.db").read_bytes() == before


def test_a_users_own_program_can_be_swept():
    program = command(program="manetcast-multicast-example")[0]
    write_study(f'program = "{program}"\nruns = [7]\n[scenario]\nprotocol = ["smf", "odmrp"]')
    succeed(*SWEEP)
    assert query("SELECT protocol, rng_run, delivered > 0 FROM runs ORDER BY 1") == [
        ("odmrp", 7, 1), ("smf", 7, 1)]


@pytest.mark.parametrize("kills_one", [False, True])
def test_a_dask_cluster_gives_the_same_rows(kills_one, reference):
    def start(role, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host=127.0.0.1",
             "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--scheduler-file=cluster.json",
             *arguments],
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": str(ROOT / "bindings" / "python"),
                              "TMPDIR": os.getcwd()})

    def address():
        try:
            return json.loads(Path("cluster.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    wrap_simulator(HOLD)
    Path("hold").touch()
    cluster = [start("scheduler", "--port=0"),
               *(start("worker", "--nthreads=1", "--no-nanny") for _ in range(2))]
    try:
        wait_until(address)
        sweep = subprocess.Popen(manetcast(*SWEEP, "--scheduler", address()))
        cluster.append(sweep)
        wait_until(lambda: len(held()) == 2 or sweep.poll() is not None)
        if kills_one:
            cluster[1].kill()
        Path("hold").unlink()
        assert sweep.wait(120) == 0
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert contents() == reference


def test_a_cell_that_spells_out_a_default_is_not_a_second_run(reference):
    succeed(*SWEEP[:1], write_study(), *SWEEP[2:])
    write_study(GRID + "rate = 4")
    succeed(*SWEEP)
    succeed("merge", "copy.db", "runs.db")
    assert contents() == contents("copy.db") == reference


def test_merge_refuses_two_results_for_one_run():
    write_study('[scenario]\nprotocol = "lpbr"\nflows = 1\nduration = 5\nmobility = "trace.tcl"')
    for x in (100, 900):
        write_trace([(0, 0), (x, 0)])
        succeed("sweep", "study.toml", "--db", f"{x}.db")
    assert_refused(run(manetcast("merge", "100.db", "900.db")), "has other results")


def test_cells_that_share_a_run_are_all_exported():
    text = GRID.replace("maxSpeed = [5, 20.5]", "maxSpeed = 0\nminSpeed = [1, 5]")
    succeed("sweep", write_study(text), "--db=runs.db")
    assert query("SELECT count(*) FROM runs") == [(4,)]
    assert "Wrote 8 runs" in succeed("export", "runs.db", "--csv=runs.csv").stderr
