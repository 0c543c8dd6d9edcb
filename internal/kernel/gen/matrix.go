package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panel is kernel.panelWidth.
const panel = 16

func (s isa) matrixKernels() {
	s.dot4()
	s.axpy4()
	s.tile()
	s.quadratic()
}

// fourRows returns the addresses of the first four rows of a matrix.
func fourRows(first, stride reg.Register) []reg.Register {
	rows := []reg.Register{first}
	for i := range 3 {
		next := GP64()
		LEAQ(Mem{Base: rows[i], Index: stride, Scale: 1}, next)
		rows = append(rows, next)
	}
	return rows
}

func (s isa) dot4() {
	s.text("dot4", "func(dst, a []float64, stride int, x []float64)")
	rows, x, acc := fourRows(base("a"), byteStride("stride")), base("x"), s.zeros(8)
	s.each(length("x"), 2, func(p span, k int) {
		xk := p.get(x, k)
		for r, row := range rows {
			VFMADD231PD(p.get(row, k), xk, acc[2*r+k])
		}
	})
	dst := base("dst")
	for r := range rows {
		VMOVSD(s.sum(acc[2*r:2*r+2]...), Mem{Base: dst, Disp: 8 * r})
	}
	ret()
}

func (s isa) axpy4() {
	s.text("axpy4", "func(dst, a []float64, stride int, c []float64)")
	rows, dst, c := fourRows(base("a"), byteStride("stride")), base("dst"), base("c")
	var weights [4]vec
	for r := range rows {
		weights[r] = s.broadcast(Mem{Base: c, Disp: 8 * r})
	}
	s.each(length("dst"), 2, func(p span, k int) {
		v := p.get(dst, k)
		for r, row := range rows {
			VFMADD231PD(p.get(row, k), weights[r], v)
		}
		p.put(v, dst, k)
	})
	ret()
}

func (s isa) tile() {
	s.text("tile", "func(c []float64, ldc int, a []float64, rowStep, step int, b []float64, ldb, depth, cols int)")
	s.spans(integer("cols"), 2+s.lanes/8, func(p span) {
		acc := s.zeros(4 * p.count)
		a, b := base("a"), base("b")
		rowStep, step, ldb := byteStride("rowStep"), byteStride("step"), byteStride("ldb")
		third := GP64()
		LEAQ(Mem{Base: rowStep, Index: rowStep, Scale: 2}, third)
		entries := []Mem{
			{Base: a}, {Base: a, Index: rowStep, Scale: 1},
			{Base: a, Index: rowStep, Scale: 2}, {Base: a, Index: third, Scale: 1},
		}
		until(counter(), integer("depth"), 1, func() {
			bs := make([]vec, p.count)
			for k := range bs {
				bs[k] = p.get(b, k)
			}
			for r, entry := range entries {
				ar := s.broadcast(entry)
				for k, bk := range bs {
					VFMADD231PD(bk, ar, acc[r*p.count+k])
				}
			}
			ADDQ(step, a)
			ADDQ(ldb, b)
		})
		c, ldc := base("c"), byteStride("ldc")
		for r := range entries {
			for k := range p.count {
				p.put(s.op(VADDPD, p.get(c, k), acc[r*p.count+k]), c, k)
			}
			ADDQ(ldc, c)
		}
	})
	ret()
}

func (s isa) quadratic() {
	s.text("quadratic", "func(grad, x, packed, d []float64) float64")
	grad, x, d, n := base("grad"), base("x"), base("d"), length("x")
	center, padded := base("packed"), length("d")
	slope, h := GP64(), GP64()
	LEAQ(Mem{Base: center, Index: padded, Scale: 8}, slope)
	LEAQ(Mem{Base: slope, Index: padded, Scale: 8}, h)
	s.each(n, 1, func(p span, k int) {
		VMOVUPD(s.op(VSUBPD, p.at(center, k), p.get(x, k)), p.at(d, k))
	})
	count, value := panel/s.lanes, s.zero()
	out := span{isa: s, i: counter()}
	until(out.i, padded, panel, func() {
		// Two rows a round, on separate sums, halve the chain of dependent additions.
		acc, j := s.zeros(2*count), counter()
		until(j, n, 2, func() {
			for r := range 2 {
				dj := s.broadcast(Mem{Base: d, Index: j, Scale: 8, Disp: 8 * r})
				for k := range count {
					VFMADD231PD(Mem{Base: h, Disp: 8 * (panel*r + s.lanes*k)}, dj, acc[r*count+k])
				}
			}
			ADDQ(U32(2*8*panel), h)
		})
		for k := range count {
			g0 := out.get(slope, k)
			g := s.op(VADDPD, s.op(VADDPD, acc[k], acc[count+k]), g0)
			out.put(g, grad, k)
			VFMADD231PD(out.at(d, k), s.op(VADDPD, g, g0), value)
		}
	})
	ret(s.sum(value))
}
