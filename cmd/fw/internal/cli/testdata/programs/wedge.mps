* Right: -8388608.
NAME T
ROWS
 N obj
 G r0
 G r1
 G r2
 G r3
 L r4
 L r5
COLUMNS
 x0 obj 1.0
 x0 r0 1.0
 x0 r1 1.0
 x0 r4 -1.0
 x0 r5 0.9999998807907104
 x1 obj 0.0
 x1 r0 4.0
 x1 r1 1.0
 x1 r2 1.0
 x2 obj 0.0
 x2 r0 3.0
 x2 r2 1.0
 x2 r3 1.0
 x3 obj -2.0
 x3 r0 -1.0
 x3 r1 -1.0
 x3 r4 2.0
 x3 r5 -1.999999761581421
 x4 obj 0.0
 x4 r4 -1.0
 x4 r5 1.0
RHS
 rhs r0 -28.0
 rhs r1 -18.0
 rhs r2 -11.0
 rhs r3 -1.0
 rhs r4 0.0
 rhs r5 1.0
RANGES
 rng r1 23.0
 rng r2 7.0
 rng r3 12.0
BOUNDS
 FR bnd x0
 FR bnd x1
 FR bnd x2
 FR bnd x3
 FR bnd x4
ENDATA
