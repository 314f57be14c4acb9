# SPDX-License-Identifier: GPL-2.0-only
"""manetcastd under load, in namespaces of the benchmark's own: good packets, and bad ones."""

import contextlib
import os
import random
import re
import socket
import struct
import subprocess
import time
from pathlib import Path
from typing import Callable, Iterable, Iterator

from manetcast.emulation.daemon import Daemon, address_of
from manetcast.emulation.namespaces import INTERFACE, Namespace, Network
from manetcast.emulation.traffic import join
from manetcast.programs import find_built

from runs import print_table

GROUP = "225.1.2.4"
PORT = 5000
RATE = 25_000
SECONDS = 4
MALFORMED = 1_000_000
SOURCES = 100_000

# The addresses in the messages of test/core/golden, whose sender is the second.
NODES = [bytes([10, 0, 0, n]) for n in (1, 2, 3, 4)]


def list_protocols() -> dict[str, bool]:
    """Whether each is multicast."""
    listed = subprocess.check_output([find_built("manetcast-sim"), "--listProtocols"], text=True)
    rows = [line.split() for line in listed.splitlines()]
    return {row[0]: row[1] == "multicast" for row in rows
            if row[0] not in ("aodv", "olsr", "dsdv", "dsr")}


def peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def offer(sender: socket.socket, destination: str, rate: float, count: int) -> float:
    """Returns the seconds that it took."""
    sender.connect((destination, PORT))
    began, sent, content = time.perf_counter(), 0, bytes(512)
    while sent < count:
        for sent in range(sent + 1, min(int((time.perf_counter() - began) * rate), count) + 1):
            sender.send(content)
        time.sleep(0.0005)
    return time.perf_counter() - began


@contextlib.contextmanager
def share_cores(relay: int, *ends: int) -> Iterator[None]:
    """The relay and the sender get one core, and the ends the rest, which balances two cores."""
    cores = os.sched_getaffinity(0)
    for pid in (0, relay):
        os.sched_setaffinity(pid, {max(cores)})
    for pid in ends:
        os.sched_setaffinity(pid, cores - {max(cores)} or cores)
    yield
    os.sched_setaffinity(0, cores)


def socat_cost() -> float:
    """The processor time that a plain UDP relay takes for a packet."""
    with Network(3) as network:
        for node, host in enumerate(network.hosts):
            host.configure(f"address add {address_of(node)}/24 dev {INTERFACE}")
        with network.hosts[2].socket() as sink, network.hosts[0].socket() as sender:
            sink.bind(("", PORT))
            relay = network.hosts[1].start(["socat", "-u", f"UDP4-RECV:{PORT},rcvbuf=4000000",
                                            f"UDP4-SENDTO:{address_of(2)}:{PORT}"])
            time.sleep(0.5)
            with share_cores(relay.pid):
                offer(sender, address_of(1), RATE, RATE * SECONDS)
            counts = Path(f"/proc/{relay.pid}/net/snmp").read_text()
            return cpu_seconds(relay.pid) / int(re.findall(r"Udp: (\d+)", counts)[0])


def forward(protocol: str, multicast: bool, work: Path, *more: str) -> tuple[float, float, float,
                                                                             float]:
    """Packets a second through the middle of three hosts, their share, its time for one, its MB."""
    with Network(3) as network:
        network.hub.configure(*(f"link set port{end} type bridge_slave isolated on"
                                for end in (0, 2)))
        daemons = [Daemon(host, [f"--protocol={protocol}", f"--address={address_of(node)}/24",
                                 f"--position={200 * node},0", *more],
                          work / f"{node}.log") for node, host in enumerate(network.hosts)]
        for daemon in daemons:
            daemon.wait_until_ready()
        last = network.hosts[2]
        with join(last, GROUP) if multicast else last.socket() as sink, \
                network.hosts[0].socket() as sender:
            sink.bind(("", PORT))
            destination = GROUP if multicast else address_of(2)

            def delivered() -> int:
                return int(daemons[2].status()["counters"]["delivered_datagrams"])

            while delivered() < 20:
                offer(sender, destination, 20, 10)
            time.sleep(0.2)
            relay = daemons[1].process.pid
            before, used = delivered(), cpu_seconds(relay)
            with share_cores(relay, daemons[0].process.pid, daemons[2].process.pid):
                seconds = offer(sender, destination, RATE, RATE * SECONDS)
            time.sleep(0.05)
            count = delivered() - before
            return (count / (seconds + 0.05), count / RATE / SECONDS,
                    (cpu_seconds(relay) - used) / count, peak_megabytes(relay))


