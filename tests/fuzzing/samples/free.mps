* a remark
NAME small
OBJSENSE
 MAX
ROWS
 N gain
 L top
 E band
COLUMNS
 x gain 3 top 1.5
 m 'MARKER' 'INTORG'
 y gain 2D0 band 1/3
 m 'MARKER' 'INTEND'
RHS
 b top 4 gain -1
RANGES
 r band -2
BOUNDS
 UP b x 1e30
 MI b y
ENDATA
