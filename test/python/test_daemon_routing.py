# SPDX-License-Identifier: GPL-2.0-only
"""Ordinary programs over manetcastd, under every protocol."""

import os
import random
import socket
import subprocess
import time
from pathlib import Path

import pytest

from conftest import MULTICAST, PROTOCOLS
from hosts import (GROUP, INTERFACE, Hosts, address_of, drain, line, listen, needs_namespaces,
                   side_by_side, wait_for)

pytestmark = needs_namespaces

# Node 0 reaches node 3 through 1 or through 2.
DIAMOND = [(0, 0), (200, 60), (200, -60), (400, 0)]

# Some protocols look for a lost receiver less and less often.
PATIENCE = 90


def multicast_with_socat(hosts):
    """Neither socat is told of the daemon, and the sender keeps the default TTL of 1."""
    heard = Path(hosts.folder.name) / "heard"
    with heard.open("w") as output:
        hosts[3].start(["socat", "-u", f"UDP4-RECV:5000,ip-add-membership={GROUP}:0.0.0.0", "-"],
                       stdout=output)
    sender = hosts[0].start(["socat", "-u", "-", f"UDP4-DATAGRAM:{GROUP}:5000"],
                            stdin=subprocess.PIPE, bufsize=0)
    sent = []

    def twenty_in_a_row():
        sent.append(f"line-{len(sent)}")
        sender.stdin.write(f"{sent[-1]}\n".encode())
        return len(sent) > 25 and set(sent[-25:-5]) <= set(heard.read_text().split())

    with sender.stdin:
        wait_for(twenty_in_a_row, PATIENCE, pause=0.1)
    lines = heard.read_text().split()
    assert len(lines) == len(set(lines))


def ping_and_tcp(hosts):
    pinged = hosts.run(0, "ping", "-c", 5, "-i", 0.2, "-w", 30, address_of(3))
    assert pinged.returncode == 0, pinged
    assert "ttl=62" in pinged.stdout and "DUP" not in pinged.stdout
    sent, got = (Path(hosts.folder.name) / name for name in ("sent", "got"))
    sent.write_bytes(random.Random(1).randbytes(1_000_000))
    server = hosts[3].start(["socat", "-u", "TCP4-LISTEN:5001", f"CREATE:{got}"])
    client = hosts.run(0, "socat", "-u", f"OPEN:{sent}", f"TCP4:{address_of(3)}:5001,retry=20")
    assert (client.returncode, server.wait(60)) == (0, 0)
    assert got.read_bytes() == sent.read_bytes()


def cross_a_chain(protocol):
    with Hosts(protocol, line(4)) as hosts:
        hosts.start_all()
        (multicast_with_socat if protocol in MULTICAST else ping_and_tcp)(hosts)
        for node in range(4):
            assert hosts.count(node, "malformed_frames") == 0
        assert [row["address"] for row in hosts.status(3)["neighbours"]] == [address_of(2)]
        assert hosts.count(1, "data_tx_packets") > 0 and hosts.count(2, "data_tx_packets") > 0


class Stream:
    """Ten packets a second from the first host to the last, while a test waits for something."""

    def __init__(self, hosts, size=0):
        self.size = size
        multicast, last = hosts.protocol in MULTICAST, len(hosts.places) - 1
        self.receiver = listen(hosts[last], GROUP if multicast else None)
        self.sender = hosts[0].socket()
        self.sender.connect((GROUP if multicast else address_of(last), 5000))
        self.sent, self.heard = 0, []

    def send(self):
        self.sent += 1
        self.sender.send(str(self.sent).ljust(self.size).encode())
        time.sleep(0.1)
        self.heard += map(int, drain(self.receiver))
        assert len(self.heard) == len(set(self.heard))

    def wait_until_it_flows(self):
        first = self.sent

        def ten_in_a_row():
            self.send()
            return self.sent > first + 12 and set(range(self.sent - 12,
                                                        self.sent - 2)) <= set(self.heard)

        wait_for(ten_in_a_row, PATIENCE, pause=0)


@pytest.mark.parametrize("protocol", ["flood", "lpbr"])
def test_a_relay_with_a_smaller_mtu_sends_fragments(protocol):
    with Hosts(protocol, line(3)) as hosts:
        # Virtual Ethernet would also refuse to receive the large frames, so the MTU is put back.
        hosts[1].configure(f"link set {INTERFACE} mtu 1000")
        hosts.start_all()
        hosts[1].configure(f"link set {INTERFACE} mtu 1500")
        stream = Stream(hosts, size=1300)
        stream.wait_until_it_flows()
        assert hosts.count(1, "data_tx_packets") > hosts.count(0, "data_tx_packets") * 1.5
        assert hosts.count(2, "malformed_frames") == 0


