* Right: infeasible, as two gaps of 600 s cannot fit in 900 s.
NAME T
ROWS
 N obj
 G r0
 G r1
 L r2
COLUMNS
 x0 obj 0.0
 x0 r0 -1.0
 x0 r2 -1.0
 x1 obj 0.0
 x1 r0 1.0
 x1 r1 -1.0
 x2 obj 1.0
 x2 r1 1.0
 x2 r2 1.0
RHS
 rhs r0 600.0
 rhs r1 600.0
 rhs r2 900.0
BOUNDS
 LO bnd x0 1700000000.0
 UP bnd x0 1700086400.0
 LO bnd x1 1700000000.0
 UP bnd x1 1700086400.0
 LO bnd x2 1700000000.0
 UP bnd x2 1700086400.0
ENDATA
