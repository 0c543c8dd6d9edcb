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

// sumFourSingles is sumFour for vectors of float32s. The sums are float64s.
func (s isa) sumFourSingles(vs []vec) vec {
	pair := func(a, b vec) vec { return s.op(VADDPS, s.op(VUNPCKLPS, b, a), s.op(VUNPCKHPS, b, a)) }
	first, second := pair(vs[0], vs[1]), pair(vs[2], vs[3])
	return s.widen(s.op(VADDPS, s.op(VUNPCKLPD, second, first), s.op(VUNPCKHPD, second, first)))
}

// maxResident vectors of u and gu stay in registers for a whole row; longer ones are looped over.
const maxResident = 2

// cellFactors handles one row. Its vectors are whole cache lines long.
func (s isa) cellFactors(p precision) {
	s.text("cellFactors"+p.suffix, p.signature("func(gu, gv, u, v []T, col []int32, r, y []float64, weight, rho float64) float64"))
	f := factorRow{isa: s, precision: p, slopes: AllocLocal(32), width: length("u")}
	IMUL3Q(U32(p.bytes), f.width, f.width)
	for f.resident = 8 / s.lanes; f.resident <= maxResident; f.resident += 8 / s.lanes {
		wider := label("wider")
		CMPQ(f.width, U32(8*s.lanes*f.resident))
		JNE(LabelRef(wider))
		f.emit()
		Label(wider)
	}
	f.resident = 0
	f.emit()
}

// factorRow writes cellFactors for one width.
type factorRow struct {
	isa
	precision
	slopes   Mem
	width    reg.Register // of a row, in bytes
	resident int          // the number of vectors in a row, or 0 for any
	u, gu    []vec        // if resident
}

// along runs body for each vector of a row. It gives the vector's address in any row, and its entries of u and gu.
func (f *factorRow) along(withGradient bool, body func(at func(row reg.Register) Mem, u, gu vec)) {
	bytes := 8 * f.lanes
	for k := range f.resident {
		body(func(row reg.Register) Mem { return Mem{Base: row, Disp: k * bytes} }, f.u[k], f.gu[k])
	}
	if f.resident > 0 {
		return
	}
	j, u, gu := counter(), base("u"), base("gu")
	at := func(row reg.Register) Mem { return Mem{Base: row, Index: j, Scale: 1} }
	until(j, f.width, bytes, func() {
		if !withGradient {
			body(at, f.load(at(u)), nil)
			return
		}
		sum := f.load(at(gu))
		body(at, f.load(at(u)), sum)
		VMOVUPD(sum, at(gu))
	})
}

func (f *factorRow) emit() {
	f.u, f.gu = nil, f.zeros(f.resident)
	for k := range f.resident {
		f.u = append(f.u, f.load(Mem{Base: base("u"), Disp: 8 * f.lanes * k}))
	}
	clip, weight, loss, k := narrow.clipper(), narrow.scalar("weight"), narrow.zero(), counter()
	unlessNoGradient := func(body func()) {
		skip := label("skip")
		CMPQ(length("gu"), U8(0))
		JEQ(LabelRef(skip))
		body()
		Label(skip)
	}
	// A row of gv lies at a fixed distance from the same row of v.
	v, distance := base("v"), base("gv")
	SUBQ(v, distance)
	until(k, length("col"), 4, func() {
		prefetch(k, func(row reg.Register) { f.fetch(row, v, distance) })
		rows := columns(base("col"), k)
		for _, row := range rows {
			IMULQ(f.width, row)
			ADDQ(v, row)
		}
		residual := f.dots(rows)
		VFMSUB213PD(element(base("y"), k), weight, residual)
		VMOVUPD(residual, element(base("r"), k))
		c := clip(residual)
		VFMADD231PD(narrow.halfOff(residual, c), c, loss)
		unlessNoGradient(func() { f.scatter(rows, distance, narrow.op(VMULPD, c, weight)) })
	})
	unlessNoGradient(func() {
		for k, sum := range f.gu {
			VMOVUPD(sum, Mem{Base: base("gu"), Disp: 8 * f.lanes * k})
		}
	})
	ret(narrow.sum(loss))
}

// fetch starts to load a row of v and of gv, or their first lines.
func (f *factorRow) fetch(row, v, distance reg.Register) {
	IMULQ(f.width, row)
	ADDQ(v, row)
	lines := f.resident * f.lanes / 8
	if lines == 0 {
		lines = maxResident*f.lanes/8 + 1
	}
	for line := range lines {
		PREFETCHT0(Mem{Base: row, Disp: 64 * line})
		PREFETCHT0(Mem{Base: row, Index: distance, Scale: 1, Disp: 64 * line})
	}
}

// dots returns the products of u with four rows.
func (f *factorRow) dots(rows quad) vec {
	dots := f.zeros(4)
	f.along(false, func(at func(reg.Register) Mem, u, _ vec) {
		for i, row := range rows {
			f.fma(at(row), u, dots[i])
		}
	})
	if f.bytes == single.bytes {
		return f.sumFourSingles(dots)
	}
	return f.sumFour(dots)
}

// scatter adds the four rows, times their slopes, to gu, and u likewise to their rows of gv.
func (f *factorRow) scatter(rows quad, distance reg.Register, slopes vec) {
	if f.bytes == single.bytes {
		VCVTPD2PSY(slopes, slopes.AsX())
		VMOVUPS(slopes.AsX(), f.slopes)
	} else {
		VMOVUPD(slopes, f.slopes)
	}
	var weights [4]vec
	for i := range weights {
		weights[i] = f.vec()
		f.precision.broadcast(f.slopes.Offset(f.bytes*i), weights[i])
	}
	f.along(true, func(at func(reg.Register) Mem, u, gu vec) {
		for i, row := range rows {
			f.fma(at(row), weights[i], gu)
			far := GP64()
			LEAQ(Mem{Base: row, Index: distance, Scale: 1}, far)
			g := f.load(at(far))
			f.fma(u, weights[i], g)
			VMOVUPD(g, at(far))
		}
	})
}
