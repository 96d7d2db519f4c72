NAME          uniform
ROWS
 N  cost
 L  room
COLUMNS
    x         cost                -1   room                 1
    y         cost                -3   room                 2
RHS
    rhs       room                12
BOUNDS
 UI bound     x                    4
 UI bound     y                   10
ENDATA
