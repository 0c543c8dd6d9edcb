package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func (s isa) vectorKernels() {
	s.dot()
	s.gap()
	s.absMax()
	s.scale()
	s.axpby()
	s.lerp()
	s.mul()
	s.rotate()
	s.absDot()
	s.axpyFlush()
	s.clamp()
	s.corner()
}

func (s isa) dot() {
	s.text("dot", "func(x, y []float64) float64")
	x, y, acc := base("x"), base("y"), s.zeros(4)
	s.each(length("x"), 4, func(p span, k int) {
		VFMADD231PD(p.get(x, k), p.get(y, k), acc[k])
	})
	ret(s.sum(acc...))
}

func (s isa) gap() {
	s.text("gap", "func(g, x, v []float64) (gap, size float64)")
	g, x, v := base("g"), base("x"), base("v")
	gap, size := s.zeros(2), s.zeros(2)
	s.each(length("g"), 2, func(p span, k int) {
		gk, xk, vk := p.get(g, k), p.get(x, k), p.get(v, k)
		VFMADD231PD(s.op(VSUBPD, vk, xk), gk, gap[k])
		VFMADD231PD(s.op(VADDPD, s.abs(xk), s.abs(vk)), s.abs(gk), size[k])
	})
	ret(s.sum(gap...), s.sum(size...))
}

func (s isa) absMax() {
	s.text("absMax", "func(x []float64) float64")
	x, acc := base("x"), s.zeros(4)
	s.each(length("x"), 4, func(p span, k int) {
		VMAXPD(acc[k], s.abs(p.get(x, k)), acc[k])
	})
	ret(s.fold(VMAXPD, acc...))
}

func (s isa) scale() {
	s.text("scale", "func(dst []float64, a float64, x []float64)")
	dst, a, x := base("dst"), s.scalar("a"), base("x")
	s.each(length("dst"), 4, func(p span, k int) {
		p.put(s.op(VMULPD, a, p.get(x, k)), dst, k)
	})
	ret()
}

func (s isa) axpby() {
	s.text("axpby", "func(dst []float64, a float64, x []float64, b float64, y []float64)")
	dst, a, x, b, y := base("dst"), s.scalar("a"), base("x"), s.scalar("b"), base("y")
	s.each(length("dst"), 4, func(p span, k int) {
		v := s.op(VMULPD, b, p.get(y, k))
		VFMADD231PD(a, p.get(x, k), v)
		p.put(v, dst, k)
	})
	ret()
}

func (s isa) lerp() {
	s.text("lerp", "func(x []float64, eta float64, v []float64)")
	x, eta, v := base("x"), s.scalar("eta"), base("v")
	s.each(length("x"), 4, func(p span, k int) {
		xk := p.get(x, k)
		VFMADD231PD(s.op(VSUBPD, xk, p.get(v, k)), eta, xk)
		p.put(xk, x, k)
	})
	ret()
}

func (s isa) mul() {
	s.text("mul", "func(dst, x, y []float64)")
	dst, x, y := base("dst"), base("x"), base("y")
	s.each(length("dst"), 4, func(p span, k int) {
		p.put(s.op(VMULPD, p.get(x, k), p.get(y, k)), dst, k)
	})
	ret()
}

func (s isa) rotate() {
	s.text("rotate", "func(x, y []float64, cos, sin float64)")
	x, y, cos, sin := base("x"), base("y"), s.scalar("cos"), s.scalar("sin")
	s.each(length("x"), 2, func(p span, k int) {
		xk, yk := p.get(x, k), p.get(y, k)
		first, second := s.op(VMULPD, cos, xk), s.op(VMULPD, cos, yk)
		VFNMADD231PD(sin, yk, first)
		VFMADD231PD(sin, xk, second)
		p.put(first, x, k)
		p.put(second, y, k)
	})
	ret()
}

// skipBelow passes over groups of 16 entries, and returns where the first starts that has one above bar, or is not whole.
func skipBelow() {
	s := narrow
	s.text("skipBelow", "func(x []float64, bar float64) int")
	x, bar, i, end, found := base("x"), s.scalar("bar"), counter(), length("x"), label("found")
	SUBQ(U8(15), end)
	until(i, end, 16, func() {
		const less = 1
		above, mask := s.zero(), GP32()
		for k := range 4 {
			v := s.vec()
			VCMPPD(U8(less), span{isa: s, i: i}.at(x, k), bar, v)
			VORPD(v, above, above)
		}
		VMOVMSKPD(above, mask)
		TESTL(mask, mask)
		JNE(LabelRef(found))
	})
	Label(found)
	Store(i, ReturnIndex(0))
	ret()
}

func (s isa) absDot() {
	s.text("absDot", "func(x, y []float64) float64")
	x, y, acc := base("x"), base("y"), s.zeros(4)
	s.each(length("x"), 4, func(p span, k int) {
		VADDPD(s.abs(s.op(VMULPD, p.get(x, k), p.get(y, k))), acc[k], acc[k])
	})
	ret(s.sum(acc...))
}

func (s isa) axpyFlush() {
	s.text("axpyFlush", "func(dst []float64, a float64, x []float64, noise float64)")
	dst, a, x, noise := base("dst"), s.scalar("a"), base("x"), s.scalar("noise")
	s.each(length("dst"), 2, func(p span, k int) {
		v := p.get(dst, k)
		least := s.op(VMULPD, noise, s.abs(v))
		VFMADD231PD(a, p.get(x, k), v)
		p.put(s.choose(s.abs(v), least, s.zero(), v), dst, k)
	})
	ret()
}

func (s isa) clamp() {
	s.text("clamp", "func(x, inside, lower, upper []float64)")
	x, inside, lower, upper := base("x"), base("inside"), base("lower"), base("upper")
	zero, one := s.zero(), s.broadcast(number(1))
	s.each(length("x"), 2, func(p span, k int) {
		v, lo, hi := p.get(x, k), p.get(lower, k), p.get(upper, k)
		p.put(s.choose(lo, v, s.choose(v, hi, one, zero), zero), inside, k)
		p.put(s.choose(lo, v, s.choose(v, hi, v, hi), lo), x, k)
	})
	ret()
}

func (s isa) corner() {
	s.text("corner", "func(dst, grad, lower, upper []float64)")
	dst, grad, lower, upper, zero := base("dst"), base("grad"), base("lower"), base("upper"), s.zero()
	s.each(length("dst"), 2, func(p span, k int) {
		p.put(s.choose(p.get(grad, k), zero, p.get(upper, k), p.get(lower, k)), dst, k)
	})
	ret()
}
