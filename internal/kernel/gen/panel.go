package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cellPanel handles one row. A row of x or acc is eight float64s: one cache line.
func (s isa) cellPanel() {
	s.text("cellPanel", "func(acc, w, x []float64, col []int32, r []float64, weight, rho float64)")
	col, r, clip, slopes, count := base("col"), base("r"), narrow.clipper(), AllocLocal(32), 8/s.lanes
	// each visits the vectors of the rows that the cells name, with the cell's slope in every lane.
	each := func(matrix string, visit func(cell, part int, at Mem, slope vec)) {
		k, rows := counter(), base(matrix)
		until(k, length("col"), 4, func() {
			prefetch(k, func(row reg.Register) {
				SHLQ(U8(6), row)
				PREFETCHT0(Mem{Base: rows, Index: row, Scale: 1})
			})
			VMOVUPD(clip(narrow.load(element(r, k))), slopes)
			for cell, row := range columns(col, k) {
				SHLQ(U8(6), row)
				slope := s.broadcast(slopes.Offset(8 * cell))
				for part := range count {
					visit(cell, part, Mem{Base: rows, Index: row, Scale: 1, Disp: 8 * s.lanes * part}, slope)
				}
			}
		})
	}
	sums := s.zeros(4 * count)
	each("x", func(cell, part int, at Mem, slope vec) { VFMADD231PD(at, slope, sums[cell*count+part]) })
	weight := s.scalar("weight")
	for part, sum := range sums[:count] {
		for cell := 1; cell < 4; cell++ {
			VADDPD(sums[cell*count+part], sum, sum)
		}
		VMULPD(weight, sum, sum)
		VMOVUPD(sum, Mem{Base: base("w"), Disp: 8 * s.lanes * part})
		VMULPD(weight, sum, sum)
	}
	done := label("done")
	CMPQ(length("acc"), U8(0))
	JEQ(LabelRef(done))
	each("acc", func(_, part int, at Mem, slope vec) {
		v := s.load(at)
		VFMADD231PD(sums[part], slope, v)
		VMOVUPD(v, at)
	})
	Label(done)
	ret()
}

// mixRows keeps its sums in registers. A row of a is 32 float64s, which are 2⁸ bytes.
func (s isa) mixRows() {
	s.text("mixRows", "func(dst, a []float64, rows []int32, weights []float64)")
	a, rows, weights := base("a"), base("rows"), base("weights")
	k, sums := counter(), s.zeros(32/s.lanes)
	until(k, length("rows"), 1, func() {
		row := GP64()
		MOVL(Mem{Base: rows, Index: k, Scale: 4}, row.As32())
		SHLQ(U8(8), row)
		ADDQ(a, row)
		weight := s.broadcast(element(weights, k))
		for part, sum := range sums {
			VFMADD231PD(Mem{Base: row, Disp: 8 * s.lanes * part}, weight, sum)
		}
	})
	dst := base("dst")
	for part, sum := range sums {
		VMOVUPD(sum, Mem{Base: dst, Disp: 8 * s.lanes * part})
	}
	ret()
}
