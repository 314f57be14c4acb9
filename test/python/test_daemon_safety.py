# SPDX-License-Identifier: GPL-2.0-only
"""What manetcastd refuses to hear, and the rights that it gives up."""

import os
import random
import socket
import subprocess
import time
from pathlib import Path

import pytest

from hosts import (EVERYONE, GROUP, SECRET, Hosts, address_of, checksum, drain, flood_data, listen,
                   needs_namespaces, seal, udp, wait_for, write_key)
from manetcast.emulation.capture import Capture

pytestmark = needs_namespaces

PEER = address_of(1)


@pytest.fixture
def hosts():
    with Hosts("flood", [None, None]) as made:
        yield made


def sealed(sequence, text, counter, source=PEER, secret=SECRET):
    return udp(source, EVERYONE, seal(source, EVERYONE, flood_data(source, sequence, text), counter,
                                      secret))


def guard(hosts, *arguments):
    hosts.start(0, "--key-file", write_key(), "--join", GROUP, "--set", "Jitter=0", *arguments)
    return listen(hosts[0])


def heard_after(hosts, receiver, *packets):
    """What the application gets of these. A last, good frame shows that all were handled."""
    hosts.inject(1, *packets, sealed(random.getrandbits(32), b"end", time.time_ns(), "10.0.0.99"))
    return list(iter(lambda: receiver.recv(999), b"end"))


def test_every_altered_bit_is_caught(hosts):
    receiver = guard(hosts)
    content = seal(PEER, EVERYONE, flood_data(PEER, 1), time.time_ns())
    altered = [udp(PEER, EVERYONE,
                   content[:at] + bytes([content[at] ^ 1 << at % 8]) + content[at + 1:])
               for at in range(len(content))]
    others = [udp("10.0.0.7", EVERYONE, content), udp(PEER, address_of(0), content),
              udp(PEER, EVERYONE, content + b"x"), udp(PEER, EVERYONE, flood_data(PEER, 1)),
              sealed(1, b"hello", time.time_ns(), secret=b"another secret altogether")]
    assert heard_after(hosts, receiver, *altered, *others) == []
    assert hosts.count(0, "malformed_frames") == 1  # the envelope with no flag left
    assert hosts.count(0, "forged_frames") == len(altered) + len(others) - 1
    assert [row["address"] for row in hosts.status(0)["neighbours"]] == ["10.0.0.99"]
    assert heard_after(hosts, receiver, udp(PEER, EVERYONE, content)) == [b"hello"]


def test_a_counter_is_accepted_once_even_out_of_order(hosts):
    receiver = guard(hosts)
    now = time.time_ns()
    counters = [5, 3, 4, 3, 5, *range(10, 40), 6, 39, 30]
    frames = [sealed(n, b"%d" % counter, now + counter) for n, counter in enumerate(counters)]
    assert list(map(int, heard_after(hosts, receiver, *frames))) == [5, 3, 4, *range(10, 40)]
    assert hosts.count(0, "replayed_frames") == 5


def test_a_restart_does_not_let_old_frames_in_again(hosts):
    receiver = guard(hosts, "--clock-tolerance", 1000)
    frame = sealed(1, b"once", time.time_ns())
    assert heard_after(hosts, receiver, frame) == [b"once"]
    receiver.close()
    hosts.daemons[0].kill()
    assert heard_after(hosts, guard(hosts, "--clock-tolerance", 1000), frame) == []
    assert "before this daemon started" in hosts.daemons[0].log.read_text()
    assert hosts.count(0, "replayed_frames") == 1


def test_nor_does_a_full_table(hosts):
    receiver = guard(hosts, "--clock-tolerance", 1000)
    frame = sealed(1, b"once", time.time_ns())
    assert heard_after(hosts, receiver, frame) == [b"once"]
    for block in range(1, 12):
        heard_after(hosts, receiver, *(sealed(1, b"", time.time_ns(), f"10.1.{block}.{n}")
                                       for n in range(1, 101)))
    neighbours = [row["address"] for row in hosts.status(0)["neighbours"]]
    assert len(neighbours) == 1024 and PEER not in neighbours
    assert heard_after(hosts, receiver, frame) == []
    assert hosts.count(0, "replayed_frames") == 1


@pytest.mark.parametrize("offset, tolerance, passes", [(3, 5, True), (30, 5, False), (30, 60, True),
                                                       (-30, 5, False), (-1.5, 5, True)])
def test_a_key_needs_clocks_within_the_tolerance(hosts, offset, tolerance, passes):
    receiver = guard(hosts, "--clock-tolerance", tolerance)
    from_windows = b"\xef\xbb\xbf" + SECRET.replace(b"\n", b"\r\n") + b" \r\n"
    hosts.start(1, "--key-file", write_key(from_windows, "copy"), "--clock-offset", offset)
    time.sleep(max(-offset, 0) if passes else 0)
    hosts[1].socket().sendto(b"skewed", (GROUP, 5000))
    if passes:
        assert receiver.recv(99) == b"skewed"
    else:
        wait_for(lambda: hosts.count(0, "stale_frames") == 1)
        assert drain(receiver) == [] and "clocks differ" in hosts.daemons[0].log.read_text()


