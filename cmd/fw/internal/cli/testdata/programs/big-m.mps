* Right: 10.
NAME case
ROWS
 N cost
 L r0
 L r1
 E r2
COLUMNS
 x0 cost 1.0
 x0 r0 1.0
 x0 r1 -1.0
 x1 cost 1.0
 x1 r0 -1.0
 x1 r1 1.0
 x2 r0 10000000000.0
 x2 r1 -10000000000.0
 x2 r2 1.0
RHS
 rhs r0 9999999990.0
 rhs r1 -11.0
 rhs r2 1.0
BOUNDS
 UP b x2 1.0
ENDATA
