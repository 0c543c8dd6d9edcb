* Right: -9007199254740992.
NAME T
ROWS
 N obj
 L r0
 L r1
 L r2
 L r3
 L r4
 L r5
 L r6
 L r7
 L r8
 L r9
 L r10
 L r11
 L r12
 L r13
 L r14
 L r15
 L r16
 L r17
 L r18
 L r19
 L r20
 L r21
 L r22
 L r23
 L r24
 L r25
 L r26
 L r27
 L r28
 L r29
 L r30
 L r31
 L r32
 L r33
 L r34
 L r35
 L r36
 L r37
 L r38
 L r39
 L r40
 L r41
 L r42
 L r43
 L r44
 L r45
 L r46
 L r47
 L r48
 L r49
 L r50
 L r51
 L r52
COLUMNS
 x0 obj 0.0
 x0 r0 -2.0
 x1 obj 0.0
 x1 r0 1.0
 x1 r1 -2.0
 x2 obj 0.0
 x2 r1 1.0
 x2 r2 -2.0
 x3 obj 0.0
 x3 r2 1.0
 x3 r3 -2.0
 x4 obj 0.0
 x4 r3 1.0
 x4 r4 -2.0
 x5 obj 0.0
 x5 r4 1.0
 x5 r5 -2.0
 x6 obj 0.0
 x6 r5 1.0
 x6 r6 -2.0
 x7 obj 0.0
 x7 r6 1.0
 x7 r7 -2.0
 x8 obj 0.0
 x8 r7 1.0
 x8 r8 -2.0
 x9 obj 0.0
 x9 r8 1.0
 x9 r9 -2.0
 x10 obj 0.0
 x10 r9 1.0
 x10 r10 -2.0
 x11 obj 0.0
 x11 r10 1.0
 x11 r11 -2.0
 x12 obj 0.0
 x12 r11 1.0
 x12 r12 -2.0
 x13 obj 0.0
 x13 r12 1.0
 x13 r13 -2.0
 x14 obj 0.0
 x14 r13 1.0
 x14 r14 -2.0
 x15 obj 0.0
 x15 r14 1.0
 x15 r15 -2.0
 x16 obj 0.0
 x16 r15 1.0
 x16 r16 -2.0
 x17 obj 0.0
 x17 r16 1.0
 x17 r17 -2.0
 x18 obj 0.0
 x18 r17 1.0
 x18 r18 -2.0
 x19 obj 0.0
 x19 r18 1.0
 x19 r19 -2.0
 x20 obj 0.0
 x20 r19 1.0
 x20 r20 -2.0
 x21 obj 0.0
 x21 r20 1.0
 x21 r21 -2.0
 x22 obj 0.0
 x22 r21 1.0
 x22 r22 -2.0
 x23 obj 0.0
 x23 r22 1.0
 x23 r23 -2.0
 x24 obj 0.0
 x24 r23 1.0
 x24 r24 -2.0
 x25 obj 0.0
 x25 r24 1.0
 x25 r25 -2.0
 x26 obj 0.0
 x26 r25 1.0
 x26 r26 -2.0
 x27 obj 0.0
 x27 r26 1.0
 x27 r27 -2.0
 x28 obj 0.0
 x28 r27 1.0
 x28 r28 -2.0
 x29 obj 0.0
 x29 r28 1.0
 x29 r29 -2.0
 x30 obj 0.0
 x30 r29 1.0
 x30 r30 -2.0
 x31 obj 0.0
 x31 r30 1.0
 x31 r31 -2.0
 x32 obj 0.0
 x32 r31 1.0
 x32 r32 -2.0
 x33 obj 0.0
 x33 r32 1.0
 x33 r33 -2.0
 x34 obj 0.0
 x34 r33 1.0
 x34 r34 -2.0
 x35 obj 0.0
 x35 r34 1.0
 x35 r35 -2.0
 x36 obj 0.0
 x36 r35 1.0
 x36 r36 -2.0
 x37 obj 0.0
 x37 r36 1.0
 x37 r37 -2.0
 x38 obj 0.0
 x38 r37 1.0
 x38 r38 -2.0
 x39 obj 0.0
 x39 r38 1.0
 x39 r39 -2.0
 x40 obj 0.0
 x40 r39 1.0
 x40 r40 -2.0
 x41 obj 0.0
 x41 r40 1.0
 x41 r41 -2.0
 x42 obj 0.0
 x42 r41 1.0
 x42 r42 -2.0
 x43 obj 0.0
 x43 r42 1.0
 x43 r43 -2.0
 x44 obj 0.0
 x44 r43 1.0
 x44 r44 -2.0
 x45 obj 0.0
 x45 r44 1.0
 x45 r45 -2.0
 x46 obj 0.0
 x46 r45 1.0
 x46 r46 -2.0
 x47 obj 0.0
 x47 r46 1.0
 x47 r47 -2.0
 x48 obj 0.0
 x48 r47 1.0
 x48 r48 -2.0
 x49 obj 0.0
 x49 r48 1.0
 x49 r49 -2.0
 x50 obj 0.0
 x50 r49 1.0
 x50 r50 -2.0
 x51 obj 0.0
 x51 r50 1.0
 x51 r51 -2.0
 x52 obj 0.0
 x52 r51 1.0
 x52 r52 -2.0
 x53 obj -1.0
 x53 r52 1.0