@pytest.mark.parametrize("keyed", [False, True])
def test_the_daemon_sends_the_bytes_that_the_manual_gives(hosts, keyed):
    hosts.start(1, *(["--key-file", write_key()] if keyed else []))
    capture = Capture(hosts[0], "air0")
    hosts[1].socket().sendto(b"odd", (GROUP, 5000))
    packet = wait_for(lambda: capture.read() or capture.frames)[0][1][14:]
    assert packet[8:10] == bytes([1, 17]) and checksum(packet[:20]) == 0
    assert packet[12:24] == udp(PEER, EVERYONE, b"")[12:24]
    assert checksum(packet[12:20] + bytes([0, 17]) + packet[24:26] + packet[20:]) == 0
    content = packet[28 + 26 * keyed:]
    if keyed:
        counter = int.from_bytes(packet[30:38], "big")
        assert abs(counter - time.time_ns()) < 60e9
        assert packet[28:] == seal(PEER, EVERYONE, content, counter)
    assert content[:19] == flood_data(PEER, int.from_bytes(content[13:17], "big"))[:19]
    assert content.endswith(b"odd")


def test_malformed_frames_are_counted_and_do_no_harm(hosts):
    hosts.start(0, "--join", GROUP)
    receiver = listen(hosts[0])
    good = flood_data(PEER, 1)
    whole = udp(PEER, EVERYONE, good)
    bad = [udp(PEER, EVERYONE, good[:size]) for size in range(20)]
    bad += [udp(PEER, EVERYONE, head + good) for head in (b"\x81\x00", b"\x81\x04")]
    bad += [udp(PEER, EVERYONE, b"\x81\x03" + bytes(size)) for size in range(40)]
    bad += [udp(PEER, EVERYONE, good, udp_checksum=1), udp("0.0.0.0", EVERYONE, good),
            whole[:24] + b"\x00\x09" + whole[26:]]
    hosts.inject(1, *bad, whole)
    assert receiver.recv(99) == b"hello"
    assert hosts.count(0, "malformed_frames") == len(bad)


def test_a_datagram_for_another_address_never_reaches_the_kernel(hosts):
    hosts.start(0, "--join", GROUP)
    receiver = listen(hosts[0])
    hosts.inject(1, udp(PEER, EVERYONE, flood_data(PEER, 1, b"smuggled", address_of(0))),
                 udp(PEER, EVERYONE, flood_data(PEER, 2)[:-9]),
                 udp(PEER, EVERYONE, flood_data(PEER, 3)))
    assert receiver.recv(99) == b"hello"
    assert hosts.count(0, "undeliverable_datagrams") == 2


def test_it_listens_only_on_the_named_interface(hosts):
    hosts[1].configure(f"link add other type veth peer name other netns {hosts[0].path}",
                       "link set other up", others=[hosts[0]])
    hosts[0].configure("link set other up")
    hosts.start(0, "--join", GROUP)
    receiver = listen(hosts[0])
    with hosts[1].socket(socket.AF_PACKET) as link:
        link.sendto(udp(PEER, EVERYONE, flood_data(PEER, 1, b"aside")),
                    ("other", 0x0800, 0, 0, b"\xff" * 6))
    hosts.inject(1, udp(PEER, EVERYONE, flood_data(PEER, 2)))
    assert receiver.recv(99) == b"hello"
    assert hosts.count(0, "data_rx_packets") == 1
    sockets = hosts.run(0, "ss", "--no-header", "-tuanw").stdout.splitlines()
    assert sorted(row.split()[4] for row in sockets) == ["0.0.0.0%air0:6363", "0.0.0.0:5000"]


def test_a_plain_udp_socket_can_be_a_neighbour(hosts):
    for node in (0, 1):
        hosts[node].configure(f"address add 10.0.1.{node + 1}/24 broadcast + dev air0")
    hosts.start(0, "--join", GROUP)
    receiver, sender = listen(hosts[0]), hosts[1].socket()
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    sender.sendto(flood_data(PEER, 1), ("10.0.1.255", 6363))
    assert receiver.recv(99) == b"hello"

    # The kernel's "port unreachable" would fail the second of these.
    sender.connect(("10.0.1.1", 6363))
    for count in (1, 2):
        sender.send(b"nonsense")
        wait_for(lambda: hosts.count(0, "malformed_frames") == count)


def rights(daemon):
    lines = Path(f"/proc/{daemon.process.pid}/status").read_text().splitlines()
    return {name: value.split() for name, value in (line.split(":", 1) for line in lines)}


needs_other_users = pytest.mark.skipif(
    Path("/proc/self/uid_map").read_text().split()[2:] == ["1"], reason="there is only one user")


@needs_other_users
@pytest.mark.parametrize("arguments, user", [((), "65534"), (("--user", "root"), "0")])
def test_it_gives_up_root(hosts, arguments, user):
    held = rights(hosts.start(0, *arguments, extra_groups=[] if user == "0" else [4]))
    assert held["Uid"] == held["Gid"] == [user] * 4 and held["Groups"] == []
    assert held["CapEff"] == held["CapPrm"] == ["0" * 16] and held["NoNewPrivs"] == ["1"]


@needs_other_users
def test_another_user_gets_no_status_and_cannot_start_one(hosts):
    program = os.open(os.readlink(f"/proc/{hosts.start(0).process.pid}/exe"), os.O_RDONLY)

    # Run through a descriptor, the program need not lie where that user can reach it.
    stranger = ["setpriv", "--reuid=4321", "--regid=4321", "--clear-groups", "/proc/self/fd/0"]
    for arguments, cause in (["--status"], "only root"), (
            ["--protocol=flood", "--interface=air0", "--address=10.0.0.9/8"], "needs root"):
        process = hosts[0].start([*stranger, *arguments], stdin=program, stderr=subprocess.PIPE,
                                 text=True)
        assert cause in process.communicate()[1] and process.returncode == 1
