package method

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// wide is the paper's method for least squares on an ℓ2 ball, where A has far more columns than rows.
//
// With the slopes s = w·(A·x − y), the gradient is Aᵀs and the vertex is −radius·Aᵀs/‖Aᵀs‖. So x stays a multiple of
// where it began plus Aᵀc, and with K = A·Aᵀ a step needs only
//
//	‖Aᵀs‖² = ⟨s, K·s⟩,   A·v = −radius·K·s/‖Aᵀs‖,   gap = ⟨s, A·x⟩ + radius·‖Aᵀs‖.
//
// These are the plain method's own iterates, to rounding. To confirm, it forms x and goes back to the data.
type wide struct {
	vanilla
	*problem.Squares
	k kernel.Matrix
	// wait counts the plain steps that are still to come before K is worth making.
	wait int

	// While onRows, x is share·base + Aᵀc, and z is A·x.
	onRows          bool
	base            []float64
	share           float64
	c, z, s, pulled []float64 // the last is K·s
	norm            float64   // of the gradient
}

const (
	// A must have wideness times as many columns as rows, and at least leastWide entries.
	wideness, leastWide = 4, 1 << 18
	// K costs about one plain step for each rowsPerStep rows, since its arithmetic runs in cache.
	rowsPerStep = 25
	// The steps on rows end for good once ⟨s, K·s⟩ is this many times smaller than its terms.
	maxCancellation = 1e3
)

func startPaper(s *iterate.State) (Stepper, error) {
	f := s.F.Squares
	if f == nil || s.Set.Ball == nil || !s.OpenLoop || f.A.Cols < wideness*f.A.Rows || f.A.Rows*f.A.Cols < leastWide {
		return vanilla{s}, nil
	}
	m := &wide{vanilla: vanilla{s}, Squares: f, wait: f.A.Rows / rowsPerStep}
	if s.Options.RunAll && s.Options.Steps > 2*m.wait {
		m.wait = 0
	} else if s.Options.Steps <= 2*m.wait {
		m.wait = math.MaxInt
	}
	return m, nil
}

func (m *wide) Measure(out *certificate.Measurement, confirm bool) error {
	if m.onRows && !confirm && m.measureOnRows(out) {
		return nil
	}
	if m.onRows {
		m.formPoint()
		m.onRows, m.wait = false, math.MaxInt
	}
	return m.State.Measure(out, confirm)
}

// measureOnRows reports whether the gradient's norm has digits enough.
func (m *wide) measureOnRows(out *certificate.Measurement) bool {
	kernel.Axpby(m.pulled, 1, m.z, -1, m.Y)
	kernel.Mul(m.s, m.pulled, m.W)
	m.Value = kernel.Dot(m.s, m.pulled) / 2
	m.multiply(m.pulled, m.k, m.s)
	m.Options.Calls.Value++
	m.Options.Calls.Gradient++
	m.Options.Calls.Oracle++

	// The square of the norm is a sum that may cancel, and has the rounding of its terms.
	terms := 0.0
	for i, slope := range m.s {
		terms += slope * slope * m.k.Row(i)[i]
	}
	radius := *m.Set.Ball
	m.norm = math.Sqrt(kernel.Dot(m.s, m.pulled))
	if !(terms < maxCancellation*m.norm*m.norm) {
		return false
	}
	gap, size := max(0, kernel.Dot(m.s, m.z)+radius*m.norm), kernel.AbsDot(m.s, m.z)+radius*max(m.norm, terms/m.norm)
	*out = certificate.Measurement{
		Objective: m.Value, Gap: gap, Rounding: certificate.GapRounding * size, X: m.X,
		Scale: func() certificate.Scale { return certificate.Scale{Slope: size} },
	}
	if m.Options.SeesPoints {
		m.formPoint()
	}
	return true
}

func (m *wide) Step(t int) (bool, error) {
	if !m.onRows {
		moved, err := m.vanilla.Step(t)
		m.wait--
		if m.wait < 0 && err == nil {
			m.enterRows()
		}
		return moved, err
	}
	eta, err := m.Ray.OpenStep(t)
	reach := -eta * *m.Set.Ball / m.norm
	m.share *= 1 - eta
	kernel.Axpby(m.c, 1-eta, m.c, reach, m.s)
	kernel.Axpby(m.z, 1-eta, m.z, reach, m.pulled)
	return eta > 0, err
}

// enterRows begins the steps on rows at X, unless there is no memory or no time for K.
func (m *wide) enterRows() {
	rows := m.A.Rows
	if memory.Check(8*float64(rows)*float64(rows), "", "") == nil {
		m.k = kernel.RowGram(m.Pool, m.A)
	}
	if m.k.Data == nil || m.Pool.Stopped() {
		m.wait = math.MaxInt
		return
	}
	m.onRows, m.base, m.share = true, kernel.Clone(m.X), 1
	m.c, m.z, m.s, m.pulled = kernel.Vector(rows), kernel.Vector(rows), kernel.Vector(rows), kernel.Vector(rows)
	m.multiply(m.z, m.A, m.X)
}

// inChunks splits so many rows or columns among the threads.
func (m *wide) inChunks(count, entries int, job func(lo, hi int)) {
	const grain = 1 << 16
	chunks := kernel.Chunks(entries, grain)
	m.Pool.Run(chunks, func(chunk int) { job(kernel.Share(count, chunk, chunks)) })
}

func (m *wide) multiply(dst []float64, a kernel.Matrix, x []float64) {
	m.inChunks(a.Rows, a.Rows*a.Cols, func(lo, hi int) { a.Slice(lo, hi).MulVec(dst[lo:], x) })
}

func (m *wide) formPoint() {
	kernel.Scale(m.X, m.share, m.base)
	m.inChunks(m.A.Cols, m.A.Rows*m.A.Cols, func(lo, hi int) { m.A.Columns(lo, hi).AddMulTrans(m.X[lo:], m.c) })
	m.MoveTo(m.X)
}
