* Right: 291.
NAME        
ROWS
 N  Obj     
 G  r0      
 L  r1      
 E  r2      
COLUMNS
    c0        Obj       18
    c0        r0        -3
    c0        r1        -1000000
    c0        r2        6
    c1        Obj       15
    c1        r2        -5
    c2        Obj       18
    c2        r1        6
    c2        r2        -1000000
RHS
    RHS_V     r0        -15
    RHS_V     r1        -4999976
    RHS_V     r2        -4000013
BOUNDS
 UP BOUND     c0        9
 UP BOUND     c1        9
ENDATA
