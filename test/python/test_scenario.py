# SPDX-License-Identifier: GPL-2.0-only
"""Sessions, radio and energy: each flag against numbers worked out by hand."""

import pytest
from conftest import (CLUSTER, MULTICAST, SMALL, by_receiver, chain, column, read_capture, refuse,
                      simulate, write_trace)
from pytest import approx

UNICAST = {"protocol": "lpbr", "sources": None, "members": None}


def ends(results):
    return [(row["source"], row["node"]) for row in results["per_receiver"]]


@pytest.mark.parametrize("protocol", MULTICAST)
def test_one_of_three_members_cut_off_gives_two_thirds(protocol):
    results = simulate(**chain(0, 200, 400, 600, 2000, protocol=protocol, members="2,3,4",
                               start=21, duration=33))
    assert by_receiver(results, "delivered") == {2: 40, 3: 40, 4: 0}
    expected = {"sent": 40, "expected": 120, "delivered": 80, "duplicates": 0, "pdr": 2 / 3,
                "reachable": 2 / 3, "pdr_reachable": 1, "hops": 2.5, "optimal_hops": 2.5,
                "tree_links": 3, "unavailability": 1 / 3}
    assert {key: results[key] for key in expected} == approx(expected)


@pytest.mark.parametrize("motion", [{}, {"minSpeed": 0}])
def test_one_seed_gives_every_protocol_the_same_scenario(motion):
    def scenario(results):
        keys = ("source", "node", "expected", "reachable", "optimal_hops")
        return [column(results["per_receiver"], key) for key in keys]

    # Fast nodes make reachability depend on both the motion and the send times.
    field = {"nodes": 8, "area": "700x700", "maxSpeed": 200, "duration": 10, "RngRun": 4, **motion}
    first, *others = [simulate(protocol=name, receivers=3, senders=2, start="1:5", **field)
                      for name in MULTICAST]
    assert 0 < first["reachable"] < 1
    assert all(scenario(other) == scenario(first) for other in others)
    assert (scenario(simulate(protocol="lpbr", pairs="0:5", **field))
            == scenario(simulate(protocol="flood", sources=0, members=5, **field)))


def test_defaults():
    results = simulate(protocol="flood", nodes=10, area="9x9", start=197, link="wifi",
                       broadcast="flood")
    assert (results["duration_s"], results["sent"], results["expected"]) == (200, 4, 32)
    stated = {"range": 250, "propagation": "two-ray", "packetSize": 512, "energyModel": "state"}
    assert results["parameters"].items() >= stated.items()
    assert len(simulate(protocol="lpbr", **{**CLUSTER, "nodes": 6})["per_receiver"]) == 15


@pytest.mark.parametrize("flags, sent", [
    ({"rate": 10}, 100), ({"rate": 0.3}, 3), ({"duration": 8}, 20), ({"start": 0}, 44),
    ({"start": "6:6"}, 20),
])
def test_packets_are_sent_from_the_start_until_two_seconds_before_the_end(flags, sent):
    results = simulate(**chain(0, 100, **flags))
    assert (results["sent"], results["delivered"]) == (sent, sent)


@pytest.mark.parametrize("duration, start, first, last",
                         [(40, None, 1, 10), (240, None, 1, 50), (40, "20:30", 20, 30)])
def test_starts_are_spread(duration, start, first, last):
    results = simulate(protocol="lpbr", nodes=8, flows=56, area="1e5x1e5", rate=1, start=start,
                       duration=duration)
    starts = [duration - 2 - sent for sent in column(results["per_receiver"], "expected")]
    assert first <= min(starts) < first + 0.15 * (last - first)
    assert last > max(starts) >= last - 0.2 * (last - first)


def test_random_flows_use_every_node_once_before_any_twice():
    pairs = ends(simulate(protocol="lpbr", flows=4, **CLUSTER))
    assert [sorted(side) for side in zip(*pairs)] == [[0, 1, 2, 3]] * 2


def test_given_pairs():
    results = simulate(**chain(0, 200, 400, pairs="0:2,2:1", **UNICAST))
    assert ends(results) == [(0, 2), (2, 1)]
    assert by_receiver(results, "hops") == {2: 2, 1: 1}


def test_random_groups_have_their_senders_and_receivers():
    flags = {**SMALL, "nodes": 9, "receivers": 3, "senders": 2, "groups": 2}
    results = simulate(**flags)
    for group in ("225.1.2.4", "225.1.2.5"):
        rows = [row for row in results["per_receiver"] if row["destination"] == group]
        sources, members = set(column(rows, "source")), set(column(rows, "node"))
        assert (len(rows), len(sources), len(members), sources & members) == (6, 2, 3, set())
    assert results["protocol_parameters"]["GroupSize"] == 3
    assert ends(simulate(RngRun=2, **flags)) != ends(results)


def test_a_sending_member_is_not_its_own_receiver():
    results = simulate(**chain(0, 100, members="0,1", sources="0,1", start="1.01:1.24"))
    assert ends(results) == [(0, 1), (1, 0)]
    assert results["sent"] == results["expected"] == results["delivered"] == 80


