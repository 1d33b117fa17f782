Model status
Optimal

# Primal solution values
Feasible
Objective 9.6666666666667
# Columns -2 sparse
x 3 0
y 0.3333333333333 1
