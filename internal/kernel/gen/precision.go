package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// precision is a type of entry, for the kernels that come in both.
type precision struct {
	suffix, name   string
	bytes          int
	fma, broadcast func(...Op)
}

var (
	double = precision{"", "float64", 8, VFMADD231PD, VBROADCASTSD}
	single = precision{"32", "float32", 4, VFMADD231PS, VBROADCASTSS}
)

// signature puts the type in place of T.
func (p precision) signature(text string) string { return strings.ReplaceAll(text, "T", p.name) }

// singleKernels are the vector kernels on float32s. Lengths are multiples of 16, so nothing is masked.
func (s isa) singleKernels() {
	s.text("dot32", "func(x, y []float32) float64")
	x, y, sums := base("x"), base("y"), s.zeros(4)
	s.eachSingle("x", func(at func(reg.Register) Mem, k int) { VFMADD231PS(at(x), s.load(at(y)), sums[k]) })
	for _, sum := range sums[1:] {
		VADDPS(sum, sums[0], sums[0])
	}
	ret(narrow.sum(s.widen(sums[0])))

	s.text("axpby32", "func(dst []float32, a float32, x []float32, b float32, y []float32)")
	dst, x, y := base("dst"), base("x"), base("y")
	a, b := s.vec(), s.vec()
	VBROADCASTSS(parameter("a"), a)
	VBROADCASTSS(parameter("b"), b)
	s.eachSingle("dst", func(at func(reg.Register) Mem, _ int) {
		v := s.op(VMULPS, at(y), b)
		VFMADD231PS(at(x), a, v)
		VMOVUPS(v, at(dst))
	})
	ret()

	s.text("mul32", "func(dst, x, y []float32)")
	dst, x, y = base("dst"), base("x"), base("y")
	s.eachSingle("dst", func(at func(reg.Register) Mem, _ int) { VMOVUPS(s.op(VMULPS, at(x), s.load(at(y))), at(dst)) })
	ret()
}

// eachSingle runs body for each vector of a slice of float32s: four at a time, and then singly.
func (s isa) eachSingle(slice string, body func(at func(reg.Register) Mem, k int)) {
	i, lanes := counter(), 2*s.lanes
	for _, count := range []int{4, 1} {
		end := length(slice)
		SUBQ(U8(count*lanes-1), end)
		until(i, end, count*lanes, func() {
			for k := range count {
				body(func(x reg.Register) Mem { return Mem{Base: x, Index: i, Scale: 4, Disp: 4 * lanes * k} }, k)
			}
		})
	}
}

// widen adds up the groups of four float32s in v, and returns the sum as four float64s.
func (s isa) widen(v vec) vec {
	high, wide := s.vec(), YMM()
	if s.wide() {
		VEXTRACTF64X4(U8(1), v, high.AsY())
		VADDPS(high.AsY(), v.AsY(), v.AsY())
		VEXTRACTF64X2(U8(1), v.AsY(), high.AsX())
	} else {
		VEXTRACTF128(U8(1), v, high.AsX())
	}
	VADDPS(high.AsX(), v.AsX(), v.AsX())
	VCVTPS2PD(v.AsX(), wide)
	return wide
}
