*SENSE:Maximize
NAME          plan
ROWS
 N  OBJ
 G  band
 L  _C1
 E  tie
 G  floor
COLUMNS
    fixed     OBJ        5.000000000000e+00
    free_one  tie        1.000000000000e+00
    free_one  OBJ       -1.000000000000e+00
    low       floor      1.000000000000e+00
    low       OBJ       -1.000000000000e+00
    x         band       1.000000000000e+00
    x         _C1        1.000000000000e+00
    x         floor     -2.500000000000e-03
    x         OBJ        3.000000000000e+00
    y         band       1.000000000000e+00
    y         _C1        1.000000000000e+00
    y         tie       -1.000000000000e+00
    y         OBJ        2.000000000000e+00
RHS
    RHS       band       1.000000000000e+00
    RHS       _C1        6.000000000000e+00
    RHS       tie       -1.000000000000e+01
    RHS       floor     -1.000000000000e+03
BOUNDS
 FX BND       fixed      2.000000000000e+00
 FR BND       free_one
 LO BND       low       -3.000000000000e+00
 UP BND       low       -1.000000000000e+00
 UP BND       x          4.000000000000e+00
 MI BND       y       
 UP BND       y          1.000000000000e+01
ENDATA
