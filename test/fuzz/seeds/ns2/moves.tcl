$node_(0) set X_ 10.5
$node_(0) set Y_ 20
$node_(0) set Z_ 0
$node_(1) set X_ 1e2
$node_(1) set Y_ 0
# a comment
$god_ set-dist 0 1 1
$ns_ at 1.0 "$node_(0) setdest 200 300 5.5"
$ns_ at 2.5 "$node_(1) set X_ 7"
$ns_ at 3 "$node_(0) setdest 0 0 0"
