package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set. Each kernel is written once, against its methods.
type isa struct {
	name  string
	lanes int
}

type vec = reg.VecVirtual

func (s isa) wide() bool { return s.lanes == 8 }

func (s isa) text(name, signature string) {
	TEXT(name+s.name, NOSPLIT, signature)
	Pragma("noescape")
}

func (s isa) vec() vec {
	if s.wide() {
		return ZMM()
	}
	return YMM()
}

func (s isa) zero() vec {
	v := s.vec()
	VXORPD(v, v, v)
	return v
}

func (s isa) zeros(n int) []vec {
	vs := make([]vec, n)
	for i := range vs {
		vs[i] = s.zero()
	}
	return vs
}

func (s isa) load(from Op) vec {
	v := s.vec()
	VMOVUPD(from, v)
	return v
}

func (s isa) broadcast(from Op) vec {
	v := s.vec()
	VBROADCASTSD(from, v)
	return v
}

// parameter returns where a parameter lies.
func parameter(name string) Mem {
	p, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return p.Addr
}

// scalar returns the float64 parameter name in every lane.
func (s isa) scalar(name string) vec { return s.broadcast(parameter(name)) }

// op returns the result of a two-input instruction, in Go's operand order:
// op(VSUBPD, a, b) is b − a.
func (s isa) op(instruction func(...Op), a, b Op) vec {
	v := s.vec()
	instruction(a, b, v)
	return v
}

func (s isa) abs(v vec) vec { return s.op(VANDPD, bits(1<<63-1), v) }

// fold reduces vs, and then the lanes, to one number.
func (s isa) fold(instruction func(...Op), vs ...vec) reg.Register {
	for ; len(vs) > 1; vs = vs[:len(vs)/2] {
		for i := range len(vs) / 2 {
			instruction(vs[i+len(vs)/2], vs[i], vs[i])
		}
	}
	v, high := vs[0], s.vec()
	if s.wide() {
		VEXTRACTF64X4(U8(1), v, high.AsY())
		instruction(high.AsY(), v.AsY(), v.AsY())
		VEXTRACTF64X2(U8(1), v.AsY(), high.AsX())
	} else {
		VEXTRACTF128(U8(1), v, high.AsX())
	}
	instruction(high.AsX(), v.AsX(), v.AsX())
	VUNPCKHPD(v.AsX(), v.AsX(), high.AsX())
	instruction(high.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

func (s isa) sum(vs ...vec) reg.Register { return s.fold(VADDPD, vs...) }

// ret ends a kernel with the given float64 results.
func ret(results ...reg.Register) {
	for i, r := range results {
		slot, err := ReturnIndex(i).Resolve()
		if err != nil {
			panic(err)
		}
		VMOVSD(r, slot.Addr)
	}
	VZEROUPPER()
	RET()
}

func base(name string) reg.Register    { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register  { return Load(Param(name).Len(), GP64()) }
func integer(name string) reg.Register { return Load(Param(name), GP64()) }

// byteStride loads a parameter that counts float64s, as bytes.
func byteStride(name string) reg.Register {
	r := integer(name)
	SHLQ(U8(3), r)
	return r
}

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func counter() reg.Register {
	r := GP64()
	XORQ(r, r)
	return r
}

var labels int

func label(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

// until repeats body while i < end, adding step to i after each round.
func until(i, end reg.Register, step int, body func()) {
	loop, done := label("loop"), label("done")
	CMPQ(i, end)
	JGE(LabelRef(done))
	Label(loop)
	body()
	ADDQ(U32(step), i)
	CMPQ(i, end)
	JLT(LabelRef(loop))
	Label(done)
}

var constants = map[uint64]Mem{}

// bits returns a vector in memory with the pattern b in every lane.
func bits(b uint64) Mem {
	if _, ok := constants[b]; !ok {
		constants[b] = GLOBL(fmt.Sprintf("c%016x", b), RODATA|NOPTR)
		for i := range 8 {
			DATA(8*i, U64(b))
		}
	}
	return constants[b]
}

func number(x float64) Mem { return bits(math.Float64bits(x)) }