def test_a_group_too_large_for_the_protocol_needs_its_size_set():
    flags = {"protocol": "r-mlpbr", "nodes": 352, "receivers": 351, "area": "1e6x1e6",
             "duration": 2.1, "fail": ",".join(f"{node}@0" for node in range(352))}
    refuse(naming="GroupSize", **flags)
    assert simulate(set="GroupSize=0", **flags)["expected"] == 351


@pytest.mark.parametrize("protocol", MULTICAST)
def test_join_and_leave(protocol):
    results = simulate(**chain(0, 200, 400, 600, protocol=protocol, members="1,2",
                               start=21, duration=33, join="3@25.9,2@28.9", leave="2@23.9"))
    assert by_receiver(results, "expected") == {1: 40, 2: 12 + 8, 3: 20}
    # These learn of a member only from its beacons, or from its answer to the next query.
    slack = 3 if "spst" not in protocol and protocol != "odmrp" else 16
    assert by_receiver(results, "delivered") == approx({1: 40, 2: 20, 3: 20}, abs=slack)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_members_suit_the_changes(seed):
    results = simulate(join="0@2.1", leave="1@2.1", start=1, RngRun=seed, **SMALL)
    expected = by_receiver(results, "expected")
    assert (expected.pop(0), expected.pop(1), list(expected.values())) == (3, 5, [8])


@pytest.mark.parametrize("flags", [{}, {"pairs": "0:2", **UNICAST}])
def test_a_failed_relay_cuts_the_chain(flags):
    results = simulate(**chain(0, 200, 400, fail="1@5.9", **flags))
    assert [results[key] for key in ("sent", "pdr", "reachable", "pdr_reachable")] == [
        40, 0.5, 0.5, 1]
    assert results["first_death_s"] is None


def test_an_empty_battery_silences_its_node_and_the_run_goes_on():
    needed = simulate(**chain(0, 100))["per_node"][0]["energy_j"]
    results = simulate(**chain(0, 100, initialEnergy=needed / 2))
    assert results["first_death_s"] == approx(6, abs=0.3)
    assert results["per_node"][0]["energy_j"] == approx(needed / 2, rel=1e-4)
    assert (results["sent"], results["delivered"]) == (40, approx(20, abs=1))


@pytest.mark.parametrize("model, sending, receiving", [
    ("state", 1.4 / 2e6, 1 / 2e6), ("first-order", 50e-9 + 100e-12 * 250**2, 50e-9),
])
def test_energy_of_each_further_bit(model, sending, receiving):
    # Both nodes send and receive each flooded packet once.
    small, large = (simulate(**chain(0, 100, energyModel=model, packetSize=size))["energy_j"]
                    for size in (100, 1100))
    assert large - small == approx(2 * 40 * 8000 * (sending + receiving), rel=1e-3)


@pytest.mark.parametrize("propagation", ["two-ray", "free-space"])
@pytest.mark.parametrize("reach", [None, 40, 900])
def test_the_radio_reaches_exactly_its_range(propagation, reach):
    metres = reach or 250
    results = simulate(**chain(0, metres, -metres - 0.1, members="1,2", range=reach,
                               propagation=propagation))
    assert by_receiver(results, "pdr") == by_receiver(results, "reachable") == {1: 1, 2: 0}


@pytest.mark.parametrize("propagation, gain_db", [("two-ray", 12), ("free-space", 6)])
def test_signal_at_half_the_range(propagation, gain_db):
    simulate(pcap="air", **chain(0, 125, propagation=propagation))
    _, frame = next(read_capture("air-1-0.pcap"))
    radiotap_length = frame[2]  # it ends with the signal and the noise, in dBm
    assert frame[radiotap_length - 2] - 256 == round(-64.375 + gain_db)


def test_bit_errors_lose_frames():
    results = simulate(**chain(0, 100, rate=40, bitErrorRate=1e-4))
    assert results["pdr"] == approx((1 - 1e-4) ** (8 * 600), abs=0.08)


@pytest.mark.parametrize("link", ["wifi", "fast"])
def test_a_frame_waits_no_longer_than_the_queue_allows(link):
    overload = chain(0, 100, rate=1000, duration=5, link=link)
    assert simulate(**overload)["delay_p50_ms"] > 200
    assert 40 < simulate(**overload, queueTimeout=0.05)["delay_p95_ms"] < 70


def test_position_error_spoils_predictions():
    def predicted(error):
        flags = chain(0, 1, pairs="0:3", positionError=error, **UNICAST)
        write_trace([(0, 0), (200, 0), (300, 150), (400, 0)],
                    [(0, 1, 200, -400, 20), (0, 2, 200, 0, 20)])
        return simulate(**flags)["counters"]["predictions_successful"]

    assert (predicted(0), predicted(5000)) == (1, 0)


def test_all_members_can_send():
    results = simulate(protocol="flood", nodes=6, area="99x99", receivers=3, senders="members",
                       duration=4, start=1, link="fast")
    members = {row["node"] for row in results["per_receiver"]}
    assert len(members) == 3 and results["parameters"]["senders"] == "members"
    assert [(row["source"], row["node"]) for row in results["per_receiver"]] == [
        (source, node) for source in sorted(members) for node in sorted(members - {source})]
