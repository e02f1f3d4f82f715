* The same program as program.lp.
NAME          example
OBJSENSE
    MAX
ROWS
 N  cost
 L  sum
 G  band
 L  disc
 E  tie
COLUMNS
    x         cost      3              sum       1
    x         band      1
    y         cost      4              sum       1
    y         band      -1             tie       1
    M1        'MARKER'                 'INTORG'
    n         cost      2              sum       1
    n         tie       -1
    M2        'MARKER'                 'INTEND'
RHS
    RHS       cost      -0.5           sum       5
    RHS       band      -3             disc      9
RANGES
    RNG       band      2
BOUNDS
 LO BND       x         1
 UP BND       x         4
 FR BND       y
 UP BND       n         3
QUADOBJ
    x         x         -2
    x         y         -1
    y         y         -1
QCMATRIX      disc
    x         x         1
    y         y         1
ENDATA
