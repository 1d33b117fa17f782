Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB            0            3            3      2.33333  x
        1     BS            0          inf     0.333333           -0  y
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB         -inf            4            4     0.666667  top

Model status: Optimal

Objective value: 9.6666666666667
