jobs (incl. supersource/sink ):  3
  - renewable                 :  2   R
PRECEDENCE RELATIONS:
   1        1          1           2
   2        1          1           3
   3        1          0
REQUESTS/DURATIONS:
  1      1     0
  2      1     3       4 0 4    1 1 1
  3      1     0
RESOURCEAVAILABILITIES:
  4 4 2 4
  1 1 1 1
