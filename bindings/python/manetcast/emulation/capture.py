# SPDX-License-Identifier: GPL-2.0-only
"""What crosses a device, as a pcap file."""

import socket
import struct
import time

from .namespaces import Namespace

_EVERY_PROTOCOL = 3
_ETHERNET = 1
_LONGEST = 65535
_SO_RCVBUFFORCE = 33


def enlarge_queue(receiver: socket.socket) -> None:
    try:
        receiver.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 8 << 20)
    except PermissionError:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 8 << 20)


class Capture:
    def __init__(self, namespace: Namespace, device: str) -> None:
        self.socket = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
        enlarge_queue(self.socket)
        self.socket.bind((device, _EVERY_PROTOCOL))
        self.socket.setblocking(False)
        self.frames: list[tuple[float, bytes]] = []

    def read(self) -> None:
        """Takes all the frames that wait."""
        try:
            while True:
                self.frames.append((time.time(), self.socket.recv(_LONGEST)))
        except BlockingIOError:
            pass

    def as_pcap(self) -> bytes:
        header = struct.pack("=IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, _LONGEST, _ETHERNET)
        return header + b"".join(
            struct.pack("=IIII", int(at), int(at % 1 * 1e6), len(frame), len(frame)) + frame
            for at, frame in self.frames)
