solution status: optimal solution found
objective value:  9.66666666666667
x  3 	(obj:3)
y  0.333333333333333 	(obj:2)
