# SPDX-License-Identifier: GPL-2.0-only
"""manetcast-sim as SEM, ns-3's Simulation Execution Manager, calls it: with every flag, always."""

import functools
import re

import pytest
from conftest import (CLUSTER, MULTICAST, PROTOCOLS, SMALL, chain, command, output, refuse, run,
                      write_trace, written)

STOCK = ["aodv", "olsr", "dsdv", "dsr"]

# SEM passes any other global value that --PrintGlobals lists.
GLOBALS_LEFT_ALONE = {"RngRun", "RngSeed", "SchedulerType", "SimulatorImplementationType",
                      "ChecksumEnabled"}


@functools.cache
def help_lines():
    options = output("--PrintHelp").split("Program Options:")[1].split("General Arguments:")[0]
    return options.strip().splitlines()


def defaults():
    """Each flag with the text that SEM passes for it. A flag's name is the last on its line."""
    found = {}
    for line in help_lines():
        shown = re.findall(r"\[([^]]*)\]", line)
        name = re.findall(r"--([^:=?|]*)[:=?|]", line)[-1]
        found[name] = shown[-1].capitalize() if shown else "None"
    return found


def assert_same_under_sem(**flags):
    """SEM counts its runs from 0, and leaves a program hardly any environment."""
    flags = {name: value for name, value in flags.items() if value is not None} | {"RngRun": 0}
    plain = output(**flags)
    before = written()
    done = run(command(**defaults() | flags), env={"LD_LIBRARY_PATH": "/nonexistent"})
    assert (done.returncode, done.stderr, done.stdout) == (0, "", plain)
    assert written() == before


def test_the_help_gives_sem_each_flag_and_no_default_but_false():
    assert list(defaults()) == [line.split(":")[0].strip(" -") for line in help_lines()]
    assert set(defaults().values()) == {"None", "False"}


def test_there_is_no_global_value_for_sem_to_pass():
    assert set(re.findall(r"--(\w+)=", output("--PrintGlobals"))) == GLOBALS_LEFT_ALONE


@pytest.mark.parametrize("protocol", PROTOCOLS + STOCK)
def test_every_protocol(protocol):
    sessions = {"receivers" if protocol in MULTICAST else "flows": 2}
    assert_same_under_sem(protocol=protocol, json=True, **CLUSTER, **sessions)


@pytest.mark.parametrize("flags", [
    {}, {"link": "fast", "broadcast": "dmef"}, {"set": "Prediction=false,MaxX=99"},
    {"receivers": None, "members": "1,2", "sources": 0, "join": "3@2", "fail": "1@3"},
    {"senders": "members", "energyModel": "first-order", "initialEnergy": 5},
    {"protocol": "lpbr", "receivers": None, "pairs": "0:1"}, {"nodes": 4.0, "maxSpeed": 0},
    {"plan": True}, {"check": True}, {"positionsAt": 2}, {"listProtocols": True},
], ids=str)
def test_every_kind_of_scenario(flags):
    assert_same_under_sem(**SMALL | flags)


def test_a_mobility_file():
    assert_same_under_sem(**chain(0, 200, 400, json=True))


def test_none_leaves_an_earlier_value_alone():
    flags = {**SMALL, "set": "MaxX=99", "RngRun": 3, "json": True}
    assert output("--nodes=None", "--set=None", "--RngRun=None", "--json=None",
                  **flags) == output(**flags)


def test_the_protocol_is_still_needed():
    refuse(naming="--protocol is needed", **defaults())


def test_a_file_named_none_is_reached_by_its_path():
    write_trace([(7, 8)], name="None")
    assert "0,7.000000,8.000000" in output(mobility="./None", positionsAt=0)
