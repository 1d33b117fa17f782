c Problem:    
c Rows:       1
c Columns:    2
c Non-zeros:  2
c Status:     OPTIMAL
c Objective:  gain = 9.666666667 (MAXimum)
c
s bas 1 2 f f 9.66666666666667
i 1 u 4 0.666666666666667
j 1 u 3 2.33333333333333
j 2 b 0.333333333333333 0
e o f