RHS
 rhs r0 0.0
 rhs r1 0.0
 rhs r2 0.0
 rhs r3 0.0
 rhs r4 0.0
 rhs r5 0.0
 rhs r6 0.0
 rhs r7 0.0
 rhs r8 0.0
 rhs r9 0.0
 rhs r10 0.0
 rhs r11 0.0
 rhs r12 0.0
 rhs r13 0.0
 rhs r14 0.0
 rhs r15 0.0
 rhs r16 0.0
 rhs r17 0.0
 rhs r18 0.0
 rhs r19 0.0
 rhs r20 0.0
 rhs r21 0.0
 rhs r22 0.0
 rhs r23 0.0
 rhs r24 0.0
 rhs r25 0.0
 rhs r26 0.0
 rhs r27 0.0
 rhs r28 0.0
 rhs r29 0.0
 rhs r30 0.0
 rhs r31 0.0
 rhs r32 0.0
 rhs r33 0.0
 rhs r34 0.0
 rhs r35 0.0
 rhs r36 0.0
 rhs r37 0.0
 rhs r38 0.0
 rhs r39 0.0
 rhs r40 0.0
 rhs r41 0.0
 rhs r42 0.0
 rhs r43 0.0
 rhs r44 0.0
 rhs r45 0.0
 rhs r46 0.0
 rhs r47 0.0
 rhs r48 0.0
 rhs r49 0.0
 rhs r50 0.0
 rhs r51 0.0
 rhs r52 0.0
BOUNDS
 MI bnd x0
 UP bnd x0 1.0
 FR bnd x1
 FR bnd x2
 FR bnd x3
 FR bnd x4
 FR bnd x5
 FR bnd x6
 FR bnd x7
 FR bnd x8
 FR bnd x9
 FR bnd x10
 FR bnd x11
 FR bnd x12
 FR bnd x13
 FR bnd x14
 FR bnd x15
 FR bnd x16
 FR bnd x17
 FR bnd x18
 FR bnd x19
 FR bnd x20
 FR bnd x21
 FR bnd x22
 FR bnd x23
 FR bnd x24
 FR bnd x25
 FR bnd x26
 FR bnd x27
 FR bnd x28
 FR bnd x29
 FR bnd x30
 FR bnd x31
 FR bnd x32
 FR bnd x33
 FR bnd x34
 FR bnd x35
 FR bnd x36
 FR bnd x37
 FR bnd x38
 FR bnd x39
 FR bnd x40
 FR bnd x41
 FR bnd x42
 FR bnd x43
 FR bnd x44
 FR bnd x45
 FR bnd x46
 FR bnd x47
 FR bnd x48
 FR bnd x49
 FR bnd x50
 FR bnd x51
 FR bnd x52
 FR bnd x53
ENDATA
