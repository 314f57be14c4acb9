# SPDX-License-Identifier: GPL-2.0-only
"""The hosts' applications: ordinary UDP sockets that know nothing of the daemons."""

import contextlib
import functools
import selectors
import socket
import struct
import time
from dataclasses import dataclass
from typing import Sequence

from .capture import Capture, enlarge_queue
from .namespaces import Namespace
from .plan import NUMBER_SIZE, Packet

_PORT = 9
_TTL = 64
_IP_RECVTTL = 12
_SO_TIMESTAMPNS = 35


@dataclass(frozen=True)
class Arrival:
    number: int
    node: int
    delay: float
    hops: int


def join(host: Namespace, group: str) -> socket.socket:
    """The host is a member until this socket is closed."""
    member = host.socket()
    member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                      socket.inet_aton(group) + bytes(4))
    return member


class Traffic:
    def __init__(self, hosts: Sequence[Namespace], packet_size: int) -> None:
        self.arrivals: list[Arrival] = []
        self._hosts, self._packet_size = hosts, packet_size
        self._sent_at: list[float] = []
        self._memberships: dict[tuple[int, str], socket.socket] = {}
        self._selector = selectors.DefaultSelector()
        self._sockets = [self._listen(node) for node in range(len(hosts))]

    def _listen(self, node: int) -> socket.socket:
        opened = self._hosts[node].socket()
        for option, value in ((socket.IP_MULTICAST_LOOP, 0), (socket.IP_MULTICAST_TTL, _TTL),
                              (socket.IP_TTL, _TTL), (_IP_RECVTTL, 1)):
            opened.setsockopt(socket.IPPROTO_IP, option, value)
        opened.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        enlarge_queue(opened)
        opened.bind(("", _PORT))
        opened.setblocking(False)
        self._selector.register(opened, selectors.EVENT_READ,
                                functools.partial(self._receive, node))
        return opened

    def _receive(self, node: int) -> None:
        start, details, _, _ = self._sockets[node].recvmsg(NUMBER_SIZE, 256)
        by_level = {level: data for level, _, data in details}
        seconds, nanoseconds = struct.unpack("ll", by_level[socket.SOL_SOCKET])
        ttl, = struct.unpack("i", by_level[socket.IPPROTO_IP])
        number = int.from_bytes(start, "big")
        self.arrivals.append(Arrival(number, node,
                                     seconds - self._sent_at[number] + nanoseconds / 1e9,
                                     _TTL - ttl + 1))

    def watch(self, capture: Capture) -> None:
        self._selector.register(capture.socket, selectors.EVENT_READ, capture.read)

    def receive_until(self, deadline: float) -> None:
        while (left := deadline - time.time()) > 0:
            for key, _ in self._selector.select(left):
                key.data()

    def send(self, packet: Packet) -> None:
        content = len(self._sent_at).to_bytes(NUMBER_SIZE, "big").ljust(self._packet_size, b"\0")
        self._sent_at.append(time.time())

        # A failed host has no route, and its packets count as sent and lost.
        with contextlib.suppress(OSError):
            self._sockets[packet.source].sendto(content, (packet.destination, _PORT))

    def join(self, node: int, group: str) -> None:
        self._memberships[node, group] = join(self._hosts[node], group)

    def leave(self, node: int, group: str) -> None:
        self._memberships.pop((node, group)).close()

    def close(self) -> None:
        for opened in (*self._sockets, *self._memberships.values()):
            opened.close()
        self._selector.close()
