package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sumFour returns the sums of four vectors as the lanes of one.
func (s isa) sumFour(vs []vec) vec {
	quarter := make([]vec, len(vs))
	for i, v := range vs {
		quarter[i] = v
		if s.wide() {
			// VHADDPD has no form for the upper sixteen registers; so few are live that avo stays below them.
			quarter[i] = YMM()
			VEXTRACTF64X4(U8(1), v, quarter[i])
			VADDPD(v.AsY(), quarter[i], quarter[i])
		}
	}
	first, second, crossed, straight := YMM(), YMM(), YMM(), YMM()
	VHADDPD(quarter[1], quarter[0], first)
	VHADDPD(quarter[3], quarter[2], second)
	VPERM2F128(U8(0x21), second, first, crossed)
	VBLENDPD(U8(0b1100), second, first, straight)
	return narrow.op(VADDPD, crossed, straight)
}

// cellFactors handles one row. Its vectors have a length that is a multiple of 8.
func (s isa) cellFactors() {
	s.text("cellFactors", "func(gu, gv, u, v []float64, col []int32, r, y []float64, rho float64) float64")
	u, width, clip, loss := base("u"), length("u"), narrow.clipper(), narrow.zero()
	slopes, k := AllocLocal(32), counter()
	until(k, length("col"), 4, func() {
		rows, v := columns(base("col"), k), base("v")
		for _, row := range rows {
			IMULQ(width, row)
			LEAQ(element(v, row), row)
		}
		along := func(body func(j reg.Register)) {
			j := counter()
			until(j, width, s.lanes, func() { body(j) })
		}
		dots := s.zeros(4)
		along(func(j reg.Register) {
			uj := s.load(element(u, j))
			for i, row := range rows {
				VFMADD231PD(element(row, j), uj, dots[i])
			}
		})
		residual := narrow.op(VSUBPD, element(base("y"), k), s.sumFour(dots))
		VMOVUPD(residual, element(base("r"), k))
		c := clip(residual)
		VFMADD231PD(narrow.halfOff(residual, c), c, loss)

		skip := label("skip")
		CMPQ(length("gu"), U8(0))
		JEQ(LabelRef(skip))
		VMOVUPD(c, slopes)
		var weights [4]vec
		for i := range weights {
			weights[i] = s.broadcast(slopes.Offset(8 * i))
		}
		// A row of gv lies at a fixed distance from the same row of v.
		gu, distance := base("gu"), base("gv")
		SUBQ(base("v"), distance)
		along(func(j reg.Register) {
			uj, sum, far := s.load(element(u, j)), s.load(element(gu, j)), GP64()
			LEAQ(element(distance, j), far)
			for i, row := range rows {
				VFMADD231PD(element(row, j), weights[i], sum)
				target := Mem{Base: row, Index: far, Scale: 1}
				g := s.load(target)
				VFMADD231PD(uj, weights[i], g)
				VMOVUPD(g, target)
			}
			VMOVUPD(sum, element(gu, j))
		})
		Label(skip)
	})
	ret(narrow.sum(loss))
}
