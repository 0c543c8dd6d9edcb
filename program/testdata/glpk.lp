\* Problem: Unknown *\

Maximize
 OBJ: + 5 fixed - free_one - low + 3 x + 2 y

Subject To
 _C1: + x + y <= 6
 band: + x + y >= 1
 floor: + low - 0.0025 x >= -1000
 tie: + free_one - y = -10

Bounds
 fixed = 2
 free_one free
 -3 <= low <= -1
 0 <= x <= 4
 -Inf <= y <= 10

End
