\ The same program as program.mps and program.qplib. Its optimum is 10.5, at x = 1, y = 2 and n = 2.
Maximize
 cost: 3 x + 4 y + 2 n - [ 2 x ^ 2 + 2 x * y + y^2 ] / 2 + 0.5
Subject To
 sum: x + y + n <= 5
 band: -3 <= x - y <= -1
 disc: [ x^2 + y^2 ] <= 9
 tie: y - n = 0
Bounds
 1 <= x <= 4
 y free
 n <= 3
Generals
 n
End
