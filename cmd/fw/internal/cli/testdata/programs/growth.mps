* Right: -1e8.
NAME T
ROWS
 N obj
 L r0
 L r1
 L r2
 L r3
 L r4
 L r5
 L r6
 L r7
COLUMNS
 x0 obj -0.0
 x0 r0 -10.0
 x1 obj -0.0
 x1 r0 1.0
 x1 r1 -10.0
 x2 obj -0.0
 x2 r1 1.0
 x2 r2 -10.0
 x3 obj -0.0
 x3 r2 1.0
 x3 r3 -10.0
 x4 obj -0.0
 x4 r3 1.0
 x4 r4 -10.0
 x5 obj -0.0
 x5 r4 1.0
 x5 r5 -10.0
 x6 obj -0.0
 x6 r5 1.0
 x6 r6 -10.0
 x7 obj -0.0
 x7 r6 1.0
 x7 r7 -10.0
 x8 obj -1.0
 x8 r7 1.0
RHS
 rhs r0 0.0
 rhs r1 0.0
 rhs r2 0.0
 rhs r3 0.0
 rhs r4 0.0
 rhs r5 0.0
 rhs r6 0.0
 rhs r7 0.0
BOUNDS
 MI bnd x0
 UP bnd x0 1.0
 FR bnd x1
 FR bnd x2
 FR bnd x3
 FR bnd x4
 FR bnd x5
 FR bnd x6
 FR bnd x7
 FR bnd x8
ENDATA
