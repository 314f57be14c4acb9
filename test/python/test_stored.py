# SPDX-License-Identifier: GPL-2.0-only
"""What each release stored must open, whole, in every later one. Never rewrite those files."""

import csv
import shutil
from pathlib import Path

import pytest

from campaigns import query, succeed
from conftest import SMALL, simulate
from manetcast import load


@pytest.fixture(autouse=True, params=sorted((Path(__file__).parent / "stored").iterdir()),
                ids=lambda folder: folder.name)
def release(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


def read_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def assert_holds_the_stored_runs(db):
    succeed("export", db, "--csv=now.csv")
    stored, now = read_rows("runs.csv"), read_rows("now.csv")
    assert len(stored) == 9
    assert all(any(old.items() <= new.items() for new in now) for old in stored)
    assert len(load(db, "nodes")) >= 44 and len(load(db, "receivers")) >= 17


def test_it_exports_and_reports():
    assert_holds_the_stored_runs("runs.db")
    succeed("report", "runs.db", "--out=report.html", "--metrics=pdr")
    assert "Stored by" in Path("report.html").read_text()


def test_its_sweep_resumes_and_the_simulator_adds_to_it():
    assert "8 were already in" in succeed("sweep", "study.toml", "--db=runs.db").stdout
    simulate(**SMALL, db="runs.db")
    assert query("SELECT count(*) FROM runs") == [(10,)]
    assert_holds_the_stored_runs("runs.db")


def test_it_merges_into_a_new_database():
    succeed("merge", "new.db", "runs.db")
    assert_holds_the_stored_runs("new.db")
