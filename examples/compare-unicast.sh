#!/usr/bin/env bash
# Compares every unicast protocol, ns-3's own too, on the same motion and flows.
# Usage: compare-unicast.sh MANETCAST-SIM DATABASE [FLAG...]. The flags go to every run.
set -euo pipefail
simulator=${1:?give the path of manetcast-sim}
database=${2:?give a file for the results}
protocols=(lpbr lpbr-m lpbr-plus aomdv aodvm forp lar aodv olsr dsdv dsr)

# The flows start once OLSR and DSDV have had time to fill their tables.
for protocol in "${protocols[@]}"; do
    echo "Running $protocol" >&2
    "$simulator" --protocol="$protocol" --db="$database" --link=fast --flows=8 --start=30:40 \
        "${@:3}" >/dev/null
done

sqlite3 -header -column -nullvalue - "$database" "
    SELECT protocol, printf('%.3f', pdr_reachable) AS pdr_reachable,
           printf('%.1f', delay_p50_ms) AS delay_p50_ms, printf('%.2f', hops) AS hops, discoveries,
           local_repairs, control_tx_packets, beacon_tx_packets, printf('%.0f', energy_j) AS energy_j
    FROM (SELECT * FROM runs ORDER BY id DESC LIMIT ${#protocols[@]}) ORDER BY id"
