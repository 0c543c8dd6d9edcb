\ File written by HiGHS .lp file handler
max
 obj: +3 x +2 y -1 free_one +5 fixed -1 low + [ -2 x * x +2 x * y -2 y * y  ]/2  +2
st
 bandlo: +1 x +1 y >= +1
 bandup: +1 x +1 y <= +6
 tie: -1 y +1 free_one = -10
 floor: -0.0025000000000000001 x +1 low >= -1000
bounds
 x <= 4
 -inf <= y <= 10
 free_one free
 unused <= 1
 fixed = 2
 -3 <= low <= -1
end
