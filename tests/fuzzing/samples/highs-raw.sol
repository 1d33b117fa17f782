Model status
Optimal

# Primal solution values
Feasible
Objective 9.6666666666667
# Columns 2
x 3
y 0.3333333333333
# Rows 1
top 4

# Dual solution values
Feasible
# Columns 2
x 2.3333333333333
y 0
# Rows 1
top 0.6666666666667

# Basis
HiGHS_basis_file v2
Valid
# Columns 2
x 2
y 1
# Rows 1
top 2
