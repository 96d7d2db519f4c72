* A valid file that solvers read as different models.
NAME          disputed
ROWS
 N  cost
 G  balance
COLUMNS
    sales     cost                 2   balance              1
    debt      cost                -1   balance              1
RHS
    rhs       balance              3
    rhs       cost                 7
BOUNDS
 UP bound     sales               20
 UP bound     debt                -5
ENDATA
