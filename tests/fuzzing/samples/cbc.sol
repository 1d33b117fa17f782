Optimal - objective value 9.66666667
      0 top                    4              0.66666667
      0 x                      3               2.3333333
      1 y             0.33333333                       0
