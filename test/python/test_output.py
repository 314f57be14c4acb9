# SPDX-License-Identifier: GPL-2.0-only
"""What manetcast-sim prints and writes, and ns-3's own arguments."""

import os
import pty
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import (BEACON_BUILT, CLUSTER, MULTICAST, PROTOCOLS, ROOT, SMALL, assert_refused,
                      chain, column, command, output, read_capture, refuse, run, simulate, summary,
                      write_trace, written)
from pytest import approx

METRICS = """sent expected delivered duplicates pdr reachable pdr_reachable delay_ms delay_p50_ms
    delay_p95_ms hops optimal_hops tree_links discoveries local_repairs floods
    seconds_between_discoveries control_tx_packets control_rx_packets beacon_tx_packets
    beacon_rx_packets data_tx_packets control_bytes_per_data_byte energy_j energy_per_node_j
    energy_per_delivered_mj energy_data_j energy_beacon_j energy_discovery_j energy_control_j
    energy_per_discovery_j packets_per_joule first_death_s unavailability""".split()
FLAGS = """protocol listProtocols set duration nodes area minSpeed maxSpeed pause mobility
    positionsAt range propagation bitErrorRate positionError link broadcast flows pairs receivers
    senders groups members sources rate packetSize start join leave fail energyModel initialEnergy
    json db pcap""".split()


def sessions(protocol):
    return {"protocol": protocol, "receivers" if protocol in MULTICAST else "flows": 2}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_json_has_every_metric_and_nothing_is_written(protocol):
    results = simulate(**{**CLUSTER, "duration": 12}, **sessions(protocol))
    absent = {"first_death_s"} if protocol in MULTICAST else {"first_death_s", "tree_links"}
    if protocol in ["flood", *BEACON_BUILT]:
        absent |= {"seconds_between_discoveries", "energy_per_discovery_j"}
    assert {key for key in METRICS if results[key] is None} == absent
    assert results["protocol"] == protocol
    assert results["counters"]["malformed_frames"] == 0
    assert written() == []


def test_summary_agrees_with_json():
    results, lines = simulate(**SMALL), summary(output(**SMALL))
    for key in set(METRICS) - {"first_death_s"}:
        assert float(lines[key]) == approx(results[key], rel=1e-4)


@pytest.mark.parametrize("name, shown", [(b'a"\\\t\xc3\xa9', 'a"\\\té'), (b"caf\xe9", "café")])
def test_json_holds_any_file_name(name, shown):
    trace = write_trace([(0, 0), (1, 0)], name=os.fsdecode(name))
    assert simulate(**chain(0, 1, mobility=trace))["parameters"]["mobility"] == shown


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_output_depends_on_the_seed_alone(protocol):
    flags = {**CLUSTER, **sessions(protocol), "bitErrorRate": 1e-5, "positionError": 5,
             "duration": 12}
    assert output("--json", RngRun=7, **flags) == output("--json", RngRun=7, **flags)
    runs = [simulate(**seed, **flags) for seed in ({}, {"RngRun": 7}, {"RngSeed": 7})]
    assert [(each["rng_seed"], each["rng_run"]) for each in runs] == [(1, 1), (1, 7), (7, 1)]
    assert len(set(column(runs, "delay_ms"))) == 3


def test_list_of_protocols_has_the_name_first():
    kinds = dict(line.split()[:2] for line in output("--listProtocols").splitlines())
    for name in PROTOCOLS:
        assert kinds[name] == ("multicast" if name in MULTICAST else "unicast")


@pytest.mark.parametrize("flag", ["--PrintHelp", "--help"])
def test_help_lists_every_flag(flag):
    assert set(re.findall(r"^ +--(\w+):", output(flag), re.MULTILINE)) >= set(FLAGS)


@pytest.mark.parametrize("program", ["manetcast-sim", "manetcast", "manetcastd"])
def test_each_program_prints_its_version(program):
    version = (ROOT / "VERSION").read_text().strip()
    rest = f" (ns-{simulate(**SMALL)['ns3_version']})" if program == "manetcast-sim" else ""
    assert output("--version", program=program) == f"{program} {version}{rest}\n"


def test_empty_values_mean_the_defaults():
    empty = {name: "" for name in FLAGS if name not in {*SMALL, "json", "listProtocols"}}
    assert output(**SMALL, **empty) == output(**SMALL)
    assert written() == []


def test_attributes_are_listed():
    assert "RMlpbr::BeaconInterval=" in output(PrintAttributes="ns3::manetcast::RMlpbr")


@pytest.mark.parametrize("arguments", [
    ["--set=BeaconInterval=0.25,MaxX=99"],
    ["--set=BeaconInterval=250ms", "--set=MaxX=99"],
    ["--ns3::manetcast::RMlpbr::BeaconInterval=250ms", "--ns3::manetcast::RMlpbr::MaxX=99"],
])
def test_protocol_parameters_take_effect_and_are_recorded(arguments):
    results = simulate(*arguments, **SMALL)
    assert results["beacon_tx_packets"] == approx(4 * 5 / 0.25, rel=0.1)
    used = results["protocol_parameters"]
    assert (used["BeaconInterval"], used["MaxX"], used["MaxY"]) == (0.25, 99, 150)


def test_other_attributes_take_effect_and_are_recorded():
    given = {"ns3::manetcast::EnergyModel::IdlePower": "0.5",
             "ns3::manetcast::RoutingProtocol::PositionError": "3",
             "ns3::WifiPhy::RxNoiseFigure": "6.5", "SchedulerType": "ns3::ListScheduler"}
    results = simulate(**SMALL, **given)
    assert results["energy_idle_j"] == approx(4 * 5 * 0.5, rel=0.05)
    assert results["parameters"].items() >= {**given, "positionError": 3}.items()


def test_pcap_holds_each_nodes_frames_at_their_send_times():
    flags = chain(0, 200, 5000, members=1, rate=2, start=3, set="Jitter=0")
    assert simulate(pcap="air", **flags) == simulate(**flags)
    assert written() == ["air-0-0.pcap", "air-1-0.pcap", "air-2-0.pcap", "trace.tcl"]
    assert Path("air-2-0.pcap").stat().st_size == 24
    times = {round(time, 1) for time, _ in read_capture("air-0-0.pcap")}
    assert sorted(times) == [3 + packet / 2 for packet in range(16)]


def test_animation_shows_nodes_and_frames_and_changes_no_result():
    if "--anim" not in output("--help"):
        pytest.skip("this ns-3 has no netanim")
    refuse(anim="missing/run.xml", naming="--anim", **SMALL)
    assert simulate(anim="run.xml", **chain(10, 200)) == simulate(**chain(10, 200))
    animation = ElementTree.parse("run.xml")
    assert [node.get("locX") for node in animation.iter("node")] == ["10", "200"]
    assert len(list(animation.iter("wpr"))) >= 40


def test_progress_is_shown_on_a_terminal():
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as errors:
        subprocess.run(command(**SMALL), stdout=subprocess.DEVNULL, stderr=errors, check=True)
        os.write(terminal, b"end\n")
        assert b"50% of 5 s" in shown.readline()


def test_lost_output_is_an_error():
    with open("/dev/full", "w") as full:
        assert_refused(run(command(**SMALL), stdout=full), "standard output")
