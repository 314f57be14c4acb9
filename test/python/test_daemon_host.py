# SPDX-License-Identifier: GPL-2.0-only
"""manetcastd as a part of its host: memberships, positions, batteries, clocks and shutdown."""

import csv
import glob
import json
import os
import signal
import socket
import time
from pathlib import Path

import pytest

from conftest import BIN, ROOT, write_trace
from hosts import (EVERYONE, GROUP, Hosts, address_of, flood_data, line, listen, needs_namespaces,
                   udp, wait_for)

pytestmark = needs_namespaces


@pytest.fixture
def alone():
    with Hosts("lpbr", [None]) as made:
        yield made


def groups(hosts, node):
    return {row["group"] for row in hosts.status(node)["groups"]}


def keep_sending(hosts, destination, condition):
    sender = hosts[0].socket()
    wait_for(lambda: sender.sendto(b"x", (destination, 5000)) and condition(), 60, pause=0.1)


def test_it_follows_the_applications_joins_and_keeps_its_own():
    with Hosts("flood", [None]) as hosts:
        hosts.start(0, "--join", "226.0.0.1")
        members = [listen(hosts[0], group, 0)
                   for group in (GROUP, GROUP, "226.0.0.1", "224.0.0.251")]
        assert groups(hosts, 0) == {GROUP, "226.0.0.1"}
        members[0].close()
        assert groups(hosts, 0) == {GROUP, "226.0.0.1"}
        for member in members:
            member.close()
        assert groups(hosts, 0) == {"226.0.0.1"}


def test_a_persistent_device_keeps_the_joins_over_a_restart():
    with Hosts("flood", [None, None]) as hosts:
        hosts[0].configure("tuntap add mc0 mode tun")
        hosts.start(0)
        receiver = listen(hosts[0])
        hosts.daemons[0].kill()
        hosts.start(0)
        hosts.inject(1, udp(address_of(1), EVERYONE, flood_data(address_of(1), 1)))
        assert receiver.recv(99) == b"hello"


def test_a_declared_source_has_its_tree_before_any_data():
    with Hosts("ss-spst", line(3)) as hosts:
        for node, role in enumerate([("--source", GROUP), (), ("--join", GROUP)]):
            hosts.start(node, "--set", "BeaconInterval=100ms", *role)
        wait_for(lambda: any(row["previous_hop"] == address_of(1) and row["destination"] == GROUP
                             for row in hosts.status(2)["routes"]))
        assert hosts.count(0, "data_tx_packets") == 0


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_shutdown_leaves_the_groups_and_nothing_else(stop):
    with Hosts("r-mlpbr", line(2)) as hosts:
        # The kernel adds a new link's IPv6 routes when it likes.
        show_routes = "ip", "-4", "route", "show", "table", "all"
        before = hosts.run(1, *show_routes).stdout
        hosts.start(0, "--set", "AllowedBeaconLoss=100")
        member = hosts.start(1, "--join", GROUP)

        def serves_the_member():
            return any(row["receiver"] == address_of(1) for row in hosts.status(0)["routes"])

        keep_sending(hosts, GROUP, serves_the_member)
        member.process.send_signal(stop)
        assert member.process.wait(20) == 0
        assert not serves_the_member()
        assert hosts.run(1, "ip", "link", "show", "mc0").returncode != 0
        assert hosts.run(1, *show_routes).stdout == before


def test_status_prints_neighbours_routes_and_counters_and_the_trace_has_the_events():
    with Hosts("lpbr", line(3)) as hosts:
        for node in range(3):
            hosts.start(node, "--trace", f"{node}.csv")
        keep_sending(hosts, address_of(2), lambda: hosts.count(2, "delivered_datagrams") > 0)
        text = hosts.run(1, BIN / "manetcastd", "--status").stdout
        rows = [" ".join(row.split()) for row in text.splitlines()]
        assert {"protocol lpbr", "x 200", "neighbours", "routes", "malformed_frames 0"} <= set(rows)
        assert any(row.startswith("address 10.0.0.3 ") and row.endswith("distance_m 200")
                   for row in rows)
        assert any(row.startswith("source 10.0.0.1 destination 10.0.0.3 previous_hop 10.0.0.1"
                                  " next_hop 10.0.0.3") for row in rows)
        status = json.loads(hosts.run(0, BIN / "manetcastd", "--status", "--json").stdout)
        assert status["counters"]["discoveries"] == 1
        hosts.daemons[1].process.send_signal(signal.SIGUSR1)
        wait_for(lambda: "protocol_counters" in hosts.daemons[1].log.read_text())

        for node, event, peer in (0, "discovery", "0.0.0.0"), (1, "forward", "10.0.0.1"), (
                2, "deliver", "10.0.0.2"):
            with open(f"{node}.csv") as trace:
                first = next(row for row in csv.DictReader(trace) if row["event"] == event)
            assert (first["source"], first["destination"], first["peer"]) == ("10.0.0.1",
                                                                              "10.0.0.3", peer)
            assert abs(float(first["time"]) - time.time()) < 100


