\ a remark
Maximize
 gain: 3 x + 2.5e0 y[1] - z + 1
Subject To
 x + 3 y[1] <= 4
 band: -2 <= x - 1/3 z <= 100
Bounds
 x <= 3
 -inf <= w <= 2
 v free
General
 z
End
