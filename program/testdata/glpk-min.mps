* Problem:
* Class:      LP
* Rows:       3
* Columns:    6
* Non-zeros:  6
* Format:     Free MPS
*
NAME
ROWS
 N R0000000
 E band
 E tie
 G floor
COLUMNS
 x R0000000 -3 band 1
 x floor -0.0025
 y R0000000 -2 band 1
 y tie -1
 free_one R0000000 1 tie 1
 unused R0000000 -1.000000E-9
 fixed R0000000 -5
 low R0000000 1 floor 1
RHS
 RHS1 band 1 tie -10
 RHS1 floor -1000
RANGES
 RNG1 band 5
BOUNDS
 UP BND1 x 4
 MI BND1 y
 UP BND1 y 10
 FR BND1 free_one
 UP BND1 unused 1
 FX BND1 fixed 2
 LO BND1 low -3
 UP BND1 low -1
ENDATA
