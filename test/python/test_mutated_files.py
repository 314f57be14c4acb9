# SPDX-License-Identifier: GPL-2.0-only
"""The readers in Python, which libFuzzer cannot guide, on seeded mutations of real files."""

import functools
import os
import random
from pathlib import Path

import manetcast
import pytest
from manetcast import study_program
from manetcast.errors import InputError
from manetcast.programs import Ending, call
from manetcast.reproduction.analysis import Analysis

HERE = Path(__file__).resolve().parent
STUDIES = sorted((HERE.parents[1] / "examples/studies").glob("*.toml"))
DATABASES = sorted(HERE.glob("stored/*/runs.db"))
SEEDS = range(int(os.environ.get("MANETCAST_MUTATIONS", 100)))

ODD_VALUES = [b'""', b"[]", b"{}", b"[[]]", b"[{}]", b"{ nodes = [] }", b"{ a = { b = 1 } }",
              b"true", b"-1", b"0", b"nan", b"inf", b"1e400", b"9" * 400, b"2026-01-01", b'" "',
              b'["a", 1]', b'"\\u0000"', b'"1 / 0"', b'"pdr +"']


def mutate_bytes(content, rng):
    content = bytearray(content)
    used = [place for place, byte in enumerate(content) if byte]
    for place in rng.sample(used, rng.choice([1, 1, 2, 8])):
        content[place] = rng.choice([content[place] ^ 1 << rng.randrange(8), rng.randrange(256)])
    return bytes(content)


def mutate_lines(content, rng):
    lines = [line for line in content.splitlines() if line and not line.startswith(b"#")]
    for _ in range(rng.choice([1, 1, 2, 4])):
        place, other = rng.randrange(len(lines)), rng.choice(lines)
        key = lines[place].partition(b"=")[0] + b"="
        lines[place] = rng.choice([b"", other, key + other.partition(b"=")[2],
                                   key + rng.choice(ODD_VALUES), key + rng.choice(ODD_VALUES)])
    return b"\n".join(lines)


def assert_read_or_refused(originals, mutations, read, file):
    refused = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        file.write_bytes(rng.choice(mutations)(rng.choice(originals).read_bytes(), rng))
        try:
            read(file)
        except InputError as error:
            assert str(error).startswith(file.name), f"seed {seed}"
            refused += 1
        except Exception as error:
            pytest.fail(f"seed {seed}: {error!r}")
    assert 0 < refused < len(SEEDS)


def test_a_mutated_study_is_read_or_refused(monkeypatch):
    # Starting the simulator for each cell would take all the time, and its flags have their tests.
    answer = functools.cache(lambda *command: call(command, 60))
    monkeypatch.setattr(study_program, "call", lambda command, *_: (
        Ending(0, "", "") if "--check" in command else answer(*command)))
    assert_read_or_refused(STUDIES, [mutate_bytes, mutate_lines, mutate_lines],
                           lambda file: Analysis(manetcast.read_study(file), str(file)),
                           Path("study.toml"))


def test_a_damaged_database_is_read_or_refused():
    def read(file):
        manetcast.load(file)
        manetcast.export(file, "runs.csv")
        Path("merged.db").unlink(missing_ok=True)
        manetcast.merge("merged.db", [file])
    assert_read_or_refused(DATABASES, [mutate_bytes], read, Path("runs.db"))
