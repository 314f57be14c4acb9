# SPDX-License-Identifier: GPL-2.0-only
"""The Wireshark dissector, under tshark."""

import re
import struct
from pathlib import Path

import pytest

from conftest import MULTICAST, PROTOCOLS, ROOT, command, run, simulate
from hosts import EVERYONE, flood_data, needs_namespaces, seal, side_by_side, udp
from manetcast import emulate

TROUBLE = "_ws.malformed || _ws.lua.error || _ws.expert.group == \"Malformed\""


def tshark(capture, *fields, only="udp.port == 6363"):
    done = run(["tshark", "-n", "-r", str(capture), "-Y", only, "-T", "fields",
                "-X", f"lua_script:{ROOT}/bindings/wireshark/manetcast.lua",
                *(f"-e{field if field[0] == '_' or '.' in field else 'manetcast.' + field}"
                  for field in fields)])
    assert done.returncode == 0 and "Lua" not in done.stderr, done.stderr
    return [row.split("\t") for row in done.stdout.splitlines()]


def capture_of(payloads):
    packets = [udp("10.0.0.2", EVERYONE, payload) for payload in payloads]
    Path("made.pcap").write_bytes(struct.pack("=IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 101)
                                  + b"".join(
        struct.pack("=IIII", 0, 0, len(packet), len(packet)) + packet for packet in packets))
    return "made.pcap"


@pytest.fixture(scope="module")
def golden():
    """Protocol, name, message and datagram, for each message that the C tests pin."""
    printed = run(command("--print", program="manetcast-golden")).stdout
    rows = re.findall(r"(?m)^frame (\S+) (\S+) (\w+) (\d)$", printed)
    datagram = udp("10.0.0.1", "225.1.2.4", b"text", port=9, ttl=64)
    assert {row[0] for row in rows} == set(PROTOCOLS)
    return [(protocol, name, bytes.fromhex(message), datagram * int(has_datagram))
            for protocol, name, message, has_datagram in rows]


def test_every_message_is_named_and_read_to_its_last_byte(golden):
    capture = capture_of(message + datagram for _, _, message, datagram in golden)
    assert tshark(capture, "protocol_name", "message", "udp.dstport", only=f"!({TROUBLE})") == [
        [protocol, name, "6363,9" if datagram and name != "FRAGMENT" else "6363"]
        for protocol, name, _, datagram in golden]


def test_a_byte_more_or_less_is_malformed(golden):
    changed = [body[:3] + struct.pack(">H", len(body)) + body[5:] + datagram
               for _, _, message, datagram in golden for body in (message[:-1], message + b"\0")]
    changed += [b"\x02\x01\x00\x00\x09abcd", b"\x01\xee\x00\x00\x09abcd", b"\x01\x01\x20\x00\x05",
                b"\x81\x08" + flood_data("10.0.0.2", 1), b"\x81\x02",
                flood_data("10.0.0.2", 1)[:19]]
    assert len(tshark(capture_of(changed), "frame.number",
                      only="manetcast.malformed")) == len(changed)


def test_fields_have_their_values_and_units():
    request = bytes.fromhex(
        "01 02 42 0020 0a000003 000003e8 01 00 0a000002 00002710 ffffff06 012c c000 00")
    placed = struct.pack(">BBiiiI", 0x81, 1, -150, 2500, 300, 25000)
    capture = capture_of([placed + request,
                          seal("10.0.0.2", EVERYONE, flood_data("10.0.0.2", 77), 9)])
    assert tshark(capture, "manetcast.envelope.x", "manetcast.envelope.z",
                  "manetcast.envelope.range",
                  "reduced", "wants_ack", "destination", "id", "node", "x", "y", "speed",
                  "direction",
                  only="manetcast.message == RREQ") == [
        ["-1.5", "3", "250", "1", "0", "10.0.0.3", "1000", "10.0.0.2", "100", "-2.5", "3", "270"]]
    assert tshark(capture, "manetcast.envelope.counter", "origin", "sequence", "hop_limit", "hops",
                  only="manetcast.message == DATA") == [["9", "10.0.0.2", "77", "64", "1"]]


def scenario(protocol):
    sessions = {"receivers": 3, "leave": "1@7"} if protocol in MULTICAST else {"flows": 3}
    return {"protocol": protocol, "nodes": 6, "area": "450x450", "maxSpeed": 40, "duration": 12,
            **sessions}


def assert_decoded(captures):
    assert run(["mergecap", "-a", "-w", "all.pcap", *map(str, captures)]).returncode == 0
    assert tshark("all.pcap", "frame.number", "_ws.expert.message", only=TROUBLE) == []
    rows = tshark("all.pcap", "protocol_name", "message")
    assert {protocol for protocol, _ in rows} == set(PROTOCOLS)
    assert {protocol for protocol, message in rows if message == "DATA"} == set(PROTOCOLS)


@pytest.mark.parametrize("link", ["wifi", "fast"])
def test_captures_from_ns3_decode(link):
    for protocol in PROTOCOLS:
        simulate(link=link, pcap=protocol, **scenario(protocol))
    assert_decoded(Path().glob("*-0.pcap"))


@needs_namespaces
def test_captures_from_the_daemon_decode():
    def capture(protocol):
        emulate(pcap=f"{protocol}.pcap", authenticate=len(protocol) % 2 == 0, **scenario(protocol))
        return f"{protocol}.pcap"

    assert_decoded([each.result() for each in side_by_side(capture, PROTOCOLS).values()])
    assert tshark("all.pcap", "frame.number", only="!manetcast.envelope.range") == []
