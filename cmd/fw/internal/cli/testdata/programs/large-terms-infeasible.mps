* Right: infeasible.
NAME        
ROWS
 N  Obj     
 G  r0      
 G  r1      
 E  r2      
COLUMNS
    c0        Obj       11
    c0        r0        -1000000
    c0        r1        5
    c0        r2        -1000000
RHS
    RHS_V     r0        -8000000
    RHS_V     r1        40
    RHS_V     r2        -7999997
ENDATA
