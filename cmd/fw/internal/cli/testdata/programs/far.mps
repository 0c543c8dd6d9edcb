* Right: 90.
NAME t
ROWS
 N obj
 G c1
COLUMNS
 x obj 1 c1 1
 y obj -1.00000001 c1 -1
RHS
 rhs c1 100
BOUNDS
 UP b y 1e9
ENDATA
