* Right: 0.
NAME case
ROWS
 N cost
 E r0
 E r1
 E r2
COLUMNS
 x0 r0 10.0
 x1 r0 -1.0
 x2 r0 -1.0
 x3 r0 -1.0
 x4 r1 -1.0
 x4 r2 1.0
 x5 r0 -1.0
 x5 r1 1.0
 x5 r2 -1.0
 x6 cost -1.0
 x6 r0 -50.0
 x6 r2 -1.5e-06
RHS
BOUNDS
 UP b x0 1000.0
 UP b x1 1000.0
 UP b x2 1000.0
 UP b x3 1000.0
 UP b x4 1000.0
 UP b x5 1000.0
 UP b x6 1000.0
ENDATA
