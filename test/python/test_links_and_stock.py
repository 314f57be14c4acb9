# SPDX-License-Identifier: GPL-2.0-only
"""The fast link and ns-3's own protocols, through manetcast-sim."""

import pytest
from conftest import CLUSTER, MULTICAST, PROTOCOLS, chain, column, output, read_capture, refuse
from conftest import simulate, write_trace
from pytest import approx

STOCK = ["aodv", "olsr", "dsdv", "dsr"]
LINKS = ["wifi", "fast"]


def flow(protocol, link, **flags):
    """40 packets over three hops, once the proactive protocols have their routes."""
    return chain(0, 200, 400, 600, protocol=protocol, link=link, sources=None, members=None,
                 pairs="0:3", start=35, duration=47, **flags)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("protocol", STOCK)
def test_stock_protocols_deliver_and_are_measured(protocol, link):
    results = simulate(**flow(protocol, link))
    assert results["protocol"] == protocol
    assert (results["sent"], results["delivered"], results["hops"]) == (40, 40, 3)
    assert (results["duplicates"], results["unexpected"]) == (0, 0)
    assert results["data_tx_packets"] == 120
    assert results["discoveries"] == (protocol in ("aodv", "dsr"))
    assert results["local_repairs"] is None
    assert results["control_rx_packets"] >= results["control_tx_packets"] > 0
    assert (results["beacon_tx_packets"] > 0) == (protocol in ("aodv", "olsr"))
    assert (results["energy_discovery_j"] > 0) == (protocol in ("aodv", "dsr"))


def test_every_protocol_gets_the_same_traffic_on_either_link():
    runs = [simulate(protocol=protocol, link=link, nodes=10, area="800x800", maxSpeed=30, flows=3,
                     duration=12) for protocol in ["lpbr"] + STOCK for link in LINKS]
    offered = [[(row["source"], row["node"], row["expected"], row["reachable"],
                 row["optimal_hops"]) for row in results["per_receiver"]] for results in runs]
    assert offered == [offered[0]] * len(runs)


@pytest.mark.parametrize("protocol", PROTOCOLS + STOCK)
def test_the_fast_link_repeats_with_its_seed(protocol):
    flags = {**CLUSTER, "protocol": protocol, "link": "fast", "bitErrorRate": 1e-4,
             "receivers" if protocol in MULTICAST else "flows": 2}
    assert output("--json", **flags) == output("--json", **flags)


@pytest.mark.parametrize("model", ["state", "first-order"])
def test_both_links_agree_where_nothing_collides(model):
    wifi, fast = (simulate(**flow("lpbr", link, energyModel=model)) for link in LINKS)
    for key in ("delivered", "data_tx_packets", "control_rx_packets"):
        assert fast[key] == wifi[key]
    assert column(fast["per_node"], "energy_j") == approx(column(wifi["per_node"], "energy_j"),
                                                          rel=1e-4)
    assert fast["delay_p50_ms"] == approx(wifi["delay_p50_ms"], rel=0.01)


def test_both_links_capture_the_same_frames():
    def frames(link):
        simulate(pcap=link, **flow("lpbr", link))
        captured = [frame[frame[2]:] for _, frame in read_capture(f"{link}-1-0.pcap")]

        # Type, duration and addressee; Wi-Fi's captures also hold the checksum.
        return [(frame[:10], len(frame) - 4 * (link == "wifi")) for frame in captured]

    fast = frames("fast")
    assert len(fast) > 400
    assert fast == frames("wifi")


def test_set_reaches_a_stock_protocol():
    results = simulate(**flow("aodv", "fast", set="EnableHello=false,RreqRetries=3"))
    assert results["beacon_tx_packets"] == 0
    assert results["protocol_parameters"]["RreqRetries"] == "3"


@pytest.mark.parametrize("argument", ["--set=Bogus=1", "--set=RreqRetries=x", "--receivers=1",
                                      "--set=HelloInterval=soon", "--positionError=5"])
def test_bad_input_for_a_stock_protocol(argument):
    refuse(argument, naming=argument.split("=")[0], protocol="aodv", flows=1, **CLUSTER)


def test_dsr_survives_a_backlog_at_two_checks_of_its_buffer():
    """The destination comes back just before 100 s and 600 s. ns-3.37's default aborts on this."""
    moves = [(99.2, 1, 100, 0, 10000), (583.5, 1, 500, 0, 10000), (599.2, 1, 100, 0, 10000)]
    results = simulate(protocol="dsr", link="fast", mobility=write_trace([(0, 0), (500, 0)], moves),
                       pairs="0:1", start=97.7, duration=605, rate=10)
    assert results["pdr_reachable"] > 0.9


def test_dsr_refuses_more_nodes_than_it_can_number():
    refuse(naming="255 nodes", protocol="dsr", nodes=256, link="fast")


@pytest.mark.parametrize("link", LINKS)
def test_dmef_lowers_the_power_of_requests(link):
    flags = {"protocol": "r-mlpbr", "link": link, "nodes": 30, "area": "500x500", "minSpeed": 40,
             "maxSpeed": 50, "start": 12, "duration": 14.2, "energyModel": "first-order"}
    flood, dmef = (simulate(broadcast=strategy, **flags) for strategy in ("flood", "dmef"))
    assert (flood["parameters"]["broadcast"], dmef["parameters"]["broadcast"]) == ("flood", "dmef")
    assert dmef["energy_discovery_j"] / dmef["floods"] < 0.9 * flood["energy_per_discovery_j"]
    assert dmef["delivered"] > 0


def test_the_broadcast_that_is_recorded_is_the_one_that_ran():
    results = simulate(protocol="lpbr", flows=1, set="Broadcast=dmef", **CLUSTER)
    assert results["parameters"]["broadcast"] == "dmef"


@pytest.mark.parametrize("protocol", ["flood", "smf", "ss-spst", "aodv"])
def test_dmef_is_refused_where_it_would_do_nothing(protocol):
    refuse(protocol=protocol, broadcast="dmef", naming="--broadcast")
