package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels on observed cells are bound by their indexed loads and stores,
// which wider vectors do not speed up, so they come in AVX2 alone.
var narrow = isa{"AVX2", 4}

func cellKernels() {
	cellGram()
	cellStep()
	sparseDot()
}

// quad holds the addresses of four indexed entries of a vector.
type quad [4]reg.Register

func columns(col, k reg.Register) quad {
	var q quad
	for i := range q {
		r := GP64()
		MOVL(Mem{Base: col, Index: k, Scale: 4, Disp: 4 * i}, r.As32())
		q[i] = r
	}
	return q
}

func (q quad) at(x reg.Register, i int) Mem { return Mem{Base: x, Index: q[i], Scale: 8} }

func (q quad) gather(x reg.Register) vec {
	low, high := YMM(), XMM()
	VMOVSD(q.at(x, 0), low.AsX())
	VMOVHPD(q.at(x, 1), low.AsX(), low.AsX())
	VMOVSD(q.at(x, 2), high)
	VMOVHPD(q.at(x, 3), high, high)
	VINSERTF128(U8(1), high, low, low)
	return low
}

func (q quad) scatter(v vec, x reg.Register) {
	high := XMM()
	VEXTRACTF128(U8(1), v, high)
	VMOVSD(v.AsX(), q.at(x, 0))
	VMOVHPD(v.AsX(), q.at(x, 1))
	VMOVSD(high, q.at(x, 2))
	VMOVHPD(high, q.at(x, 3))
}

// eachRow runs body for each entry i of the slice perRow. The function that it
// hands to body loops over the row's cells, step at a time.
func eachRow(perRow string, body func(i reg.Register, cells func(step int, body func(k reg.Register)))) {
	i, loop, done := counter(), label("row"), label("done")
	Label(loop)
	CMPQ(i, length(perRow))
	JGE(LabelRef(done))
	body(i, func(step int, body func(k reg.Register)) {
		start, k, end := base("start"), GP64(), GP64()
		MOVQ(Mem{Base: start, Index: i, Scale: 8}, k)
		MOVQ(Mem{Base: start, Index: i, Scale: 8, Disp: 8}, end)
		until(k, end, step, func() { body(k) })
	})
	INCQ(i)
	JMP(LabelRef(loop))
	Label(done)
}

func element(slice, i reg.Register) Mem { return Mem{Base: slice, Index: i, Scale: 8} }

func cellGram() {
	s := narrow
	s.text("cellGram", "func(acc, w []float64, start []int, col []int32, r, x, weight []float64, rho float64)")
	acc, col, r, x, clip := base("acc"), base("col"), base("r"), base("x"), s.clipper()
	eachRow("w", func(i reg.Register, cells func(int, func(reg.Register))) {
		dot := s.zero()
		cells(4, func(k reg.Register) {
			VADDPD(s.op(VMULPD, columns(col, k).gather(x), clip(s.load(element(r, k)))), dot, dot)
		})
		sum := s.sum(dot)
		VMULSD(element(base("weight"), i), sum, sum)
		VMOVSD(sum, element(base("w"), i))
		VMULSD(element(base("weight"), i), sum, sum)
		wi := s.broadcast(sum)
		cells(4, func(k reg.Register) {
			q := columns(col, k)
			v := q.gather(acc)
			VFMADD231PD(clip(s.load(element(r, k))), wi, v)
			q.scatter(v, acc)
		})
	})
	ret()
}

func cellStep() {
	s := narrow
	s.text("cellStep", "func(dst, u []float64, start []int, col []int32, r, y, v []float64, eta, rho float64) (loss, inner, moved float64)")
	dst, col, r, y, v := base("dst"), base("col"), base("r"), base("y"), base("v")
	clip, eta, sums := s.clipper(), s.scalar("eta"), s.zeros(3)
	eachRow("u", func(i reg.Register, cells func(int, func(reg.Register))) {
		ui := s.broadcast(element(base("u"), i))
		// Sums by row lose fewer digits than one long sum.
		loss, inner := s.zero(), s.zero()
		cells(4, func(k reg.Register) {
			rk, yk := s.load(element(r, k)), s.load(element(y, k))
			d := columns(col, k).gather(v)
			VFMSUB213PD(s.op(VADDPD, rk, yk), ui, d)
			VFMADD231PD(d, eta, rk)
			VMOVUPD(rk, element(dst, k))
			c := clip(rk)
			VFMADD231PD(s.halfOff(rk, c), c, loss)
			VFMADD231PD(s.op(VADDPD, rk, yk), c, inner)
			VFMADD231PD(d, d, sums[2])
		})
		VADDPD(loss, sums[0], sums[0])
		VADDPD(inner, sums[1], sums[1])
	})
	ret(s.sum(sums[0]), s.sum(sums[1]), s.sum(sums[2]))
}

// sparseDot takes each row's entries in fours, and then singly: its rows are not padded.
func sparseDot() {
	s := narrow
	s.text("sparseDot", "func(dst []float64, start []int, col []int32, value, x []float64)")
	col, value, x := base("col"), base("value"), base("x")
	eachRow("dst", func(i reg.Register, _ func(int, func(reg.Register))) {
		start, k, end, fours := base("start"), GP64(), GP64(), GP64()
		MOVQ(Mem{Base: start, Index: i, Scale: 8}, k)
		MOVQ(Mem{Base: start, Index: i, Scale: 8, Disp: 8}, end)
		LEAQ(Mem{Base: end, Disp: -3}, fours)
		dot, rest := s.zero(), s.zero()
		until(k, fours, 4, func() { VADDPD(s.op(VMULPD, element(value, k), columns(col, k).gather(x)), dot, dot) })
		until(k, end, 1, func() {
			j, v := GP64(), XMM()
			MOVL(Mem{Base: col, Index: k, Scale: 4}, j.As32())
			VMOVSD(element(value, k), v)
			VFMADD231SD(element(x, j), v, rest.AsX())
		})
		VMOVSD(s.sum(dot, rest), element(base("dst"), i))
	})
	ret()
}

// ahead is how many cells before its use a row of a factor is fetched: about a miss of the second-level cache.
const ahead = 16

// prefetch runs fetch for each of four cells ahead of k. Near the end of a row these are
// the next row's, as far as col has capacity.
func prefetch(k reg.Register, fetch func(column reg.Register)) {
	later, skip := GP64(), label("skip")
	LEAQ(Mem{Base: k, Disp: ahead + 4}, later)
	CMPQ(later, Load(Param("col").Cap(), GP64()))
	JGT(LabelRef(skip))
	col := base("col")
	for i := range 4 {
		column := GP64()
		MOVL(Mem{Base: col, Index: k, Scale: 4, Disp: 4 * (ahead + i)}, column.As32())
		fetch(column)
	}
	Label(skip)
}
