# SPDX-License-Identifier: GPL-2.0-only
"""A scenario as manetcast-sim draws it: who is where, and who sends to whom."""

import bisect
import itertools
import math
import socket
from dataclasses import dataclass
from typing import Any, Mapping

from ..errors import InputError
from ..programs import WITHOUT_RUN, Value, ask_simulator
from .daemon import address_of

Place = tuple[float, float, float]

NUMBER_SIZE = 4  # each packet begins with its number

_NOT_EMULATED = ("link", "propagation", "queueTimeout", "positionError", "db", "anim", "replay",
                 "json", *WITHOUT_RUN)


@dataclass(frozen=True, order=True)
class Change:
    time: float
    kind: str  # join, leave, fail, enter or exit
    node: int


@dataclass(frozen=True, order=True)
class Packet:
    time: float
    source: int
    destination: str
    receivers: tuple[int, ...]


def group_address(index: int) -> str:
    return socket.inet_ntoa((0xe1010204 + index).to_bytes(4, "big"))


def _draw(flags: Mapping[str, Value]) -> dict[str, Any]:
    for name in flags:
        if name in _NOT_EMULATED or name.startswith("ns3::"):
            raise InputError(f"--{name} has no meaning in an emulation")
    if flags.get("energyModel", "first-order") != "first-order":
        raise InputError("--energyModel: an emulation has only the first-order model")
    given = ask_simulator("--plan", {**flags, "link": "fast", "energyModel": "first-order"})
    if not given["protocol_parameters"]:
        raise InputError(f"--protocol: {flags['protocol']} is ns-3's own, and has no daemon")
    if given["parameters"]["packetSize"] < NUMBER_SIZE:
        raise InputError(f"--packetSize: an emulation needs {NUMBER_SIZE} bytes to number a packet")
    return given


class Plan:
    def __init__(self, flags: Mapping[str, Value]) -> None:
        given = _draw(flags)
        self.duration: float = given["parameters"]["duration"]
        self.run = given["run"] | {"ns3_version": None, "duration_s": self.duration}
        self.parameters = given["parameters"] | {"link": "emulated"}
        del self.parameters["propagation"]
        self.protocol_parameters: dict[str, Value] = given["protocol_parameters"]

        places: dict[int, dict[float, Place]] = {}
        for point in given["waypoints"]:
            places.setdefault(point["node"], {})[point["time"]] = point["x"], point["y"], point["z"]
        self.tracks = [sorted(places[node].items()) for node in range(len(places))]

        self.changes = sorted((Change(**change) for change in given["changes"]),
                              key=lambda change: change.time)
        self.groups = [group_address(index) for index in range(self.parameters.get("groups", 0))]
        self.first_members = [(row["node"], self.groups[row["group"]]) for row in given["members"]]
        self.sources = [(row["node"], self.groups[row["group"]])
                        for row in given["streams"] if self.groups]
        self.packets = sorted(packet for row in given["streams"] for packet in self._send(row))

    def _members(self, group: str, time: float) -> set[int]:
        members = {node for node, joined in self.first_members if joined == group}
        for change in self.changes:
            if change.time <= time and change.kind in ("join", "leave"):
                members ^= {change.node}
        return members

    def _send(self, stream: Mapping[str, Any]) -> list[Packet]:
        source = stream["node"]
        destination = (self.groups[stream["group"]] if self.groups
                       else address_of(stream["destination"]))
        times = (round(stream["time"] + sent / self.parameters["rate"], 9)
                 for sent in itertools.count())
        return [Packet(time, source, destination,
                       tuple(sorted(self._members(destination, time) - {source})) if self.groups
                       else (stream["destination"],))
                for time in itertools.takewhile(lambda time: time < stream["until"], times)]

    def place(self, node: int, time: float) -> Place:
        track = self.tracks[node]
        ahead = min(bisect.bisect(track, time, key=lambda point: point[0]), len(track) - 1)
        (began, start), (ends, end) = track[ahead - 1], track[ahead]
        x, y, z = (a + (b - a) * (time - began) / (ends - began) for a, b in zip(start, end))
        return x, y, z

    def fewest_hops(self, packet: Packet, deaths: Mapping[int, float]) -> dict[int, int]:
        """To each node that live nodes join to the packet's source when it is sent."""
        past = [change for change in self.changes if change.time <= packet.time]
        last_move = {change.node: change.kind for change in past
                     if change.kind in ("enter", "exit")}
        off = ({change.node for change in past if change.kind == "fail"}
               | {node for node, kind in last_move.items() if kind == "exit"}
               | {node for node, died in deaths.items() if died <= packet.time})
        places = {node: self.place(node, packet.time)
                  for node in range(len(self.tracks)) if node not in off}
        queue = [packet.source] if packet.source in places else []
        hops = dict.fromkeys(queue, 0)
        for node in queue:
            for other in places.keys() - hops.keys():
                if math.dist(places[node], places[other]) <= self.parameters["range"]:
                    hops[other] = hops[node] + 1
                    queue.append(other)
        return hops

    def as_table(self) -> str:
        """The motion, as a mobility file."""
        return "node,time,x,y,z\n" + "".join(
            f"{node},{time!r},{x!r},{y!r},{z!r}\n"
            for node, track in enumerate(self.tracks) for time, (x, y, z) in track)
