# SPDX-License-Identifier: GPL-2.0-only
"""manetcast's share of the time of a run on WifiNetDevice, by perf's samples."""

import re
import subprocess
from collections import Counter
from pathlib import Path

from runs import PAIRS, print_table, simulation

# Time in these is charged to whoever called them.
SERVICES = re.compile(r"libc\.|libm\.|libstdc|ld-linux|kernel|unknown"
                      r"|libns3-(core|network|mobility|energy|propagation)")

# These do the work of ns-3's own Wi-Fi channel and mobility model, in their place.
STAND_INS = re.compile(r"SparingWifiPhy|BeginReceiving|WifiPpdu const>, double|TrackMobilityModel")


def owner_of(sample: str) -> str:
    for frame in sample.splitlines():
        if not SERVICES.search(frame.rpartition("(")[2]):
            if "libns3-manetcast" not in frame:
                break
            return "stand-ins" if STAND_INS.search(frame) else "manetcast"
    return "ns-3"


def compare(simulator: Path, trace: Path, work: Path) -> None:
    data = str(work / "perf.data")
    rows = []
    for protocol, flags in (("lpbr", {"pairs": PAIRS}), ("r-mlpbr", {"receivers": "8"})):
        command = simulation(simulator, protocol=protocol, mobility=trace, duration=200, **flags)
        recording = subprocess.run(["perf", "record", "-q", "-F", "999", "--call-graph",
                                    "dwarf,4096", "-o", data, *command], capture_output=True)
        if recording.returncode != 0:
            print("\nNo profile: perf may not sample here (see kernel.perf_event_paranoid).")
            return
        stacks = subprocess.run(["perf", "script", "-i", data, "-F", "ip,sym,dso", "--no-inline"],
                                capture_output=True, text=True, check=True).stdout
        owners = Counter(map(owner_of, re.split(r"\n{2,}", stacks.strip())))
        if not owners["manetcast"]:
            raise SystemExit("No sample lies in libns3-manetcast, so perf's stacks are unusable.")
        rows.append([protocol, owners.total(), *(f"{owners[owner] / owners.total():.1%}"
                                                 for owner in ("manetcast", "stand-ins"))])
    print_table("Share of a run on Wi-Fi, library calls included (target: under 5%)",
                ["Protocol", "Samples", "Core, adapter, energy and recorder",
                 "Channel and mobility"], rows)
