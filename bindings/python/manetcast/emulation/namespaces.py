# SPDX-License-Identifier: GPL-2.0-only
"""Hosts on a bridge. The namespaces have no names, so they cannot outlive their owner."""

import contextlib
import ctypes
import os
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Sequence, TypeVar

from ..errors import InputError, RunError

T = TypeVar("T")

INTERFACE = "air0"
BRIDGE = "bridge0"
MOST_HOSTS = 1000  # a bridge has 1023 ports

_CLONE_NEWNET = 0x40000000
_TOOLS = {"ip": "iproute2", "nsenter": "util-linux", "setpriv": "util-linux"}


def _tool(name: str) -> str:
    found = shutil.which(name, path=f"{os.environ.get('PATH', '')}:/usr/sbin:/sbin")
    if not found:
        raise InputError(f"emulation needs the program {name}, from {_TOOLS[name]}")
    return found


def _in_a_thread(system_call: str, arguments: Sequence[int], action: Callable[[], T]) -> T:
    """Only a thread that then ends changes its namespace, so the caller's stays as it is."""
    def change_and_act() -> T:
        if getattr(ctypes.CDLL(None, use_errno=True), system_call)(*arguments) != 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return action()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(change_and_act).result()


class Namespace:
    def __init__(self) -> None:
        try:
            self.descriptor = _in_a_thread(
                "unshare", [_CLONE_NEWNET],
                lambda: os.open("/proc/thread-self/ns/net", os.O_RDONLY))
        except OSError as error:
            raise InputError(f"cannot make a network namespace ({error.strerror}); run this as"
                             " root, or after `unshare --map-root-user`") from error
        self.path = f"/proc/self/fd/{self.descriptor}"
        self._processes: list["subprocess.Popen[Any]"] = []

    def call(self, action: Callable[[], T]) -> T:
        return _in_a_thread("setns", [self.descriptor, _CLONE_NEWNET], action)

    def socket(self, family: int = socket.AF_INET, kind: int = socket.SOCK_DGRAM,
               protocol: int = 0) -> socket.socket:
        return self.call(lambda: socket.socket(family, kind, protocol))

    def start(self, command: Sequence[str], others: Sequence["Namespace"] = (),
              **options: Any) -> "subprocess.Popen[Any]":
        """Starts a program that dies with the calling thread. It can open the `others`' paths."""
        options.setdefault("stdin", subprocess.DEVNULL)
        process = subprocess.Popen(
            [_tool("nsenter"), f"--net={self.path}", _tool("setpriv"), "--pdeathsig", "KILL", "--",
             *command], pass_fds=[each.descriptor for each in (self, *others)],
            start_new_session=True, **options)
        self._processes.append(process)
        return process

    def configure(self, *lines: str, others: Sequence["Namespace"] = ()) -> None:
        """Runs commands of ip(8)."""
        process = self.start([_tool("ip"), "-batch", "-"], others, stdin=subprocess.PIPE,
                             stderr=subprocess.PIPE, text=True)
        errors = process.communicate("".join(f"{line}\n" for line in lines))[1]
        if process.returncode != 0:
            raise RunError(f"cannot set the network up: {' '.join(errors.split())}")

    def close(self) -> None:
        for process in self._processes:
            process.kill()
            process.wait()
        os.close(self.descriptor)


class Network:
    """Each host has the interface air0, without an address. Its other end is portN on the hub."""

    def __init__(self, count: int) -> None:
        if count > MOST_HOSTS:
            raise InputError(f"one bridge takes {MOST_HOSTS} hosts, not {count}")
        self.hub = Namespace()
        self.hosts: list[Namespace] = []
        try:
            self._build(count)
        except BaseException:
            self.close()
            raise

    def _build(self, count: int) -> None:
        try:
            self.hub.call(lambda: open("/dev/net/tun", "rb+", buffering=0).close())
        except OSError as error:
            raise InputError(f"cannot open /dev/net/tun ({error.strerror})") from error
        self.hub.call(_spare_the_firewall)
        lines = [f"link add {BRIDGE} type bridge mcast_snooping 0", *_raise_quietly(BRIDGE)]
        for index in range(count):
            self.hosts.append(Namespace())
            lines += [f"link add port{index} master {BRIDGE} type veth"
                      f" peer name {INTERFACE} netns {self.hosts[-1].path}",
                      *_raise_quietly(f"port{index}")]
        self.hub.configure(*lines, others=self.hosts)
        for host in self.hosts:
            host.configure("link set lo up", *_raise_quietly(INTERFACE))

    def close(self) -> None:
        for namespace in (*self.hosts, self.hub):
            namespace.close()

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _spare_the_firewall() -> None:
    """A new namespace has no rules, yet looking for them takes much of the bridge's time."""
    with contextlib.suppress(OSError):
        Path("/proc/sys/net/bridge/bridge-nf-call-iptables").write_text("0")


def _raise_quietly(device: str) -> list[str]:
    """Without an IPv6 address, a device sends nothing of its own."""
    quiet = [f"link set {device} addrgenmode none"] if os.path.exists("/proc/net/if_inet6") else []
    return [*quiet, f"link set {device} up"]
