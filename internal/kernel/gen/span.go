package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// span is the part of its slices that one round of a loop covers: count whole
// vectors from element i, or one vector under a mask.
type span struct {
	isa
	i     reg.Register
	count int
	mask  reg.Register
}

func (p span) at(slice reg.Register, k int) Mem {
	return Mem{Base: slice, Index: p.i, Scale: 8, Disp: 8 * p.lanes * k}
}

// get loads vector k of the span. Lanes past the end read as zero.
func (p span) get(slice reg.Register, k int) vec {
	v := p.vec()
	switch {
	case p.mask == nil:
		VMOVUPD(p.at(slice, k), v)
	case p.wide():
		VMOVUPD_Z(p.at(slice, k), p.mask, v)
	default:
		VMASKMOVPD(p.at(slice, k), p.mask, v)
	}
	return v
}

func (p span) put(v vec, slice reg.Register, k int) {
	switch {
	case p.mask == nil:
		VMOVUPD(v, p.at(slice, k))
	case p.wide():
		VMOVUPD(v, p.mask, p.at(slice, k))
	default:
		VMASKMOVPD(v, p.mask, p.at(slice, k))
	}
}

// spans covers n elements: unroll vectors at a time, then single vectors, then
// the masked rest.
func (s isa) spans(n reg.Register, unroll int, body func(span)) {
	i := counter()
	counts := []int{unroll, 1}
	if unroll == 1 {
		counts = counts[:1]
	}
	for _, count := range counts {
		end := GP64()
		LEAQ(Mem{Base: n, Disp: 1 - count*s.lanes}, end)
		until(i, end, count*s.lanes, func() { body(span{s, i, count, nil}) })
	}
	done := label("done")
	rest := clone(n)
	SUBQ(i, rest)
	JLE(LabelRef(done))
	body(span{s, i, 1, s.firstLanes(rest)})
	Label(done)
}

// each is spans for a body that treats every vector on its own.
func (s isa) each(n reg.Register, unroll int, body func(p span, k int)) {
	s.spans(n, unroll, func(p span) {
		for k := range p.count {
			body(p, k)
		}
	})
}

var maskTable *Mem

// firstLanes returns the mask of the first n lanes, and overwrites n.
func (s isa) firstLanes(n reg.Register) reg.Register {
	if s.wide() {
		ones, k := GP64(), K()
		MOVQ(U32(0xff), ones)
		BZHIQ(n, ones, ones)
		KMOVW(ones.As32(), k)
		return k
	}
	if maskTable == nil {
		table := GLOBL("masks", RODATA|NOPTR)
		const ones = 1<<64 - 1
		for i, lane := range []U64{ones, ones, ones, ones, 0, 0, 0, 0} {
			DATA(8*i, lane)
		}
		maskTable = &table
	}
	table := GP64()
	LEAQ(*maskTable, table)
	NEGQ(n)
	return s.load(Mem{Base: table, Index: n, Scale: 8, Disp: 32})
}
