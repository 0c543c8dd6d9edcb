* Right: unbounded along (1, 2, 1).
NAME case
ROWS
 N cost
COLUMNS
 x0 cost 2.0
 x1 cost 1.0
 x2 cost -5.0
RHS
BOUNDS
QUADOBJ
 x0 x0 10.0
 x0 x1 -6.0
 x1 x1 4.0
 x0 x2 2.0
 x1 x2 -2.0
 x2 x2 2.0
ENDATA
