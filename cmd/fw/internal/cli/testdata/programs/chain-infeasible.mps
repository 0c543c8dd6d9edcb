* Right: infeasible.
NAME chain
ROWS
 N cost
 E r1
 E r2
 E r3
 E r4
 E r5
 E r6
 E r7
 E r8
 E r9
 E r10
 E r11
 E r12
 E r13
 E r14
 E r15
 E r16
 E r17
 E r18
 E r19
 E r20
 E r21
 E r22
 E r23
 E r24
 E r25
 E r26
 E r27
 E r28
 E r29
 E r30
 E r31
 E r32
 E r33
 E r34
 E r35
 E r36
 E r37
 E r38
 E r39
 E r40
 E r41
 E r42
 E r43
 E r44
 E r45
 E r46
 E r47
 E r48
 E r49
 L cap
 L low
COLUMNS
 x0 r1 1
 x1 r1 -2
 x1 r2 1
 x2 r1 1
 x2 r2 -2
 x2 r3 1
 x3 r2 1
 x3 r3 -2
 x3 r4 1
 x4 r3 1
 x4 r4 -2
 x4 r5 1
 x5 r4 1
 x5 r5 -2
 x5 r6 1
 x6 r5 1
 x6 r6 -2
 x6 r7 1
 x7 r6 1
 x7 r7 -2
 x7 r8 1
 x8 r7 1
 x8 r8 -2
 x8 r9 1
 x9 r8 1
 x9 r9 -2
 x9 r10 1
 x10 r9 1
 x10 r10 -2
 x10 r11 1
 x11 r10 1
 x11 r11 -2
 x11 r12 1
 x12 r11 1
 x12 r12 -2
 x12 r13 1
 x13 r12 1
 x13 r13 -2
 x13 r14 1
 x14 r13 1
 x14 r14 -2
 x14 r15 1
 x15 r14 1
 x15 r15 -2
 x15 r16 1
 x16 r15 1
 x16 r16 -2
 x16 r17 1
 x17 r16 1
 x17 r17 -2
 x17 r18 1
 x18 r17 1
 x18 r18 -2
 x18 r19 1
 x19 r18 1
 x19 r19 -2
 x19 r20 1
 x20 r19 1
 x20 r20 -2
 x20 r21 1
 x21 r20 1
 x21 r21 -2
 x21 r22 1
 x22 r21 1
 x22 r22 -2
 x22 r23 1
 x23 r22 1
 x23 r23 -2
 x23 r24 1
 x24 r23 1
 x24 r24 -2
 x24 r25 1
 x25 r24 1
 x25 r25 -2
 x25 r26 1
 x26 r25 1
 x26 r26 -2
 x26 r27 1
 x27 r26 1
 x27 r27 -2
 x27 r28 1
 x28 r27 1
 x28 r28 -2
 x28 r29 1
 x29 r28 1
 x29 r29 -2
 x29 r30 1
 x30 r29 1
 x30 r30 -2
 x30 r31 1
 x31 r30 1
 x31 r31 -2
 x31 r32 1
 x32 r31 1
 x32 r32 -2
 x32 r33 1
 x33 r32 1
 x33 r33 -2
 x33 r34 1
 x34 r33 1
 x34 r34 -2
 x34 r35 1
 x35 r34 1
 x35 r35 -2
 x35 r36 1
 x36 r35 1
 x36 r36 -2
 x36 r37 1
 x37 r36 1
 x37 r37 -2
 x37 r38 1
 x38 r37 1
 x38 r38 -2
 x38 r39 1
 x39 r38 1
 x39 r39 -2
 x39 r40 1
 x40 r39 1
 x40 r40 -2
 x40 r41 1
 x41 r40 1
 x41 r41 -2
 x41 r42 1
 x42 r41 1
 x42 r42 -2
 x42 r43 1
 x43 r42 1
 x43 r43 -2
 x43 r44 1
 x44 r43 1
 x44 r44 -2
 x44 r45 1
 x45 r44 1
 x45 r45 -2
 x45 r46 1
 x46 r45 1
 x46 r46 -2
 x46 r47 1
 x47 r46 1
 x47 r47 -2
 x47 r48 1
 x48 r47 1
 x48 r48 -2
 x48 r49 1
 x49 r48 1
 x49 r49 -2
 x50 r49 1
 x50 cap -1
 x50 low 1
 z cost -1
 z cap 1
RHS
 rhs low 10
BOUNDS
 FX b x0 0
 FX b x1 1
 FR b x2
 FR b x3
 FR b x4
 FR b x5
 FR b x6
 FR b x7
 FR b x8
 FR b x9
 FR b x10
 FR b x11
 FR b x12
 FR b x13
 FR b x14
 FR b x15
 FR b x16
 FR b x17
 FR b x18
 FR b x19
 FR b x20
 FR b x21
 FR b x22
 FR b x23
 FR b x24
 FR b x25
 FR b x26
 FR b x27
 FR b x28
 FR b x29
 FR b x30
 FR b x31
 FR b x32
 FR b x33
 FR b x34
 FR b x35
 FR b x36
 FR b x37
 FR b x38
 FR b x39
 FR b x40
 FR b x41
 FR b x42
 FR b x43
 FR b x44
 FR b x45
 FR b x46
 FR b x47
 FR b x48
 FR b x49
 FR b x50
ENDATA
