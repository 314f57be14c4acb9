# SPDX-License-Identifier: GPL-2.0-only
"""Daemons in namespaces that a test makes, and frames built from the manual alone."""

import hashlib
import itertools
import socket
import struct
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import conftest  # noqa: F401 (it puts the package on the path)
from manetcast import InputError
from manetcast.emulation.daemon import Daemon, address_of
from manetcast.emulation.namespaces import INTERFACE, Network

GROUP = "225.1.2.4"
EVERYONE = "255.255.255.255"
SECRET = b"a secret of two lines,\nwhich the tests share"


def _obstacle():
    try:
        Network(1).close()
    except Exception as error:
        if not isinstance(error, InputError) and "Operation not" not in str(error):
            raise
        return str(error)


_OBSTACLE = _obstacle()
needs_namespaces = pytest.mark.skipif(bool(_OBSTACLE), reason=str(_OBSTACLE))


class Hosts:
    """Node i has the address 10.0.0.(i + 1). With places, the daemons emulate a range of 250 m."""

    def __init__(self, protocol, places):
        self.protocol, self.places = protocol, places
        self.network = Network(len(places))
        self.folder = tempfile.TemporaryDirectory()
        self.daemons = {}
        self.logs = (Path(self.folder.name) / f"{n}.log" for n in itertools.count())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.network.close()
        self.folder.cleanup()

    def __getitem__(self, node):
        return self.network.hosts[node]

    def start_bare(self, node, *arguments, **options):
        self.daemons[node] = Daemon(self[node], list(map(str, arguments)), next(self.logs),
                                    **options)
        self.daemons[node].wait_until_ready()
        return self.daemons[node]

    def start(self, node, *arguments, **options):
        place = self.places[node]
        emulated = ["--position", "{},{}".format(*place), "--emulate-range", 250] if place else []
        return self.start_bare(node, "--protocol", self.protocol, "--address",
                               f"{address_of(node)}/24", *emulated, *arguments, **options)

    def start_all(self, *arguments):
        for node in range(len(self.places)):
            self.start(node, *arguments)
        return self

    def keep_apart(self, *nodes):
        """The bridge passes nothing among these."""
        self.network.hub.configure(*(f"link set port{node} type bridge_slave isolated on"
                                     for node in nodes))

    def status(self, node):
        return self.daemons[node].status()

    def count(self, node, name):
        status = self.status(node)
        return (status["counters"] | status["protocol_counters"])[name]

    def run(self, node, *command, timeout=60):
        process = self[node].start(list(map(str, command)), stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, text=True)
        output, errors = process.communicate(timeout=timeout)
        return subprocess.CompletedProcess(command, process.returncode, output, errors)

    def inject(self, node, *packets):
        """Puts IP packets on the bridge from this host."""
        with self[node].socket(socket.AF_PACKET) as link:
            for packet in packets:
                link.sendto(packet, (INTERFACE, 0x0800, 0, 0, b"\xff" * 6))


def line(count):
    return [(200 * node, 0) for node in range(count)]


def wait_for(condition, seconds=20, pause=0.05):
    """The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up on line {condition.__code__.co_firstlineno}"
        time.sleep(pause)
    return result


def side_by_side(scene, names):
    """Scenes mostly wait, so all run at once. Each name's result() raises what its scene did."""
    with ThreadPoolExecutor(len(names)) as threads:
        return {name: threads.submit(scene, name) for name in names}


def checksum(content):
    total = sum(struct.unpack(f">{(len(content) + 1) // 2}H", content + bytes(len(content) % 2)))
    return 0xffff - (total - 1) % 0xffff - 1


def udp(source, destination, payload, port=6363, ttl=1, udp_checksum=0):
    header = struct.pack(">BBHHHBBH4s4s", 0x45, 0, 28 + len(payload), 0, 0, ttl, 17, 0,
                         socket.inet_aton(source), socket.inet_aton(destination))
    return (header[:10] + struct.pack(">H", checksum(header)) + header[12:]
            + struct.pack(">HHHH", port, port, 8 + len(payload), udp_checksum) + payload)


def flood_data(origin, sequence, text=b"hello", addressed_to=GROUP):
    """flood's DATA for GROUP, with a datagram for port 5000 behind it."""
    return (struct.pack(">BBBH4s4sIBB", 1, 1, 1, 19, socket.inet_aton(origin),
                        socket.inet_aton(GROUP), sequence, 64, 1)
            + udp(origin, addressed_to, text, port=5000, ttl=64))


def seal(source, destination, content, counter, secret=SECRET):
    key = hashlib.blake2b(secret, digest_size=32).digest()
    head = struct.pack(">BBQ", 0x81, 2, counter)
    ends = socket.inet_aton(source) + socket.inet_aton(destination)
    return head + hashlib.blake2b(ends + head + content, key=key, digest_size=16).digest() + content


def write_key(content=SECRET + b"\n", name="key"):
    Path(name).write_bytes(content)
    Path(name).chmod(0o600)
    return Path(name).resolve()


def listen(host, group=GROUP, port=5000):
    receiver = host.socket()
    receiver.bind(("", port))
    receiver.settimeout(20)
    if group:
        receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                            socket.inet_aton(group) + bytes(4))
    return receiver


def drain(receiver):
    texts = []
    receiver.setblocking(False)
    try:
        while True:
            texts.append(receiver.recv(65535))
    except BlockingIOError:
        receiver.settimeout(20)
    return texts
