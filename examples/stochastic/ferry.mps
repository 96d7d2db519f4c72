* The leader charters boats before the demand is known, and earns from those who sail.
* The follower then meets the demand as cheaply as it can: by ferry, or else by air.
NAME          ferry
ROWS
 N  cost
 L  berths
 L  seats
 G  demand
COLUMNS
    start     'MARKER'                 'INTORG'
    boats     cost                 3   berths               1
    boats     seats               -2
    sail      cost                -5   seats                1
    sail      demand               1
    fly       demand               1
    finish    'MARKER'                 'INTEND'
RHS
    rhs       berths               4   demand               4
BOUNDS
 UP bound     boats               10
 UP bound     sail                20
 UP bound     fly                 20
ENDATA
