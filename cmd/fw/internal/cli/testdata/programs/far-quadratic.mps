* Right: -1063.5.
NAME T
ROWS
 N obj
 E r0
 G r1
 E r2
 G r3
 G r4
 G r5
 G r6
 G r7
 G r8
COLUMNS
 x0 obj 85.0
 x0 r1 1.0
 x0 r3 -5.0
 x0 r4 1.0
 x1 obj 4.0
 x1 r0 -2.0
 x1 r1 -3.0
 x1 r3 1.0
 x1 r5 1.0
 x2 obj 16.0
 x2 r0 -3.0
 x2 r1 4.0
 x2 r3 2.0
 x2 r6 1.0
 x3 obj -136.0
 x3 r0 2.0
 x3 r1 8.0
 x3 r2 -7.0
 x3 r3 -8.0
 x3 r5 -1.0
 x3 r7 2.0
 x3 r8 1.0
 x4 obj -17.0
 x4 r1 5.0
 x4 r2 -4.0
 x4 r3 -3.0
 x4 r7 1.0
 x4 r8 1.0
 x5 obj 97.99996948242188
 x5 r1 5.0
 x5 r2 -1.0
 x5 r3 1.0
 x5 r8 1.0
RHS
 rhs r0 10.0
 rhs r1 -88.0
 rhs r2 6.0
 rhs r3 10.0
 rhs r4 -7.0
 rhs r5 4.0
 rhs r6 -18.0
 rhs r7 1.0
 rhs r8 -9.0
RANGES
 rng r3 4.0
 rng r4 8.0
 rng r5 18.0
 rng r6 22.0
 rng r7 12.0
 rng r8 1.0
BOUNDS
 FR bnd x0
 FR bnd x1
 FR bnd x2
 FR bnd x3
 FR bnd x4
 FR bnd x5
QUADOBJ
 x0 x0 18.0
 x0 x1 -8.0
 x0 x2 -9.0
 x0 x3 -11.0
 x0 x4 -12.0
 x0 x5 -5.0
 x1 x1 14.0
 x1 x2 2.0
 x1 x3 -3.0
 x1 x4 11.0
 x1 x5 11.0
 x2 x2 7.0
 x2 x3 -1.0
 x2 x4 2.0
 x2 x5 3.0
 x3 x3 55.0
 x3 x4 20.0
 x3 x5 -12.0
 x4 x4 19.0
 x4 x5 7.0
 x5 x5 15.000000000007276
ENDATA