def test_status_names_the_device_that_has_no_daemon(alone):
    done = alone.run(0, BIN / "manetcastd", "--status", "--tun", "mc7")
    assert done.returncode == 1 and "no daemon answers for mc7" in done.stderr


def test_a_second_daemon_on_one_device_is_refused(alone):
    alone.start(0)
    done = alone.run(0, BIN / "manetcastd", "--protocol=lar", "--interface=air0",
                     "--address=10.0.0.1/8")
    assert done.returncode == 2 and "mc0 is in use" in done.stderr
    assert alone.status(0)["protocol"] == "lpbr"


@pytest.mark.parametrize("device", ["air0", "mc0"])
def test_it_ends_when_a_device_goes(alone, device):
    daemon = alone.start(0)
    alone[0].configure(f"link delete {device}")
    assert daemon.process.wait(20) == 1 and f"{device} has gone" in daemon.log.read_text()


def test_it_outlasts_a_link_that_goes_down_and_up():
    with Hosts("flood", line(2)) as hosts:
        hosts.start_all("--join", GROUP)[0].configure("link set air0 down")
        keep_sending(hosts, GROUP, lambda: hosts.count(0, "unsent_frames") > 0)
        hosts[0].configure("link set air0 up")
        keep_sending(hosts, GROUP, lambda: hosts.count(0, "data_rx_packets") > 0)


def test_it_tells_systemd_when_it_is_ready(alone):
    manager = alone[0].socket(socket.AF_UNIX)
    manager.bind("\0manager")
    manager.settimeout(20)
    daemon = alone.start(0, env=os.environ | {"NOTIFY_SOCKET": "@manager"})
    assert manager.recv(99) == b"READY=1"
    daemon.process.terminate()
    assert manager.recv(99) == b"STOPPING=1"


def test_flags_take_precedence_over_the_file_and_lists_add_up(alone):
    Path("folder").mkdir()
    Path("folder/my key").write_text("x" * 16)
    Path("folder/conf").write_bytes(
        b"\xef\xbb\xbf# comment\r\n\r\nprotocol = odmrp\r\n  address\t10.0.0.8/24  # ours\r\n"
        b"join=225.0.0.1, 225.0.0.2\r\nkey-file = \"my key\"\r\n"
        b"--gpsd 127.0.0.1:1\r\nset Jitter = 1ms")
    status = alone.start_bare(0, "--protocol=smf", "--config", "folder/conf", "--join", GROUP,
                              "--position=-3,4.5").status()
    assert [status[key] for key in ("protocol", "address", "authenticated", "x", "y")] == [
        "smf", "10.0.0.8", True, -3, 4.5]
    assert groups(alone, 0) == {"225.0.0.1", "225.0.0.2", GROUP}


def test_the_example_configuration_is_accepted(alone):
    Path("manetcastd.conf").write_text((ROOT / "bindings/linux/manetcastd.conf").read_text())
    Path("manetcastd.key").write_text("x" * 44)
    done = alone.run(0, BIN / "manetcastd", "--config=manetcastd.conf", "--interface=air0",
                     "--check")
    assert done.returncode == 0, done.stderr


def test_it_follows_a_mobility_file_from_the_epoch(alone):
    trace = write_trace([(5, 5), (0, 100)], [(10, 1, 3000, 4100, 5)])
    epoch = time.time() - 110
    alone.start(0, "--mobility", trace, "--node", 1, "--epoch", epoch, "--clock-offset", 777)
    earliest, status, latest = time.time(), alone.status(0), time.time()
    assert 3 * (earliest - epoch - 10) - 0.01 <= status["x"] <= 3 * (latest - epoch - 10) + 0.01
    assert (status["y"], status["vx"],
            status["vy"]) == pytest.approx((100 + status["x"] * 4 / 3, 3, 4))


@pytest.mark.parametrize("elapsed, state", [(-50, "absent"), (10, "absent"), (150, "routing"),
                                            (350, "absent")])
def test_a_vehicle_routes_only_while_it_is_on_the_road(alone, elapsed, state):
    car = '<vehicle id="b" x="1" y="1"/>'
    Path("fcd.xml").write_text("<fcd-export>" + "".join(
        f'<timestep time="{at}"><vehicle id="a" x="0" y="0"/>{car * (at in (100, 200))}</timestep>'
        for at in range(0, 500, 100)) + "</fcd-export>")
    alone.start(0, "--mobility", "fcd.xml", "--node", 1, "--epoch", time.time() - elapsed)
    assert alone.status(0)["state"] == state


