# The leader opens shelves, and the follower puts crates on them. The data is in shelves.dat.
set SHELVES;
set CRATES;
param weight{CRATES};

var open{SHELVES} binary;
var put{CRATES, SHELVES} binary;

maximize gain: sum{c in CRATES, s in SHELVES} weight[c] * put[c, s] - sum{s in SHELVES} open[s];

s.t. load{s in SHELVES}: sum{c in CRATES} weight[c] * put[c, s] <= 5 * open[s];
s.t. once{c in CRATES}: sum{s in SHELVES} put[c, s] <= 1;

end;
