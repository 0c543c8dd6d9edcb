NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  band    
 E  tie     
 G  floor   
COLUMNS
    x         Obj       3
    x         band      1
    x         floor     -0.0025000000000000001
    y         Obj       2
    y         band      1
    y         tie       -1
    free_one  Obj       -1
    free_one  tie       1
    unused    Obj       0
    fixed     Obj       5
    low       Obj       -1
    low       floor     1
RHS
    RHS_V     Obj       -2
    RHS_V     band      6
    RHS_V     tie       -10
    RHS_V     floor     -1000
RANGES
    RANGE     band      5
BOUNDS
 UP BOUND     x         4
 MI BOUND     y       
 UP BOUND     y         10
 FR BOUND     free_one
 UP BOUND     unused    1
 FX BOUND     fixed     2
 LO BOUND     low       -3
 UP BOUND     low       -1
QUADOBJ
    x         x         -2
    x         y         1
    y         y         -2
ENDATA