def lose_and_regain_a_relay(protocol):
    with Hosts(protocol, DIAMOND) as hosts:
        stream = Stream(hosts.start_all())
        stream.wait_until_it_flows()
        before = {node: hosts.count(node, "data_tx_packets") for node in (1, 2)}
        stream.wait_until_it_flows()
        spare, busy = sorted(before, key=lambda n: hosts.count(n, "data_tx_packets") - before[n])
        hosts.daemons[busy].kill()
        stream.wait_until_it_flows()

        hosts.start(busy)
        hosts.daemons[spare].kill()
        stream.wait_until_it_flows()
        assert hosts.count(busy, "data_tx_packets") >= 10


def cross_a_wire_with_skewed_clocks(protocol):
    """The clocks are minutes apart, and the bridge, not the daemons, makes the chain."""
    with Hosts(protocol, [None] * 4) as hosts:
        rules = "".join(f"iifname port{a} oifname port{b} drop; "
                        for a in range(4) for b in range(4) if abs(a - b) > 1)
        table = f"table bridge t {{ chain c {{ type filter hook forward priority 0; {rules} }}; }}"
        if hosts.network.hub.start(["/usr/sbin/nft", table]).wait() != 0:
            pytest.skip("the kernel cannot filter a bridge")
        for node, offset in enumerate([200, -100, 300, -250]):
            hosts.start(node, "--clock-offset", offset, "--position", f"{200 * node},0")
        Stream(hosts).wait_until_it_flows()
        assert hosts.count(2, "data_tx_packets") >= 10
        assert "energy" not in hosts.status(0)


SCENES = [cross_a_chain, lose_and_regain_a_relay, cross_a_wire_with_skewed_clocks]


@pytest.fixture(scope="module")
def outcomes(request):
    wanted = [tuple(item.callspec.params[name] for name in ("scene", "protocol"))
              for item in request.session.items if item.originalname == "test_scene"]
    return side_by_side(lambda pair: pair[0](pair[1]), wanted)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("scene", SCENES)
def test_scene(outcomes, scene, protocol):
    outcomes[scene, protocol].result()


def test_a_datagram_larger_than_a_frame_arrives_whole():
    content = os.urandom(9000)
    with Hosts("flood", line(3)) as hosts:
        receiver = listen(hosts.start_all("--join", GROUP)[2])
        hosts[0].socket().sendto(content, (GROUP, 5000))
        assert receiver.recv(65535) == content


@pytest.mark.parametrize("ttl, limit, reached", [(1, 64, 3), (1, 1, 1), (2, 64, 2), (3, 1, 3)])
def test_only_a_ttl_of_one_is_replaced_by_the_hop_limit(ttl, limit, reached):
    with Hosts("flood", line(4)) as hosts:
        hosts.start_all("--join", GROUP, "--hop-limit", limit)
        receivers = [listen(hosts[node]) for node in (1, 2, 3)]
        sender = hosts[0].socket()
        for text, each in ((b"tried", ttl), (b"last", 9)):
            sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, each)
            sender.sendto(text, (GROUP, 5000))
            time.sleep(0.3)
        assert [r.recv(99) for r in receivers] == [b"tried"] * reached + [b"last"] * (3 - reached)


def test_a_multicast_and_a_unicast_daemon_share_an_interface():
    with Hosts("lpbr", line(3)) as hosts:
        for node, place in enumerate(hosts.places):
            hosts[node].configure(f"address add {address_of(node)}/24 dev air0")
            hosts[node].call(lambda: Path("/proc/sys/net/ipv4/conf/all/rp_filter").write_text("1"))
            emulated = "--position", "{},{}".format(*place), "--emulate-range", 250
            hosts.start_bare(node, "--protocol=odmrp", f"--address=10.0.1.{node + 1}/24", *emulated,
                             tun="mc1")
            hosts.start_bare(node, "--protocol=lpbr", *emulated)
        assert "ttl=63" in hosts.run(0, "ping", "-c", 1, "-w", 30, address_of(2)).stdout
        hosts.protocol = "odmrp"
        Stream(hosts).wait_until_it_flows()
        assert hosts.count(1, "other_protocol_frames") > 0
        assert hosts.count(1, "malformed_frames") == 0


def test_a_multicast_daemon_can_take_the_interfaces_address():
    with Hosts("flood", [None, None]) as hosts:
        for node in (0, 1):
            hosts[node].configure(f"address add {address_of(node)}/24 dev air0")
            hosts[node].call(lambda: Path("/proc/sys/net/ipv4/conf/all/rp_filter").write_text("1"))
            hosts.start_bare(node, "--protocol=flood")
        Stream(hosts).wait_until_it_flows()
        assert hosts.count(1, "delivered_datagrams") >= 10
        assert hosts.run(0, "ping", "-c", 1, "-w", 30, address_of(1)).returncode == 0


def test_a_unicast_daemon_that_gets_multicast_says_what_to_do():
    with Hosts("lpbr", [None]) as hosts:
        daemon = hosts.start(0)
        sender = hosts[0].socket()
        sender.bind((address_of(0), 0))
        sender.sendto(b"astray", (GROUP, 5000))
        wait_for(lambda: "--address of its own" in daemon.log.read_text())
