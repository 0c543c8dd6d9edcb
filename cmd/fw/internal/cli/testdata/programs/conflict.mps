* Right: infeasible, because of demand_0_0 and machine_2_0 alone.
NAME plan
ROWS
 N obj
 E demand_0_0
 E demand_1_0
 E demand_2_0
 E demand_3_0
 E demand_4_0
 L machine_0_0
 L machine_1_0
 L machine_2_0
 E demand_0_1
 E demand_1_1
 E demand_2_1
 E demand_3_1
 E demand_4_1
 L machine_0_1
 L machine_1_1
 L machine_2_1
 E demand_0_2
 E demand_1_2
 E demand_2_2
 E demand_3_2
 E demand_4_2
 L machine_0_2
 L machine_1_2
 L machine_2_2
 E demand_0_3
 E demand_1_3
 E demand_2_3
 E demand_3_3
 E demand_4_3
 L machine_0_3
 L machine_1_3
 L machine_2_3
COLUMNS
 make_0_0 obj 14
 make_0_0 demand_0_0 1
 make_0_0 machine_0_0 2
 make_0_0 machine_1_0 4
 make_0_0 machine_2_0 4
 stock_0_0 obj 1
 stock_0_0 demand_0_0 -1
 stock_0_0 demand_0_1 1
 make_1_0 obj 10
 make_1_0 demand_1_0 1
 make_1_0 machine_0_0 4
 make_1_0 machine_1_0 2
 make_1_0 machine_2_0 3
 stock_1_0 obj 1
 stock_1_0 demand_1_0 -1
 stock_1_0 demand_1_1 1
 make_2_0 obj 11
 make_2_0 demand_2_0 1
 make_2_0 machine_0_0 2
 make_2_0 machine_1_0 1
 make_2_0 machine_2_0 1
 stock_2_0 obj 1
 stock_2_0 demand_2_0 -1
 stock_2_0 demand_2_1 1
 make_3_0 obj 11
 make_3_0 demand_3_0 1
 make_3_0 machine_0_0 1
 make_3_0 machine_1_0 3
 make_3_0 machine_2_0 4
 stock_3_0 obj 1
 stock_3_0 demand_3_0 -1
 stock_3_0 demand_3_1 1
 make_4_0 obj 13
 make_4_0 demand_4_0 1
 make_4_0 machine_0_0 3
 make_4_0 machine_1_0 2
 make_4_0 machine_2_0 1
 stock_4_0 obj 1
 stock_4_0 demand_4_0 -1
 stock_4_0 demand_4_1 1
 make_0_1 obj 12
 make_0_1 demand_0_1 1
 make_0_1 machine_0_1 2
 make_0_1 machine_1_1 4
 make_0_1 machine_2_1 4
 stock_0_1 obj 1
 stock_0_1 demand_0_1 -1
 stock_0_1 demand_0_2 1
 make_1_1 obj 13
 make_1_1 demand_1_1 1
 make_1_1 machine_0_1 4
 make_1_1 machine_1_1 2
 make_1_1 machine_2_1 3
 stock_1_1 obj 1
 stock_1_1 demand_1_1 -1
 stock_1_1 demand_1_2 1
 make_2_1 obj 10
 make_2_1 demand_2_1 1
 make_2_1 machine_0_1 2
 make_2_1 machine_1_1 1
 make_2_1 machine_2_1 1
 stock_2_1 obj 1
 stock_2_1 demand_2_1 -1
 stock_2_1 demand_2_2 1
 make_3_1 obj 13
 make_3_1 demand_3_1 1
 make_3_1 machine_0_1 1
 make_3_1 machine_1_1 3
 make_3_1 machine_2_1 4
 stock_3_1 obj 1
 stock_3_1 demand_3_1 -1
 stock_3_1 demand_3_2 1
 make_4_1 obj 11
 make_4_1 demand_4_1 1
 make_4_1 machine_0_1 3
 make_4_1 machine_1_1 2
 make_4_1 machine_2_1 1
 stock_4_1 obj 1
 stock_4_1 demand_4_1 -1
 stock_4_1 demand_4_2 1
 make_0_2 obj 11
 make_0_2 demand_0_2 1
 make_0_2 machine_0_2 2
 make_0_2 machine_1_2 4
 make_0_2 machine_2_2 4
 stock_0_2 obj 1
 stock_0_2 demand_0_2 -1
 stock_0_2 demand_0_3 1
 make_1_2 obj 11
 make_1_2 demand_1_2 1
 make_1_2 machine_0_2 4
 make_1_2 machine_1_2 2
 make_1_2 machine_2_2 3
 stock_1_2 obj 1
 stock_1_2 demand_1_2 -1
 stock_1_2 demand_1_3 1
 make_2_2 obj 11
 make_2_2 demand_2_2 1
 make_2_2 machine_0_2 2
 make_2_2 machine_1_2 1
 make_2_2 machine_2_2 1
 stock_2_2 obj 1
 stock_2_2 demand_2_2 -1
 stock_2_2 demand_2_3 1
 make_3_2 obj 10
 make_3_2 demand_3_2 1
 make_3_2 machine_0_2 1
 make_3_2 machine_1_2 3
 make_3_2 machine_2_2 4
 stock_3_2 obj 1
 stock_3_2 demand_3_2 -1
 stock_3_2 demand_3_3 1
 make_4_2 obj 13
 make_4_2 demand_4_2 1
 make_4_2 machine_0_2 3
 make_4_2 machine_1_2 2
 make_4_2 machine_2_2 1
 stock_4_2 obj 1
 stock_4_2 demand_4_2 -1
 stock_4_2 demand_4_3 1
 make_0_3 obj 12
 make_0_3 demand_0_3 1
 make_0_3 machine_0_3 2
 make_0_3 machine_1_3 4
 make_0_3 machine_2_3 4
 stock_0_3 obj 1
 stock_0_3 demand_0_3 -1
 make_1_3 obj 14
 make_1_3 demand_1_3 1
 make_1_3 machine_0_3 4
 make_1_3 machine_1_3 2
 make_1_3 machine_2_3 3
 stock_1_3 obj 1
 stock_1_3 demand_1_3 -1
 make_2_3 obj 13
 make_2_3 demand_2_3 1
 make_2_3 machine_0_3 2
 make_2_3 machine_1_3 1
 make_2_3 machine_2_3 1
 stock_2_3 obj 1
 stock_2_3 demand_2_3 -1
 make_3_3 obj 11
 make_3_3 demand_3_3 1
 make_3_3 machine_0_3 1
 make_3_3 machine_1_3 3
 make_3_3 machine_2_3 4
 stock_3_3 obj 1
 stock_3_3 demand_3_3 -1
 make_4_3 obj 14
 make_4_3 demand_4_3 1
 make_4_3 machine_0_3 3
 make_4_3 machine_1_3 2
 make_4_3 machine_2_3 1
 stock_4_3 obj 1
 stock_4_3 demand_4_3 -1
RHS
 rhs demand_0_0 5000
 rhs demand_1_0 27
 rhs demand_2_0 15
 rhs demand_3_0 18
 rhs demand_4_0 37
 rhs machine_0_0 550
 rhs machine_1_0 550
 rhs machine_2_0 550
 rhs demand_0_1 17
 rhs demand_1_1 10
 rhs demand_2_1 11
 rhs demand_3_1 27
 rhs demand_4_1 19
 rhs machine_0_1 550
 rhs machine_1_1 550
 rhs machine_2_1 550
 rhs demand_0_2 37
 rhs demand_1_2 25
 rhs demand_2_2 23
 rhs demand_3_2 14
 rhs demand_4_2 23
 rhs machine_0_2 550
 rhs machine_1_2 550
 rhs machine_2_2 550
 rhs demand_0_3 38
 rhs demand_1_3 29
 rhs demand_2_3 37
 rhs demand_3_3 19
 rhs demand_4_3 20
 rhs machine_0_3 550
 rhs machine_1_3 550
 rhs machine_2_3 550
BOUNDS
ENDATA
