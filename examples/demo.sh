#!/usr/bin/env bash
# Compares three multicast protocols on one moving network. Usage: demo.sh MANETCAST-SIM DATABASE
set -euo pipefail
simulator=$1
database=$2
protocols=(r-mlpbr nr-mlpbr flood)

echo "One source streams to 8 of 50 nodes that move at up to 10 m/s, for 200 s."
for protocol in "${protocols[@]}"; do
    echo "Running $protocol"
    "$simulator" --protocol="$protocol" --db="$database" >/dev/null
done

echo
sqlite3 -header -column -nullvalue - "$database" "
    SELECT protocol, printf('%.3f', pdr) AS pdr, printf('%.1f', delay_ms) AS delay_ms,
           printf('%.2f', hops) AS hops, data_tx_packets, control_tx_packets, discoveries,
           local_repairs, printf('%.0f', energy_j) AS energy_j
    FROM (SELECT * FROM runs ORDER BY id DESC LIMIT ${#protocols[@]}) ORDER BY id"
echo
echo "Every metric, also per receiver and per node, is in $database."