def compare_forwarding(work: Path) -> None:
    (work / "key").touch(0o600)
    (work / "key").write_bytes(os.urandom(32).hex().encode())
    reference = socat_cost()
    rows = []
    for protocol, multicast in list_protocols().items():
        for keyed in (False, True) if protocol in ("flood", "lpbr") else (False,):
            rate, share, cost, megabytes = forward(protocol, multicast, work,
                                                   *[f"--key-file={work}/key"] * keyed)
            rows.append((protocol + ", with a key" * keyed, f"{rate:.0f}", f"{share:.3f}",
                         f"{cost * 1e6:.1f}", f"{cost / reference:.1f}", f"{megabytes:.1f}"))
    print_table(f"A relay that is offered {RATE} packets of 512 B a second",
                ["Protocol", "Packets/s", "Share", "us each", "Times socat's", "Peak MB"], rows)


def wrap(source: bytes, destination: bytes, payload: bytes) -> bytes:
    start = struct.pack(">BBHIBB", 0x45, 0, 28 + len(payload), 0, 1, 17)
    total = sum(struct.unpack(">9H", start + source + destination))
    return (start + struct.pack(">H", -total % 0xffff) + source + destination
            + struct.pack(">HHHH", 6363, 6363, 8 + len(payload), 0) + payload)


def sample_frames(protocol: str) -> list[bytes]:
    printed = subprocess.run([find_built("manetcast-golden"), "--print"], capture_output=True,
                             text=True).stdout
    datagram = wrap(NODES[0], socket.inet_aton(GROUP), bytes(1300))
    return [bytes.fromhex(message) + datagram * int(has_datagram) for message, has_datagram
            in re.findall(rf"(?m)^frame {protocol} \S+ (\w+) (\d)$", printed)]


def malformed(samples: list[bytes]) -> Iterator[bytes]:
    """Real messages with a wrong body under a right header, and noise."""
    draw = random.Random(1)
    for _ in range(MALFORMED):
        sample = draw.choice(samples)
        length = int.from_bytes(sample[3:5], "big")
        body = draw.choice([sample[5:length][:draw.randrange(length)][:-1] or b"?",
                            sample[5:length] + draw.randbytes(draw.randint(1, 3)),
                            draw.randbytes(draw.randrange(200))])
        payload = sample[:3] + struct.pack(">H", 5 + len(body)) + body + sample[length:length + 40]
        yield wrap(NODES[1], draw.choice([NODES[0], b"\xff" * 4]),
                   payload if draw.random() < 0.9 else draw.randbytes(draw.randrange(100)))


def made_up(samples: list[bytes], first: int, count: int) -> Iterator[bytes]:
    """Well-formed messages, three from each source, that name ever new nodes and groups."""
    draw = random.Random(first)
    for number in range(first, first + count):
        names = [bytes([10, 64 * place + (number >> 16) + 1, number >> 8 & 255, number & 255])
                 for place in range(4)]
        names[draw.choice([0, 2, 3])] = NODES[0]
        group = draw.choice([socket.inet_aton(GROUP), b"\xe2" + names[1][1:]])
        for sample in draw.choices(samples, k=3):
            for old, new in [*zip(NODES, names), (socket.inet_aton(GROUP), group)]:
                sample = sample.replace(old, new)
            yield wrap(names[1], draw.choice([NODES[0], b"\xff" * 4]), sample)


def pour(host: Namespace, daemon: Daemon, packets: Iterable[bytes]) -> None:
    """Only as fast as the daemon reads, so that it sees them all."""
    queue = Path(f"/proc/{daemon.process.pid}/net/packet")
    with host.socket(socket.AF_PACKET) as link:
        for number, packet in enumerate(packets):
            link.sendto(packet, (INTERFACE, 0x0800, 0, 0, b"\xff" * 6))
            while number % 500 == 0 and int(queue.read_text().split()[-3]) > 500_000:
                daemon.check_running()
                time.sleep(0.001)
    time.sleep(0.3)


def withstand(protocol: str, multicast: bool, work: Path) -> list[object]:
    samples = sample_frames(protocol)
    stages: list[Callable[[], Iterator[bytes]]] = [
        lambda: malformed(samples), lambda: made_up(samples, 0, SOURCES),
        lambda: made_up(samples, SOURCES, SOURCES)]
    with Network(2) as network:
        daemon = Daemon(network.hosts[0], [f"--protocol={protocol}", "--address=10.0.0.1/24",
                                           "--position=0,0", *[f"--join={GROUP}"] * multicast],
                        work / "log")
        daemon.wait_until_ready()
        peaks = []
        for stage in stages:
            pour(network.hosts[1], daemon, stage())
            daemon.check_running()
            peaks.append(peak_megabytes(daemon.process.pid))
        status = daemon.status()
    return [protocol, status["protocol_counters"]["malformed_frames"],
            status["counters"]["overrun_frames"], *(f"{peak:.1f}" for peak in peaks),
            f"{peaks[2] / peaks[1]:.2f}"]


def compare_bad_frames(work: Path) -> None:
    rows = [withstand(name, multicast, work) for name, multicast in list_protocols().items()]
    print_table(f"Peak MB after {MALFORMED} malformed frames, {SOURCES} made-up sources, and as"
                " many again",
                ["Protocol", "Refused", "Unread", "Malformed", "Sources", "More", "Ratio"], rows)
