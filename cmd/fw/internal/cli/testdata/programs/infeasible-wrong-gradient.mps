* Right: infeasible.
NAME case
ROWS
 N cost
 L r0
 L r1
COLUMNS
 x0 cost 3.0
 x0 r0 -2.0
 x0 r1 2.0
 x1 cost -1.0
 x1 r0 3.0
 x1 r1 -3.0
 x2 cost -1.0
RHS
 rhs r0 1.0
 rhs r1 -2.0
BOUNDS
 FR b x1
ENDATA
