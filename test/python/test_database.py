# SPDX-License-Identifier: GPL-2.0-only
"""The SQLite database that --db writes."""

import json
import os
import re
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from conftest import ROOT, SMALL, assert_refused, column, command, refuse, run, simulate, written
from pytest import approx

DB = "runs.db"


def query(sql):
    with closing(sqlite3.connect(DB, isolation_level=None)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(sql)]


def save(**flags):
    return simulate(db=DB, **SMALL, **flags)


def row_counts():
    return [len(query(f"SELECT * FROM {table}")) for table in ("runs", "receivers", "nodes")]


def test_each_run_is_appended_and_agrees_with_its_json():
    saved = [save(RngRun=5), save(RngRun=6, initialEnergy=0.05, set="Jitter=0.02")]
    assert written() == [DB]
    assert query("PRAGMA user_version") == [{"user_version": 1}]
    rows = query("SELECT * FROM runs ORDER BY id")
    assert column(rows, "rng_run") == [5, 6]
    assert saved[1]["parameters"].items() >= {**SMALL, "initialEnergy": 0.05}.items()
    for row, results in zip(rows, saved):
        assert row["manetcast_version"] == (ROOT / "VERSION").read_text().strip()
        assert re.match(r"3[.-]\w+", row["ns3_version"])
        run_id = row.pop("id")
        for table, key in (("receivers", "per_receiver"), ("nodes", "per_node")):
            assert query(f"SELECT * FROM {table} WHERE run_id = {run_id} ORDER BY node") == [
                approx({**each, "run_id": run_id}, rel=1e-13) for each in results.pop(key)]
        for key in ("parameters", "protocol_parameters", "counters"):
            assert json.loads(row.pop(key)) == results.pop(key)
        assert row == approx(results, rel=1e-13)


@pytest.mark.parametrize("table, keys", [
    ("receivers", ["expected", "delivered"]),
    ("nodes", ["energy_j", "data_tx_packets", "control_tx_packets", "control_rx_packets"]),
])
def test_details_add_up_to_the_run(table, keys):
    results = save()
    for key in keys:
        assert sum(column(query(f"SELECT * FROM {table}"), key)) == approx(results[key])


def test_writers_may_share_a_new_file():
    writers = [subprocess.Popen(command(db=DB, RngRun=seed, **SMALL), stdout=subprocess.DEVNULL)
               for seed in range(6)]
    assert [writer.wait() for writer in writers] == [0] * 6
    assert sorted(column(query("SELECT * FROM runs"), "rng_run")) == list(range(6))
    assert row_counts() == [6, 12, 24]


def test_a_run_deleted_by_hand_does_not_block_the_next():
    save()
    query("DELETE FROM runs")
    save()
    assert len(query("SELECT * FROM nodes JOIN runs ON run_id = id")) == 4


def test_sqlites_special_names_are_files():
    simulate(db=":memory:", **SMALL)
    assert written() == [":memory:"]


def assert_refused_untouched(cause):
    before = Path(DB).read_bytes()
    refuse(db=DB, naming=f"{DB}: {cause}", **SMALL)
    assert Path(DB).read_bytes() == before
    assert written() == [DB]


@pytest.mark.parametrize("sql", ["CREATE TABLE runs (id)", "PRAGMA application_id = 7"])
def test_foreign_database(sql):
    query(sql)
    assert_refused_untouched("this database holds something other")


@pytest.mark.parametrize("sql, cause", [("PRAGMA user_version = 2", "its schema version is 2"),
                                        ("DROP TABLE nodes", "no such table")])
def test_altered_database(sql, cause):
    save()
    query(sql)
    assert_refused_untouched(cause)


@pytest.mark.parametrize("damage", [
    lambda whole: b"protocol,pdr\nflood,1\n",
    lambda whole: whole[:len(whole) // 2],
    lambda whole: whole[:-4096] + b"\xff" * 4096,
], ids=["text", "cut short", "last page"])
def test_corrupt_database(damage):
    save()
    Path(DB).write_bytes(damage(Path(DB).read_bytes()))
    assert_refused_untouched("")


def test_read_only_database():
    save()
    # Permissions do not bind root, but SQLite also treats a later write format as read-only.
    with open(DB, "r+b") as file:
        file.seek(18)
        file.write(b"\x03")
    os.chmod(DB, 0o444)
    assert_refused_untouched("attempt to write a readonly database")


@pytest.mark.parametrize("path", ["missing/runs.db", "."])
def test_impossible_path(path):
    refuse(db=path, naming=f"{path}: unable to open", **SMALL)


def test_a_failed_save_leaves_no_partial_run_and_still_prints():
    results = save()
    query("CREATE TRIGGER fault BEFORE INSERT ON nodes WHEN NEW.node = 3 "
          "BEGIN SELECT RAISE(FAIL, 'no room'); END")
    done = run(command("--json", db=DB, **SMALL))
    assert_refused(done, f"{DB}: no room")
    assert json.loads(done.stdout) == results
    assert row_counts() == [1, 2, 4]
