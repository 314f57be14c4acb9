# SPDX-License-Identifier: GPL-2.0-only
"""A change that overturns one of the manual's main findings fails here."""

from conftest import ROOT
from manetcast import reproduce


def test_the_main_orderings_hold():
    outcome = reproduce(ROOT / "test" / "python" / "orderings.toml", "out")
    assert (outcome.failed, outcome.duplicates, len(outcome.claims)) == (0, {}, 10)
    assert [(claim["claim"], claim["measured"]) for claim in outcome.claims
            if claim["verdict"] != "holds"] == []
