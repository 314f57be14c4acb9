# SPDX-License-Identifier: GPL-2.0-only
"""Bad input to manetcastd. With --check it opens no socket, so these need no namespace."""

import re
from pathlib import Path

import pytest

from conftest import ROOT, assert_refused, command, output, run, write_trace

GOOD = "--check --protocol=flood --interface=lo --address=10.0.0.1/24".split()


def check(*arguments, base=GOOD):
    return run(command(*base, *arguments, program="manetcastd"))


def test_the_flags_that_the_others_spoil_are_good():
    assert check().returncode == 0


@pytest.mark.parametrize("arguments, cause", [
    ("stray", "'stray' is not an option"),
    ("--colour=red", "--colour: there is no such option"),
    ("--tun", "--tun: this needs a value"),
    ("--join --check", "--join: this needs a value"),
    ("--check=yes", "takes no value"),
    ("--json", "--json needs --status"),
    ("--protocol aodv", "no protocol 'aodv'; choose from"),
    ("--interface nowhere0", "no interface nowhere0"),
    ("--tun lo", "--tun must differ"),
    ("--tun a-name-of-16-long", "at most 15"),
    ("--address 10.0.0.1", "such as 10.0.0.1/24"),
    ("--address 10.0.0.1/33", "such as"),
    ("--address 225.0.0.1/8", "such as"),
    ("--address 10.0.0.255/24", "broadcast address"),
    ("--join 224.0.0.5", "'224.0.0.5' is not a group"),
    ("--source 10.0.0.1", "--source: '10.0.0.1' is not a group"),
    ("--protocol lpbr --join 225.0.0.1", "need a multicast protocol"),
    ("--join " + ",".join(f"225.0.{n // 200}.{n % 200}" for n in range(257)), "at most 256"),
    ("--position 1", "two numbers"),
    ("--position 1,2,3", "two numbers"),
    ("--position nan,2", "two numbers"),
    ("--position 1,2 --gpsd 127.0.0.1:1", "only one of"),
    ("--gpsd 127.0.0.1", "HOST:PORT"),
    ("--origin 1,2", "--origin needs --gpsd"),
    ("--mobility trace.tcl", "go together"),
    ("--mobility trace.tcl --node 2", "trace.tcl has the nodes 0 to 1"),
    ("--mobility trace.tcl --node 0.5", "whole number"),
    ("--mobility short --node 0", "short:1: "),
    ("--mobility missing --node 0", "missing: No such file"),
    ("--emulate-range 250", "needs --position"),
    ("--position 0,0 --emulate-range 0", "from 0.01"),
    ("--bit-error-rate 2", "from 0 to 1"),
    ("--initial-energy 5", "needs --emulate-range"),
    ("--battery short", "percentage"),
    ("--set Jitter", "Name=Value"),
    ("--set Colour=1", "no parameter 'Colour'; it has Range"),
    ("--set Jitter=-1", "Jitter is a number from 0 to 10 s"),
    ("--protocol lpbr --set LuvScope=all", "LuvScope is one of path, heard"),
    ("--key-file short", "at least 16 bytes"),
    ("--key-file .", "Is a directory"),
    ("--key-file /dev/zero", "longer than"),
    ("--user no-such-user", "no user no-such-user"),
    ("--mobility trace.tcl --node 0 --trace ./trace.tcl", "a file that the daemon reads"),
    (f"--trace {ROOT}/test/python/stored/0.1.0/runs.db", "--trace names a database"),
    ("--config missing", "missing: No such file"),
], ids=lambda text: text[:40])
def test_a_bad_flag_is_named(arguments, cause):
    write_trace([(0, 0), (1, 1)])
    Path("short").write_text("nonsense\n")
    assert_refused(check(*arguments.split()), cause)


@pytest.mark.parametrize("missing", ["--protocol", "--interface", "--address"])
def test_a_missing_flag_is_named(missing):
    assert_refused(check(base=[flag for flag in GOOD if not flag.startswith(missing)]),
                   f"{missing} is needed")


@pytest.mark.parametrize("content, cause", [
    (b"\n# x\ncolour = red", "conf:3: colour: there is no such option"),
    (b"\r\njoin\r\n", "conf:2: join: this needs a value"),
    (b"set = Jitter=never", "conf:1: set: Jitter is a number"),
    (b"config = conf", "can only be a flag"),
    (b'user = "nobody', "quotes"),
    ("\ncolour = red".encode("utf-16"), "conf:2: colour"),
    (b"tun\0\0", "not a text file"),
])
def test_a_bad_line_is_named(content, cause):
    Path("conf").write_bytes(content)
    assert_refused(check("--config", "conf"), cause)


def test_a_key_that_all_can_read_draws_a_warning():
    Path("key").write_text("x" * 16)
    Path("key").chmod(0o644)
    done = check("--key-file", "key")
    assert done.returncode == 0 and "every user" in done.stderr


def test_the_man_page_has_every_option():
    flags = re.findall(r"(?m)^  --([\w-]+)", output("--help", program="manetcastd"))
    page = (ROOT / "bindings/linux/manetcastd.8").read_text()
    assert len(flags) > 20
    assert sorted(flags) == sorted(re.findall(r"(?m)^\.It Fl -([\w-]+)", page))
