# Moore and Bard (1990), example 1. The aux file says which part is the follower's.
var x integer, >= 0, <= 10;
var y integer, >= 0, <= 5;

minimize cost: -x - 10 * y;

s.t. slope: -25 * x + 20 * y <= 30;
s.t. roof: x + 2 * y <= 10;
s.t. wall: 2 * x - y <= 15;
s.t. floor: 2 * x + 10 * y >= 15;

end;
