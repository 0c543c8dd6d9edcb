* Right: unbounded along (1, 1, 0).
NAME T
ROWS
 N obj
 G r0
COLUMNS
 x0 obj 1.0
 x0 r0 1.0
 x1 obj -1.0000001
 x1 r0 -1.0
 x2 obj 1.0
RHS
 rhs r0 0.0
BOUNDS
 LO bnd x0 0.0
 LO bnd x1 0.0
 LO bnd x2 10.0
 UP bnd x2 20.0
ENDATA
