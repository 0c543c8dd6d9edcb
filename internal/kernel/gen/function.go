package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	// ln2High has 32 trailing zero bits, so that its product with an exponent is exact.
	ln2High = 0x1.62e42p-1
	ln2Low  = math.Ln2 - ln2High
	// rounder, added to a small number, leaves the nearest integer in the low bits.
	rounder = 0x1.8p52
	// minExponent keeps exp among the normal numbers.
	minExponent = -700
	// negligible is kernel.negligible.
	negligible = 1e-300
	signBit    = 1 << 63
)

func (s isa) functionKernels() {
	s.power()
	s.logarithm()
	s.exponential()
	s.logistic()
	s.huber()
}

// polynomial returns Σ c[i]·xⁱ as two interleaved Horner chains.
func (s isa) polynomial(x vec, c []float64) vec {
	square := s.op(VMULPD, x, x)
	var chains [2]vec
	for i := len(c) - 1; i >= 0; i-- {
		if chains[i%2] == nil {
			chains[i%2] = s.load(number(c[i]))
		} else {
			VFMADD213PD(number(c[i]), square, chains[i%2])
		}
	}
	VFMADD231PD(chains[1], x, chains[0])
	return chains[0]
}

// exp returns eˣ for x ≤ 0: x = k·ln 2 + r with |r| ≤ ½ ln 2, where the Taylor
// series to r¹³ leaves 4e-18.
func (s isa) exp(x vec) vec {
	r := s.op(VMAXPD, x, s.load(number(minExponent)))
	shifted := s.load(number(rounder))
	VFMADD231PD(number(math.Log2E), r, shifted)
	k := s.op(VSUBPD, number(rounder), shifted)
	VFNMADD231PD(number(ln2High), k, r)
	VFNMADD231PD(number(ln2Low), k, r)
	c := []float64{1}
	for i := 1; i <= 13; i++ {
		c = append(c, c[i-1]/float64(i))
	}
	power := s.op(VPSLLQ, U8(52), shifted)
	VPADDQ(number(1), power, power)
	return s.op(VMULPD, power, s.polynomial(r, c))
}

// log returns ln x for normal x > 0: x = 2ᵉ·m with m in [√½, √2), and
// ln m = 2·atanh z for z = (m−1)/(m+1), whose series to z²¹ leaves 1e-18.
func (s isa) log(x vec) vec {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	shifted := s.op(VPADDQ, bits(math.Float64bits(1)-rootHalf), x)
	e := s.op(VORPD, number(0x1p52), s.op(VPSRLQ, U8(52), shifted))
	VSUBPD(number(0x1p52+1023), e, e)
	m := s.op(VPADDQ, bits(rootHalf), s.op(VANDPD, bits(1<<52-1), shifted))
	z := s.op(VDIVPD, s.op(VADDPD, number(1), m), s.op(VSUBPD, number(1), m))
	var c []float64
	for i := 1; i <= 21; i += 2 {
		c = append(c, 2/float64(i))
	}
	result := s.op(VMULPD, z, s.polynomial(s.op(VMULPD, z, z), c))
	VFMADD231PD(number(math.Ln2), e, result)
	return result
}

// choose returns yes in the lanes where a < b, and no in the others.
func (s isa) choose(a vec, b Op, yes, no vec) vec {
	const less = 1
	v := s.vec()
	if s.wide() {
		k := K()
		VCMPPD(U8(less), b, a, k)
		VBLENDMPD(yes, no, k, v)
	} else {
		VCMPPD(U8(less), b, a, v)
		VBLENDVPD(v, yes, no, v)
	}
	return v
}

func (s isa) power() {
	s.text("power", "func(dst, x []float64, top, e float64) float64")
	dst, x, top, e, acc := base("dst"), base("x"), s.scalar("top"), s.scalar("e"), s.zero()
	s.each(length("x"), 1, func(p span, k int) {
		xk := p.get(x, k)
		ratio := s.op(VDIVPD, top, s.abs(xk))
		w := s.exp(s.op(VMULPD, e, s.log(ratio)))
		w = s.choose(w, number(negligible), s.zero(), w)
		w = s.choose(ratio, number(negligible), s.zero(), w)
		VFMADD231PD(w, ratio, acc)
		p.put(s.op(VORPD, w, s.op(VANDPD, bits(signBit), xk)), dst, k)
	})
	ret(s.sum(acc))
}

func (s isa) logarithm() {
	s.text("log", "func(x []float64)")
	x := base("x")
	s.each(length("x"), 1, func(p span, k int) { p.put(s.log(p.get(x, k)), x, k) })
	ret()
}

func (s isa) exponential() {
	s.text("exp", "func(x []float64)")
	x := base("x")
	s.each(length("x"), 1, func(p span, k int) { p.put(s.exp(p.get(x, k)), x, k) })
	ret()
}

func (s isa) logistic() {
	s.text("logistic", "func(slope, z, y, w []float64) float64")
	slope, z, y, w, acc := base("slope"), base("z"), base("y"), base("w"), s.zero()
	s.each(length("z"), 1, func(p span, k int) {
		yk, wk := s.op(VXORPD, bits(signBit), p.get(y, k)), p.get(w, k)
		miss := s.op(VMULPD, yk, p.get(z, k))
		u := s.exp(s.op(VORPD, bits(signBit), miss))
		sum := s.op(VADDPD, number(1), u)
		inverse := s.op(VDIVPD, sum, s.load(number(1)))
		// ln(1+u), with the part of u that the addition rounded away put back.
		value := s.log(sum)
		VFMADD231PD(s.op(VSUBPD, s.op(VSUBPD, number(1), sum), u), inverse, value)
		VFMADD231PD(s.op(VADDPD, value, s.op(VMAXPD, miss, s.zero())), wk, acc)
		sigmoid := s.choose(miss, number(0), s.op(VMULPD, u, inverse), inverse)
		p.put(s.op(VMULPD, sigmoid, s.op(VMULPD, yk, wk)), slope, k)
	})
	ret(s.sum(acc))
}

// clipper returns a function that limits a vector to ± the parameter rho.
func (s isa) clipper() func(vec) vec {
	high := s.scalar("rho")
	low := s.op(VXORPD, bits(signBit), high)
	return func(r vec) vec { return s.op(VMINPD, s.op(VMAXPD, r, low), high) }
}

// halfOff returns r − c/2, which times c is the Huber loss of r when c is r clipped.
func (s isa) halfOff(r, c vec) vec {
	v := s.load(r)
	VFNMADD231PD(number(0.5), c, v)
	return v
}

func (s isa) huber() {
	s.text("huber", "func(slope, z, y, w []float64, rho float64) float64")
	slope, z, y, w := base("slope"), base("z"), base("y"), base("w")
	clip, acc := s.clipper(), s.zeros(2)
	s.each(length("z"), 2, func(p span, k int) {
		r := s.op(VSUBPD, p.get(y, k), p.get(z, k))
		c := clip(r)
		weighted := s.op(VMULPD, c, p.get(w, k))
		VFMADD231PD(s.halfOff(r, c), weighted, acc[k])
		p.put(weighted, slope, k)
	})
	ret(s.sum(acc...))
}
