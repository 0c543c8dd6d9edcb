* Right: infeasible.
NAME T
ROWS
 N obj
 L r0
 G r1
COLUMNS
 x0 obj -1.0
 x0 r0 1.0
 x0 r1 1.0
 x1 obj -1.0
 x1 r0 -1.0
 x1 r1 -1.0
RHS
 rhs r0 1.0
 rhs r1 2.0
BOUNDS
 LO bnd x0 0.0
 LO bnd x1 0.0
ENDATA
