* Right: unbounded along (0, 2, 1, 1).
NAME case
ROWS
 N cost
COLUMNS
 x0 cost -1.0
 x1 cost 0.0
 x2 cost -1.0
 x3 cost 0.0
RHS
BOUNDS
QUADOBJ
 x0 x0 8.0
 x0 x1 8.0
 x1 x1 12.0
 x0 x2 2.0
 x1 x2 -4.0
 x2 x2 14.0
 x0 x3 -18.0
 x1 x3 -20.0
 x2 x3 -6.0
 x3 x3 46.0
ENDATA
