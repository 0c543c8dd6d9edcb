* Right: infeasible.
NAME case
ROWS
 N cost
 L r0
 L r1
 L r2
 L r3
 L r4
 L r5
 L r6
 L r7
 L r8
 L r9
COLUMNS
 x0 cost 6.0
 x0 r1 -1.0
 x0 r4 -3.0
 x0 r9 5.0
 x1 cost 6.0
 x1 r0 3.0
 x1 r5 -2.0
 x1 r7 1.0
 x1 r9 -3.0
 x2 cost 8.0
 x2 r1 -5.0
 x2 r3 2.0
 x2 r4 -1.0
 x2 r7 -1.0
 x2 r9 11.0
 x3 cost -1.0
 x3 r5 3.0
 x3 r7 -4.0
 x3 r9 5.0
 x4 cost 1.0
 x4 r3 -5.0
 x4 r4 -4.0
 x4 r6 -2.0
 x4 r7 3.0
 x4 r9 5.0
 x5 cost 8.0
 x5 r1 -4.0
 x5 r5 3.0
 x5 r7 3.0
 x5 r8 -3.0
 x5 r9 2.0
 x6 cost 3.0
 x6 r0 5.0
 x6 r2 3.0
 x6 r5 -5.0
 x6 r6 -4.0
 x6 r7 -3.0
 x6 r9 10.0
 x7 cost 2.0
 x7 r1 -3.0
 x7 r4 -3.0
 x7 r5 -5.0
 x7 r7 -5.0
 x7 r8 -5.0
 x7 r9 29.0
 x8 cost 1.0
 x8 r1 2.0
 x8 r9 -4.0
 x9 cost -1.0
 x9 r3 -2.0
 x9 r4 4.0
 x9 r8 5.0
 x9 r9 -7.0
 x10 cost -1.0
 x10 r1 -3.0
 x10 r7 3.0
RHS
 rhs r0 21.0
 rhs r1 -78.0
 rhs r2 12.0
 rhs r3 -32.0
 rhs r4 -25.0
 rhs r5 -16.0
 rhs r6 -28.0
 rhs r7 -4.0
 rhs r8 -29.0
 rhs r9 272.0
BOUNDS
 FR b x0
 FR b x1
 FR b x3
 FR b x5
 FR b x6
 FR b x7
ENDATA
