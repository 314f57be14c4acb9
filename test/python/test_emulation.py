# SPDX-License-Identifier: GPL-2.0-only
"""manetcast emulate, held against the simulator."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from conftest import assert_refused, command, run, simulate, summary, write_trace
from hosts import needs_namespaces, side_by_side, wait_for

SCENARIOS = {
    "chain": {"protocol": "flood", "members": "2,3", "sources": 0, "start": 1, "duration": 8,
              "rate": 2, "set": "Jitter=0",
              "mobility": [(0, 0), (200, 0), (400, 0), (600, 0), (0, 900)]},
    "moving": {"protocol": "flood", "nodes": 8, "area": "700x700", "minSpeed": 0, "maxSpeed": 60,
               "pause": 1, "groups": 2, "senders": 2, "receivers": 3, "duration": 9, "RngRun": 3,
               "join": "1@3", "leave": "2@4", "fail": "4@5"},
    "flows": {"protocol": "lar", "pairs": "0:2,1:2", "start": "1:2", "duration": 7,
              "mobility": [(0, 0), (200, 0), (400, 0)]},
}
SCENARIOS["break"] = SCENARIOS["chain"] | {"fail": "1@3.25", "members": "1,3", "leave": "3@4.25",
                                           "join": "3@5.25"}
SCENARIOS["jump"] = SCENARIOS["chain"] | {"more": '$ns_ at 3.25 "$node_(3) set X_ 2000"'}
SCENARIOS["battery"] = SCENARIOS["chain"] | {"initialEnergy": 0.14}
SCENARIOS["errors"] = SCENARIOS["chain"] | {"members": 1, "rate": 200, "bitErrorRate": 1e-4}


def emulator(*arguments, **flags):
    return command("emulate", *command(*arguments, **flags)[1:], program="manetcast")


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")

    def both(name):
        flags = dict(SCENARIOS[name])
        if "mobility" in flags:
            flags["mobility"] = write_trace(flags["mobility"], name=str(folder / name))
            with open(flags["mobility"], "a") as trace:
                print(flags.pop("more", ""), file=trace)
        done = run(emulator("--json", "--authenticate", "--clockSkew=1", "--set=AckTries=5",
                            **flags))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), simulate("--set=AckTries=5", link="fast",
                                                 energyModel="first-order", **flags)

    return side_by_side(both, list(SCENARIOS))


def assert_same(emulated, simulated, keys):
    assert {key: emulated[key]
            for key in keys} == pytest.approx({key: simulated[key] for key in keys})


@needs_namespaces
@pytest.mark.parametrize("name", ["chain", "break", "jump", "battery"])
def test_where_nothing_is_random_every_metric_but_delay_is_the_simulators(pairs, name):
    emulated, simulated = pairs[name].result()
    assert emulated["protocol_parameters"] == simulated["protocol_parameters"]
    assert 0 < emulated["delay_p50_ms"] <= emulated["delay_p95_ms"] and emulated["delay_ms"] > 0
    timed = ("delay_ms", "delay_p50_ms", "delay_p95_ms", "first_death_s", "death_s", "ns3_version")
    for ours, theirs in [(emulated, simulated), (emulated["counters"], simulated["counters"]),
                         *zip(emulated["per_receiver"], simulated["per_receiver"], strict=True),
                         *zip(emulated["per_node"], simulated["per_node"], strict=True)]:
        assert list(ours) == list(theirs)
        assert_same(ours, theirs, [key for key, value in theirs.items()
                                   if key not in timed and not isinstance(value, (dict, list))])
    assert (emulated["unavailability"] > 0) == (name != "chain")
    assert emulated["first_death_s"] == pytest.approx(simulated["first_death_s"], abs=0.5)


@needs_namespaces
@pytest.mark.parametrize("name", ["moving", "flows"])
def test_a_seed_gives_the_simulators_motion_and_sessions(pairs, name):
    emulated, simulated = pairs[name].result()
    assert_same(emulated, simulated,
                ["sent", "expected", "reachable", "optimal_hops", "discoveries",
                 "seconds_between_discoveries", "duplicates"])
    assert (emulated["reachable"] < 1) == (name == "moving")
    assert emulated["pdr"] == pytest.approx(emulated["reachable"], abs=0.05)


@needs_namespaces
def test_bit_errors_lose_the_share_that_the_frame_size_gives(pairs):
    emulated, _ = pairs["errors"].result()
    assert emulated["expected"] == 1000
    assert emulated["pdr"] == pytest.approx((1 - 1e-4) ** (8 * (512 + 28 + 19 + 28 + 36)), abs=0.08)


def children_of(process):
    path = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    return [Path("/proc", child) for child in path.read_text().split()]


def is_daemon(child):
    try:
        return (child / "cmdline").read_text().split("\0")[0].endswith("manetcastd")
    except OSError:
        return False


@needs_namespaces
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_nothing_is_left_after_an_interruption(stop):
    def outside():
        return [run(["ip", *asked]).stdout for asked in (["link"], ["route"], ["netns"])]

    before = outside()
    process = subprocess.Popen(
        ["env", "--default-signal", *emulator(protocol="smf", nodes=4, receivers=2, duration=500)],
        env=os.environ | {"TMPDIR": os.getcwd()}, stderr=subprocess.PIPE, text=True)
    wait_for(lambda: sum("is routing" in log.read_text() for log in Path().glob("*/*.log")) == 4)
    daemons = list(filter(is_daemon, children_of(process)))
    assert len(daemons) == 4 and outside() == before
    process.send_signal(stop)
    errors = process.communicate(timeout=60)[1]
    wait_for(lambda: not any(map(is_daemon, daemons)))
    assert outside() == before
    if stop != signal.SIGKILL:
        assert (process.returncode, errors, os.listdir()) == (130, "manetcast: interrupted\n", [])


@needs_namespaces
def test_it_prints_a_summary_and_needs_only_a_user_namespace():
    unprivileged = ["unshare", "--map-root-user"]
    if run([*unprivileged, "true"]).returncode != 0:
        pytest.skip("user namespaces are not allowed")
    done = run([*unprivileged, *emulator(protocol="flood", nodes=2, area="9x9", receivers=1,
                                         start=0.5, duration=3)])
    assert summary(done.stdout)["delivered"] == "2", done.stderr


@pytest.mark.parametrize("argument, cause", [
    ("--protocol=aodv", "has no daemon"), ("--link=wifi", "--link has no meaning"),
    ("--energyModel=state", "first-order"), ("--packetSize=2", "4 bytes"), ("--nodes=x", "--nodes"),
    ("--colour=red", "colour"), ("nodes", "--name=value"), ("--pcap=no/where", "cannot write"),
    ("--clockSkew=nan", "--clockSkew"), ("--nodes=1001", "1000 hosts"),
])
def test_bad_input_is_named(argument, cause):
    assert_refused(run(emulator("--protocol=lpbr", "--duration=3", argument)), cause)
