* Right: 25.
NAME T
ROWS
 N obj
 G r0
 E r1
 G r2
COLUMNS
 x0 obj -109051892.0
 x0 r0 2.0
 x0 r2 -1.0
 x1 obj 159383551.0
 x1 r1 2.0
 x2 obj -150994934.0
 x2 r0 3.0
 x2 r1 1.0
 x2 r2 -2.0
 x3 obj -226492416.0
 x3 r0 1.0
 x3 r1 2.0
 x3 r2 -2.0
RHS
 rhs obj -3412883731906560.0
 rhs r0 100663308.0
 rhs r1 67108869.0
 rhs r2 -83886090.0
RANGES
 rng r2 21.0
BOUNDS
 LO bnd x0 16777192.0
 UP bnd x0 16777227.0
 LO bnd x1 8388598.0
 UP bnd x1 8388609.0
 LO bnd x2 16777211.0
 UP bnd x2 16777240.0
 LO bnd x3 16777208.0
 UP bnd x3 16777215.0
QUADOBJ
 x0 x0 2.0
 x0 x1 -1.0
 x0 x2 2.0
 x0 x3 3.0
 x1 x1 13.0
 x1 x2 -6.0
 x1 x3 -9.0
 x2 x2 4.0
 x2 x3 6.0
 x3 x3 9.0
ENDATA
