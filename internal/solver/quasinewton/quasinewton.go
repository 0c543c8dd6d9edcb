// Package quasinewton improves a projected gradient step by what the last few steps have shown of f's curvature.
//
// The model is that of limited-memory BFGS in its compact form (Byrd, Nocedal and Schnabel, 1994). With the step
// length α, and the steps s and the changes α·y in the gradient as the rows of W, its Hessian is (I − WᵀN⁻¹W)/α. Its
// minimizer over the set is z = P(x − α·g + Wᵀa), where the few numbers a solve N·a = W·(z − x). One Newton step
// on that equation solves it exactly if z stays on the same flat face (Becker, Fadili and Ochs, 2019).
package quasinewton

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// pairs is the number of steps remembered.
const pairs = 8

const size = 2 * pairs

type (
	vector = [size]float64
	square = [size]vector
)

// Model is the memory of one run.
type Model struct {
	rows     kernel.Matrix // the y and the s of each pair in turn, scaled so that s has length 1
	products square        // of each s with the rows that were there when it came, its own y included
	age      [pairs]int
	added    int
	onFace   square // the products of the rows through the derivative
	turned   int    // the pairs that it has
	room     []float64

	// Solve sets these.
	alpha  float64
	middle square // N
	a      vector
}

// New returns an empty Model of n variables.
func New(n int) *Model {
	return &Model{rows: kernel.NewMatrix(size, kernel.RoundUp(n, 8)).Columns(0, n), room: kernel.Vector(n)}
}

func (m *Model) used() kernel.Matrix { return m.rows.Slice(0, 2*min(m.added, pairs)) }

// Add takes in a step s of the given length, and the change y in the gradient. Their product must be positive.
func (m *Model) Add(s, y []float64, length float64) {
	k := m.added % pairs
	m.added++
	m.age[k] = m.added
	kernel.Scale(m.rows.Row(2*k), 1/length, y)
	kernel.Scale(m.rows.Row(2*k+1), 1/length, s)
	m.used().MulVec(m.products[2*k+1][:], m.rows.Row(2*k+1))
}

// unit returns the factor by which a row enters W.
func (m *Model) unit(row int) float64 {
	if row%2 == 0 {
		return m.alpha
	}
	return 1
}

func (m *Model) fillMiddle() {
	m.middle = square{}
	n := m.used().Rows
	for s := 1; s < n; s += 2 {
		m.middle[s-1][s-1], m.middle[s][s] = -m.alpha*m.products[s][s-1], m.products[s][s]
		for older := range n {
			if m.age[older/2] < m.age[s/2] {
				entry := m.unit(older) * m.products[s][older]
				m.middle[s][older], m.middle[older][s] = entry, entry
			}
		}
	}
}

// times returns W·d.
func (m *Model) times(d []float64) (p vector) {
	m.used().MulVec(p[:], d)
	for i := range p {
		p[i] *= m.unit(i)
	}
	return p
}

// Solve finds a, given the plain step d = P(x − α·g) − x and the derivative of that projection. It reports whether it
// could.
// The face changes little from step to step, so unless anew is set it takes only the new rows through the derivative.
func (m *Model) Solve(alpha float64, d []float64, tangent func(dst, v []float64), anew bool) bool {
	m.alpha = alpha
	m.fillMiddle()
	system, n := m.middle, m.used().Rows
	for i := range n {
		if anew || m.age[i/2] > m.turned {
			tangent(m.room, m.rows.Row(i))
			m.used().MulVec(m.onFace[i][:], m.room)
			for j := range n {
				m.onFace[j][i] = m.onFace[i][j]
			}
		}
	}
	m.turned = m.added
	for i := range n {
		for j := range n {
			system[i][j] -= m.unit(i) * m.unit(j) * m.onFace[i][j]
		}
	}
	m.a = m.times(d)
	return n > 0 && eliminate(&system, m.a[:n])
}

// Bend adds share·Wᵀa to y.
func (m *Model) Bend(y []float64, share float64) {
	var c vector
	for i, a := range m.a {
		c[i] = share * m.unit(i) * a
	}
	m.used().AddMulTrans(y, c[:])
}

// Curvature returns dᵀ·H·d for the model's Hessian H, after Solve.
func (m *Model) Curvature(d []float64) float64 {
	p, n := m.times(d), m.used().Rows
	system, solved := m.middle, p
	if !eliminate(&system, solved[:n]) {
		return math.Inf(1)
	}
	return (kernel.Dot(d, d) - kernel.Dot(p[:n], solved[:n])) / m.alpha
}

// eliminate replaces b by the solution of A·x = b, and reports whether that is finite. It allocates nothing.
func eliminate(a *square, b []float64) bool {
	for k := range b {
		pivot := k
		for i := k + 1; i < len(b); i++ {
			if math.Abs(a[i][k]) > math.Abs(a[pivot][k]) {
				pivot = i
			}
		}
		a[k], a[pivot], b[k], b[pivot] = a[pivot], a[k], b[pivot], b[k]
		for i := k + 1; i < len(b); i++ {
			factor := a[i][k] / a[k][k]
			b[i] -= factor * b[k]
			for j := k + 1; j < len(b); j++ {
				a[i][j] -= factor * a[k][j]
			}
		}
	}
	for k := len(b) - 1; k >= 0; k-- {
		for j := k + 1; j < len(b); j++ {
			b[k] -= a[k][j] * b[j]
		}
		b[k] /= a[k][k]
	}
	return kernel.FirstNonFinite(b) < 0
}
