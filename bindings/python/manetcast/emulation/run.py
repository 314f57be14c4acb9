# SPDX-License-Identifier: GPL-2.0-only
"""Playing one scenario."""

import contextlib
import heapq
import resource
import secrets
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError, RunError
from ..files import Outputs, PathLike
from ..programs import as_text
from .capture import Capture
from .daemon import Daemon, address_of
from .metrics import Row, measure
from .namespaces import BRIDGE, Network
from .plan import Change, Plan
from .traffic import Traffic

# A packet that leaves later than this meets another network than the scenario's. A few may.
_MOST_LAG = 0.1
_MOST_LATE_SHARE = 0.02


class _Emulation:
    def __init__(self, plan: Plan, network: Network, folder: Path) -> None:
        self.plan, self.network, self.folder = plan, network, folder
        self.nodes = range(len(plan.tracks))
        self.traces = [folder / f"{node}.csv" for node in self.nodes]
        self.daemons: list[Daemon] = []
        self.failed: dict[int, Row] = {}
        self.epoch = 0.0

    def shared_arguments(self) -> list[str]:
        given = self.plan.parameters
        motion = Path(given.get("mobility", self.folder / "motion.csv"))
        if "mobility" not in given:
            motion.write_text(self.plan.as_table())
        arguments = [f"--protocol={given['protocol']}", f"--mobility={motion}",
                     f"--emulate-range={given['range']}",
                     f"--bit-error-rate={given['bitErrorRate']}",
                     *(f"--set={name}={as_text(value)}"
                       for name, value in self.plan.protocol_parameters.items())]
        if "initialEnergy" in given:
            arguments.append(f"--initial-energy={given['initialEnergy']}")
        if given["authenticate"]:
            (self.folder / "key").touch(0o600)
            (self.folder / "key").write_text(secrets.token_hex())
            arguments.append(f"--key-file={self.folder}/key")
        return arguments

    def start(self) -> None:
        """The daemons wait for the epoch, so that all begin at once. It moves if they are late."""
        shared, skew = self.shared_arguments(), self.plan.parameters["clockSkew"]

        # With a key, a new daemon ignores a neighbour for as long as that one's clock is behind.
        deaf = abs(skew) * self.plan.parameters["authenticate"]
        lead = 0.3 + 0.02 * len(self.nodes)
        while time.time() > self.epoch - deaf - 0.1:
            for daemon in self.daemons:
                daemon.kill()
            began = time.time()
            self.epoch = began + lead + deaf
            self.daemons = [Daemon(self.network.hosts[node], [
                *shared, f"--node={node}", f"--address={address_of(node)}/16",
                f"--epoch={self.epoch}", f"--trace={self.traces[node]}",
                f"--clock-offset={skew / 2 * (-1) ** node}",
                *(f"--source={group}" for source, group in self.plan.sources if source == node),
            ], self.folder / f"{node}.log") for node in self.nodes]
            for daemon in self.daemons:
                daemon.wait_until_ready()
            lead = 1 + 2 * (time.time() - began)

    def apply(self, change: Change, traffic: Traffic) -> None:
        if change.node in self.failed:
            return
        if change.kind == "fail":
            self.failed[change.node] = self.daemons[change.node].status()
            self.daemons[change.node].kill()
        elif change.kind in ("join", "leave"):
            for group in self.plan.groups:
                (traffic.join if change.kind == "join" else traffic.leave)(change.node, group)

    def play(self, traffic: Traffic, progress: Callable[[float], object]) -> list[Row]:
        """Returns each daemon's last status."""
        for node, group in self.plan.first_members:
            traffic.join(node, group)
        late = 0
        events: list[Any] = [self.plan.changes, self.plan.packets]
        for event in heapq.merge(*events, key=lambda each: float(each.time)):
            traffic.receive_until(self.epoch + event.time)
            late += time.time() - self.epoch - event.time > _MOST_LAG
            if isinstance(event, Change):
                self.apply(event, traffic)
            else:
                traffic.send(event)
            progress(event.time)
        traffic.receive_until(self.epoch + self.plan.duration)
        statuses = [self.failed.get(node) or self.daemons[node].status() for node in self.nodes]
        lost = sum(status["counters"]["overrun_frames"] for status in statuses)
        if late > _MOST_LATE_SHARE * len(self.plan.packets) or lost:
            warnings.warn(f"this machine could not keep up, so do not trust the figures: {late}"
                          f" packets left late, and the daemons missed {lost} frames")
        return statuses


def emulate(*, pcap: PathLike | None = None, clockSkew: float = 0, authenticate: bool = False,
            **flags: Any) -> Row:
    """Like run(), but on daemons and in real time. See doc/emulation.rst."""
    from tqdm import tqdm

    if not abs(clockSkew) <= 1e8:
        raise InputError(f"--clockSkew: {clockSkew} is not from -1e8 to 1e8 seconds")
    if authenticate and abs(clockSkew) >= 5:
        raise InputError("--clockSkew: with a key, the clocks must agree to within 5 s")
    outputs = Outputs({Path(flags["mobility"]): "the mobility file"} if flags.get("mobility")
                      else {})
    if pcap is not None:
        outputs.reserve(pcap, "the capture")
    plan = Plan(flags)
    plan.parameters |= {"clockSkew": clockSkew, "authenticate": authenticate}
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    try:
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="manetcast-")))
            network = stack.enter_context(Network(len(plan.tracks)))
            traffic = stack.enter_context(contextlib.closing(
                Traffic(network.hosts, plan.parameters["packetSize"])))
            capture = None if pcap is None else Capture(network.hub, BRIDGE)
            if capture:
                stack.enter_context(capture.socket)
                traffic.watch(capture)
            bar = stack.enter_context(tqdm(
                total=plan.duration, disable=not sys.stderr.isatty(), leave=False,
                bar_format="{l_bar}{bar}| {n:.0f} of {total:g} s"))
            emulation = _Emulation(plan, network, folder)
            emulation.start()
            statuses = emulation.play(traffic, lambda seconds: bar.update(seconds - bar.n))
            for daemon in emulation.daemons:
                daemon.kill()
            if capture and pcap is not None:
                outputs.fill(pcap, capture.as_pcap())
                outputs.write()
            results = measure(plan, traffic.arrivals, statuses, emulation.traces)
    except OSError as error:
        raise RunError(f"the emulation failed: {error}") from error
    return results
