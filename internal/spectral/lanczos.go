// Package spectral finds the top eigenpair of a symmetric operator by the
// Lanczos method, and bounds the top eigenvalue from above.
package spectral

import (
	"math/bits"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Operator sets dst = A·x for a symmetric A.
type Operator func(dst, x []float64)

// Randomize sets x to a unit vector drawn uniformly.
func Randomize(x []float64, rng *rand.Rand) {
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	Normalize(x)
}

// Normalize scales x to unit length and returns the length it had. It turns
// the zero vector into the first coordinate.
func Normalize(x []float64) float64 {
	norm := kernel.Norm(x)
	if norm < 1e-300 {
		clear(x)
		x[0] = 1
		return 0
	}
	kernel.Scale(x, 1/norm, x)
	return norm
}

// Lanczos builds an orthonormal basis of a Krylov space, one product a step.
type Lanczos struct {
	n, limit int
	basis    kernel.Matrix // one vector a row, and the next one after them
	t        tridiagonal
	overlap  []float64

	// Value is the top Ritz value after Solve, and Residual is ‖A·y − Value·y‖
	// for the Ritz vector y, whose coordinates in the basis are Weights.
	Value, Residual float64
	Weights         []float64
}

// NewLanczos returns a solver for operators of size n that keeps at most limit vectors.
func NewLanczos(n, limit int) *Lanczos {
	l := &Lanczos{n: n, limit: min(n, limit), overlap: make([]float64, limit)}
	l.grow(min(l.limit, 16) + 1)
	return l
}

func (l *Lanczos) grow(rows int) {
	basis := kernel.NewMatrix(rows, kernel.RoundUp(l.n, 8)).Columns(0, l.n)
	copy(basis.Data, l.basis.Data)
	l.basis = basis
}

// Start begins again from x.
func (l *Lanczos) Start(x []float64) {
	l.t.reset()
	copy(l.basis.Row(0), x)
	Normalize(l.basis.Row(0))
}

// Steps counts the steps since Start.
func (l *Lanczos) Steps() int { return len(l.t.alpha) }

// Exact reports whether the basis spans an invariant space, to rounding.
func (l *Lanczos) Exact() bool {
	k := l.Steps()
	return k == l.n || !(l.t.beta[k-1] > kernel.Epsilon*l.t.scale())
}

// Full reports whether no further step can be taken.
func (l *Lanczos) Full() bool { return l.Steps() == l.limit || l.Exact() }

// Step extends the basis by one vector.
func (l *Lanczos) Step(apply Operator) {
	k := l.Steps()
	if k+2 > l.basis.Rows {
		l.grow(min(2*k, l.limit) + 1)
	}
	next, known, overlap := l.basis.Row(k+1), l.basis.Slice(0, k+1), l.overlap[:k+1]
	apply(next, known.Row(k))
	alpha := kernel.Dot(next, known.Row(k))
	kernel.Axpy(next, -alpha, known.Row(k))
	if k > 0 {
		kernel.Axpy(next, -l.t.beta[k-1], known.Row(k-1))
	}
	// The recurrence was one pass of Gram-Schmidt; a second restores orthogonality.
	known.MulVec(overlap, next)
	kernel.Scale(overlap, -1, overlap)
	known.AddMulTrans(next, overlap)
	l.t.alpha, l.t.beta = append(l.t.alpha, alpha), append(l.t.beta, Normalize(next))
}

// Due reports whether enough steps have passed to be worth another Solve.
func (l *Lanczos) Due() bool { return due(l.Steps()) || l.Full() }

// due holds 16 times in each doubling of steps.
func due(steps int) bool { return steps%(1<<max(0, bits.Len(uint(steps))-5)) == 0 }

// Solve sets Value, Residual and Weights.
func (l *Lanczos) Solve() {
	k := l.Steps()
	l.Value = l.t.eigenvalue(0)
	l.Weights = l.t.topVector(l.Weights, l.Value)
	l.Residual = l.t.beta[k-1] * l.Weights[k-1]
}

// Second returns the second Ritz value, after two steps or more.
func (l *Lanczos) Second() float64 { return l.t.eigenvalue(1) }

// Vector stores the Ritz vector y in dst.
func (l *Lanczos) Vector(dst []float64) {
	clear(dst)
	l.basis.Slice(0, l.Steps()).AddMulTrans(dst, l.Weights)
}

// Image stores A·y in dst, at the cost of no product.
func (l *Lanczos) Image(dst []float64) {
	l.Vector(dst)
	kernel.Axpby(dst, l.Value, dst, l.Residual, l.basis.Row(l.Steps()))
}

// A start that is a uniform unit vector plus any fixed one is at most twice as
// long, and no likelier to miss a direction. So it bounds as a uniform start in
// four times the dimension does.
const shiftedDimensions = 4

// Excludes reports whether eigenvalues from x up, above Value, are ruled out, if the start was of that kind.
func (l *Lanczos) Excludes(x float64) bool {
	return l.t.excludes(x, evidence(shiftedDimensions*l.n, failure))
}

// Ceiling returns the least such x. It is below the top eigenvalue with a probability under 1e-9.
func (l *Lanczos) Ceiling() float64 {
	return l.t.ceiling(l.Value, evidence(shiftedDimensions*l.n, failure))
}
