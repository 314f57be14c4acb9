# SPDX-License-Identifier: GPL-2.0-only
"""The example programs, and the page that is generated."""

import re

from conftest import MULTICAST, ROOT, command, output, run, summary, written


def test_multicast_example():
    text = output(program="manetcast-multicast-example")
    received = {int(node): int(count)
                for node, count in re.findall(r"node (\d+) received (\d+) packets", text)}
    # At 4 packets a second: node 3 leaves at 20 s, node 6 joins at 10 s, node 7 is no member.
    for node, offered in {2: 107, 3: 75, 4: 107, 5: 107, 6: 72, 7: 0}.items():
        assert 0.8 * offered <= received[node] <= offered
    assert int(summary(text)["delivered"]) == sum(received.values())
    assert written() == []


def test_lpbr_example():
    text = output(program="manetcast-lpbr-example")
    flows = re.findall(r": (\d+) of (\d+) packets, (\S+) ms, (\S+) hops", text)
    assert len(flows) == 3 and "lpbr routing table" in text
    for received, sent, delay, hops in (map(float, flow) for flow in flows):
        assert 140 < sent < 150 and 0.8 * sent <= received <= sent
        assert 1 <= hops < 8 and 2 * hops < delay < 1000
    assert written() == []


def test_ss_spst_example():
    text = output(program="manetcast-ss-spst-example")
    rules = re.findall(r"(\S+): (\S+) uJ per bit of payload, pdr (\S+)\n((?:  .*\n)+)", text)
    assert [rule[0] for rule in rules] == ["ss-spst", "ss-spst-t", "ss-spst-f", "ss-spst-e"]
    energies = [float(rule[1]) for rule in rules]
    assert energies == sorted(energies, reverse=True)
    for _, _, pdr, tree in rules:
        children = " ".join(re.findall(r"-> (.*)", tree)).split()
        assert float(pdr) > 0.9 and len(set(children)) == len(children)
        assert set(children) >= set("6789")
    assert len({rule[3] for rule in rules}) == 4


def test_emplo_example():
    text = output(program="manetcast-emplo-example")
    assert (summary(text)["takeovers"], summary(text)["floods_since"]) == ("1", "0")
    before, after = text.split("the root dies")
    backup = re.findall(r"backed up by (\S+)", before)[-1]
    assert f"{backup}, the backup, calls 10.0.0.8" in after and f"{backup}, the root" in after
    counts = re.findall(r"received (\d+) of 80 packets", text)
    assert len(counts) == 3 and min(map(int, counts)) >= 80 - 5 * 4


def test_gateway_example():
    assert output(program="manetcast-gateway-example") == "the host got 10 of 10 echoes\n"


def test_the_parameters_page_is_current():
    page = (ROOT / "doc" / "parameters.rst").read_text()
    assert output(program="manetcast-parameters") == page, 'run "make docs"'


def test_unicast_comparison_has_a_row_for_every_unicast_protocol():
    done = run([str(ROOT / "examples" / "compare-unicast.sh"), *command(), "runs.db", "--nodes=6",
                "--area=150x150", "--flows=2", "--duration=45"])
    assert done.returncode == 0, done.stderr
    rows = [line.split() for line in done.stdout.splitlines()[2:]]
    listed = {line.split()[0] for line in output("--listProtocols").splitlines()}
    assert {row[0] for row in rows} == listed - set(MULTICAST)
    assert all(float(row[1]) > 0.9 for row in rows)