def test_it_takes_fixes_from_gpsd_and_connects_again(alone):
    gpsd = alone[0].socket(kind=socket.SOCK_STREAM)
    gpsd.bind(("127.0.0.1", 2947))
    gpsd.settimeout(20)
    daemon = alone.start(0, "--gpsd", "127.0.0.1:2947")
    wait_for(lambda: "trying again" in daemon.log.read_text())
    assert alone.status(0)["x"] is None
    gpsd.listen()

    with gpsd.accept()[0] as client:
        assert client.recv(99).startswith(b'?WATCH={"enable":true,"json":true}')
        client.sendall(b'{"class":"SKY","mode":3,"lat":1,"lon":1}\n' + b"x" * 20000 + b'\n'
                       b'{"class":"TPV","mode":1,"lat":2,"lon":2}\n{"class":"TPV","mode":3}\n'
                       b'{"class":"TPV","mode":2,"lat":60.01,')
        time.sleep(0.1)
        client.sendall(b'"lon":-3.02}\r\n')
        status = wait_for(lambda: (now := alone.status(0))["x"] is not None and now)

    # At 60 N on WGS 84 a degree is 111,412 m northwards and 55,800 m eastwards.
    assert (status["x"], status["y"]) == pytest.approx((-1116, 1114.12), abs=0.5)
    assert "--origin 60,-3" in daemon.log.read_text()
    with gpsd.accept()[0] as client:
        client.sendall(
            b'{"class": "TPV", "mode": 3, "lat": 60, "lon": -3, "speed": 2, "track": 30}\n')
        status = wait_for(lambda: (now := alone.status(0))["vx"] and now)
    assert (status["vx"], status["vy"]) == pytest.approx((1, 3 ** 0.5))
    assert status["y"] == pytest.approx(status["x"] * 3 ** 0.5, abs=1e-6)


def test_it_reads_the_battery_as_it_changes(alone):
    charge = Path(alone.folder.name) / "capacity"
    charge.write_text("80\n")
    alone.start(0, "--battery", charge, "--user", "root")
    assert alone.status(0)["battery"] == 0.8
    charge.write_text("7\n")
    assert alone.status(0)["battery"] == 0.07


def test_a_clock_that_is_set_back_does_not_freeze_the_protocol():
    with Hosts("smf", [None]) as hosts:
        setting = Path(hosts.folder.name) / "clock"
        setting.write_text("+0")
        faked = {"LD_PRELOAD": glob.glob("/usr/lib/*/faketime/libfaketime.so.1")[0],
                 "FAKETIME_TIMESTAMP_FILE": str(setting), "FAKETIME_NO_CACHE": "1",
                 "FAKETIME_DISABLE_SHM": "1"}
        daemon = hosts.start(0, "--user", "root", env=os.environ | faked)
        for step in ("-3600", "+7200"):
            setting.with_suffix(".new").write_text(step)
            setting.with_suffix(".new").replace(setting)
            before = hosts.count(0, "beacon_tx_packets")
            wait_for(lambda: hosts.count(0, "beacon_tx_packets") > before + 1)
        assert daemon.log.read_text().count("the clock went back by 3") == 1


@pytest.mark.parametrize("near, far", [(1, 2), (2, 1)])
def test_without_signal_strength_lsmrm_prefers_the_nearer_relay_by_position(near, far):
    with Hosts("lsmrm", [None] * 4) as hosts:
        hosts.keep_apart(0, 3)
        for node, place in {0: "0,0", near: "240,20", far: "170,-20", 3: "400,0"}.items():
            hosts.start(node, "--position", place, *(["--join", GROUP] if node == 3 else []))
        keep_sending(hosts, GROUP, lambda: hosts.count(3, "delivered_datagrams") >= 10)
        assert hosts.count(near, "data_tx_packets") > hosts.count(far, "data_tx_packets") + 5
        distances = {row["address"]: row["distance_m"] for row in hosts.status(3)["neighbours"]}
        assert distances == {address_of(near): 161.2, address_of(far): 230.9}


@pytest.mark.parametrize("protocol, listeners", [("bemrp", 1), ("maodv", 0)])
def test_only_a_protocol_that_overhears_makes_the_interface_promiscuous(protocol, listeners):
    with Hosts(protocol, [None]) as hosts:
        shown = hosts.start_all().run(0, "ip", "-details", "link", "show", "air0").stdout
        assert f"promiscuity {listeners} " in shown
