status = OPTIMAL
status OPTIMAL
	Value = 29/3
VARS:
x = 3
y = 1/3
REDUCED COST:
x = 7/3
PI:
top = 2/3
SLACK:
