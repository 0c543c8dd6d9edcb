* Right: 0.
NAME case
ROWS
 N cost
 E r0
 E r1
COLUMNS
 x0 r0 5.0
 x0 r1 3.0
 x1 r0 -4.0
 x1 r1 -3.0
 x2 cost 0.0
 x3 cost 0.0
 x4 r0 -2.0
RHS
 rhs r0 -4.0
BOUNDS
ENDATA
