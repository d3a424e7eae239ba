* How many chairs and tables to make from the wood and the hours at hand.
NAME          FURNITURE
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  WOOD
 L  HOURS
COLUMNS
    CHAIRS    PROFIT              30   WOOD                 2
    CHAIRS    HOURS                3
    TABLES    PROFIT              70   WOOD                 8
    TABLES    HOURS                4
RHS
    RHS       WOOD               120   HOURS              100
BOUNDS
 UP BOUND     TABLES              12
ENDATA
