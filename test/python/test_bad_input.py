# SPDX-License-Identifier: GPL-2.0-only
"""Bad input gives status 2 and one line that names the option, or the file and line."""

import gzip
from pathlib import Path

import pytest
from conftest import CLUSTER, SMALL, chain, refuse, write_trace, written

# In each, the last argument is the one at fault.
BAD_ANYWHERE = """
    --bogus | --bogus=1 | stray | --duration | --json=maybe | --protocol=aodw | --protocol=
    --duration=2 | --duration=2.0000000001 | --duration=-1 | --duration=nan | --duration=1e99
    --duration=5s | --nodes=0 | --nodes=1 | --nodes=2.5 | --nodes=70000 | --area=100 | --area=0x5
    --area=5x | --area=5x5x5 | --minSpeed=11 | --minSpeed=-1 | --maxSpeed=inf | --maxSpeed=1e-9
    --pause=-1 | --positionsAt=-1 | --positionsAt=noon | --range=0 | --range=1e9 | --queueTimeout=0
    --propagation=fog | --bitErrorRate=1.5 | --positionError=-1 | --link=wire | --broadcast=shout
    --rate=0 | --rate=1,5 | --packetSize=0 | --packetSize=65508 | --start=3 | --start=2:1
    --start=-1 | --start=1: | --fail=4@1 | --fail=1 | --fail=1@6 | --fail=1@ | --energyModel=solar
    --initialEnergy=0 | --set=Jitter | --set=Bogus=1 | --set=Jitter=-1 | --set=Prediction=maybe
    --RngRun=-1 | --RngRun=x | --RngRun= | --RngSeed=0 | --pcap=missing/air | --PrintAttributes=x
    --ns3::Bogus::Name=1 | --ns3::Ipv4L3Protocol::DefaultTtl=3x | --ChecksumEnabled=maybe
    --version=1 | --SchedulerType=ns3::Node | --SimulatorImplementationType=x
    --ns3::WifiRemoteStationManager::NonUnicastMode=x
    --ns3::WifiPhy::ChannelSettings={7,33,BAND_5GHZ,0}
    --range=100 --ns3::WifiPhy::TxPowerStart=3 | --ns3::manetcast::StreamSource::Rate=9
    --ns3::WifiRemoteStationManager::RtsCtsThreshold=2000 | --SchedulerType=ns3::HeapScheduler
    --ns3::BasicEnergySource::BasicEnergySourceInitialEnergyJ=1
    --link=fast --ns3::WifiPhy::RxNoiseFigure=3 | --ns3::manetcast::FastChannel::QueueSize=5
    --flows=1 | --pairs=0:1 | --receivers=0 | --receivers=5 | --senders=0 | --groups=0
    --members=1 --receivers=1 | --sources=1 --senders=1 | --sources=4 | --sources=1,1
    --sources=0,,1 | --receivers= --members=-1 | --join=1 | --join=9@1 | --leave=1@99
    --receivers= --members=1 --join=1@2 | --receivers= --members=1 --leave=2@2
"""
BAD_FOR_UNICAST = """
    --receivers=1 | --senders=1 | --groups=1 | --members=1 | --sources=1 | --join=1@1 | --leave=1@1
    --flows=0 | --flows=13 | --pairs=0 | --pairs=0:0 | --pairs=0:4 | --pairs=0:1,0:1
    --pairs=0:1 --flows=1
    --flows=1 --protocol=aodv --set=TtlStart=2 --ns3::WifiPhy::ChannelSettings={7,33,BAND_5GHZ,0}
"""


def cases(table, flags):
    return [pytest.param(case.split(), flags, id=case.strip())
            for line in table.strip().splitlines() for case in line.split("|")]


@pytest.mark.parametrize("arguments, flags", cases(BAD_ANYWHERE, SMALL)
                         + cases(BAD_FOR_UNICAST, {**CLUSTER, "protocol": "lpbr"}))
def test_bad_flag(arguments, flags):
    refuse(*arguments, naming=arguments[-1].split("=")[0], **flags)
    assert written() == []


def test_a_quoted_line_break_stays_on_one_line():
    refuse("--range=1\n2", naming="--range", **SMALL)


@pytest.mark.parametrize("flag", ["nodes", "area", "minSpeed", "maxSpeed", "pause"])
def test_a_trace_excludes_random_waypoint(flag):
    refuse(naming=f"--{flag}", **chain(0, 100, **{flag: 2}))


def test_a_session_needs_two_nodes():
    refuse(protocol="flood", mobility=write_trace([(0, 0)]), naming="--mobility")


@pytest.mark.parametrize("path, cause", [("missing.tcl", "No such file"), (".", "Is a directory")])
def test_unreadable_trace(path, cause):
    refuse(protocol="flood", mobility=path, naming=f"{path}: {cause}")


@pytest.mark.parametrize("content, message", [
    (b"", "bad.tcl: the file places no node"),
    (b"# note\n$node_(0) set X_ ten\n", "bad.tcl:2: expected a coordinate"),
    (b'<?xml version="1.0"?>\n', "bad.tcl:2: the XML ends too soon"),
    pytest.param(gzip.compress(b"0 1 2\n")[:-4], "bad.tcl: this gzip file is cut", id="gzip"),
])
def test_bad_trace(content, message):
    Path("bad.tcl").write_bytes(content)
    refuse(positionsAt=0, mobility="bad.tcl", naming=message)
