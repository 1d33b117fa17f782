NAME          small
ROWS
 N  cost
 G  the row
COLUMNS
    a col     cost               1.0   the row            2.0
RHS
    b         the row            3.0
BOUNDS
 UP b         a col              4.0
ENDATA
