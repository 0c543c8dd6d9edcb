package semidefinite

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/lagrange"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// factored is the augmented Lagrangian as a function of v. The factor is v itself or, where the diagonal is fixed, v
// with each row at its length.
type factored struct {
	*pattern
	*lagrange.Penalty
	pool *kernel.Pool
	rng  *rand.Rand

	// size is the trace that the answer is expected to have. Largest has the greatest length of each row of the factor
	// at the end of a round, and nil before the first.
	size    float64
	largest []float64

	rank      int
	v, factor kernel.Matrix
	// values are the rows', and slack is the cost plus the rows by their multipliers. Along has ⟨(slack·factor)ᵢ,
	// factorᵢ⟩.
	values, slack, along []float64
}

const (
	// The rank starts at firstRank, and grows by half. A descent keeps about so many vectors of the factor's size.
	firstRank, vectors = 16, 20
)

func newFactored(p Program, pool *kernel.Pool, seed uint64) (*factored, error) {
	t, err := newPattern(p)
	if err != nil {
		return nil, err
	}
	m := len(t.rows)
	f := &factored{
		pattern: t, pool: pool, rng: rand.New(rand.NewPCG(seed, 0x5d9)),
		values: make([]float64, m), slack: slices.Clone(t.cost), along: make([]float64, t.n),
	}
	bounds, norms := problem.Unbounded(m), make([]float64, m)
	for k, row := range t.rows {
		bounds.Upper[k] = t.trace
		if k < len(t.places) {
			bounds.Lower[k], bounds.Upper[k] = p.Rows[t.places[k]].Lower, p.Rows[t.places[k]].Upper
		}
		for _, e := range row {
			norms[k] = math.Hypot(norms[k], math.Sqrt(e.times())*e.Value)
		}
	}
	f.Penalty, err = lagrange.New(bounds, norms)
	if err != nil {
		return nil, err
	}
	f.size = f.expectedTrace()
	f.Rho = cmp.Or(t.costNorm, 1) / cmp.Or(f.size, 1)
	f.resize(min(firstRank, f.enoughRank()), math.Sqrt(f.size/float64(t.n)))
	return f, nil
}

// expectedTrace returns the limit on the trace, unless that is far more than the rows call for. A row that X = 0 misses
// by b needs ‖X‖ ≥ b/‖A‖, and the trace of a matrix is at most √n times its norm.
func (f *factored) expectedTrace() float64 {
	const generous = 100
	needed := 0.0
	for k := range f.places {
		needed = math.Hypot(needed, f.Nearest(k, 0)/f.Norms[k])
	}
	needed *= math.Sqrt(float64(f.n))
	if f.fixed == nil && needed > 0 && f.trace > generous*needed {
		return needed
	}
	return f.trace
}

// enoughRank is one at which the optimum can be reached (Barvinok, 1995; Pataki, 1998).
func (f *factored) enoughRank() int { return min(f.n, 2+int(math.Sqrt(2*float64(f.count+1)))) }

// resize adds random columns to v, which have about the given length in each row.
func (f *factored) resize(rank int, length float64) {
	v := kernel.NewMatrix(f.n, rank)
	for i := range f.n {
		row := v.Row(i)
		if f.rank > 0 {
			copy(row, f.factor.Row(i))
		}
		for k := f.rank; k < rank; k++ {
			row[k] = f.rng.NormFloat64() * length / math.Sqrt(float64(rank-f.rank))
		}
	}
	f.rank, f.v, f.factor = rank, v, kernel.NewMatrix(f.n, rank)
}

// widen raises the rank, and reports whether that can help and there is room.
func (f *factored) widen() bool {
	const nudge = 0.03
	rank := min(kernel.RoundUp(f.rank*3/2, 4), f.enoughRank())
	if rank <= f.rank || memory.Check(8*vectors*float64(rank*f.n), "", "") != nil {
		return false
	}
	f.resize(rank, nudge*kernel.Norm(f.factor.Data)/math.Sqrt(float64(f.n)))
	return true
}

// revive reports whether the factor had collapsed, and adds a random one if so. While the multipliers are wrong, the
// least of the Lagrangian can be at X = 0. The gradient by the factor is 0 there for any multipliers, so that no
// descent could leave again.
func (f *factored) revive() bool {
	const collapsed, fresh = 1e-6, 1e-2
	if f.fixed != nil || kernel.Dot(f.v.Data, f.v.Data) > collapsed*f.size || f.zeroIsFeasible() {
		return false
	}
	length := math.Sqrt(fresh * f.size / float64(len(f.v.Data)))
	for k := range f.v.Data {
		f.v.Data[k] += length * f.rng.NormFloat64()
	}
	return true
}

func (f *factored) zeroIsFeasible() bool {
	for k := range f.rows {
		if f.Nearest(k, 0) != 0 {
			return false
		}
	}
	return f.fixed == nil
}

func (f *factored) byRows(visit func(i int)) {
	const grain = 1 << 16
	chunks := kernel.Chunks(len(f.cost)*f.rank, grain)
	f.pool.Run(chunks, func(k int) {
		for i, hi := kernel.Share(f.n, k, chunks); i < hi; i++ {
			visit(i)
		}
	})
}

// eval returns the Lagrangian at v, and stores its gradient.
func (f *factored) eval(grad, v []float64) float64 {
	copy(f.factor.Data, v)
	if f.fixed != nil {
		f.byRows(func(i int) {
			row := f.factor.Row(i)
			kernel.Scale(row, math.Sqrt(f.diagonal[i])/kernel.Norm(row), row)
		})
	}
	penalty := f.price()
	f.multiply(grad)
	if f.fixed != nil {
		f.byRows(func(i int) {
			row, stretch := grad[i*f.rank:][:f.rank], math.Sqrt(f.diagonal[i])/kernel.Norm(v[i*f.rank:][:f.rank])
			kernel.Axpby(row, stretch, row, -2*stretch*f.along[i]/f.diagonal[i], f.factor.Row(i))
		})
	}
	return f.objective() + penalty
}

// price sets the rows' values, and the slack. It returns the penalty.
func (f *factored) price() float64 {
	for k, row := range f.rows {
		f.values[k] = 0
		for _, e := range row {
			f.values[k] += e.times() * e.Value * kernel.Dot(f.factor.Row(e.I), f.factor.Row(e.J))
		}
	}
	penalty := f.Eval(f.values)
	copy(f.slack, f.cost)
	for k, row := range f.rows {
		for _, e := range row {
			f.add(f.slack, e, f.Pull[k])
		}
	}
	return penalty
}

// multiply sets dst = 2·slack·factor, and along.
func (f *factored) multiply(dst []float64) {
	f.byRows(func(i int) {
		row := dst[i*f.rank:][:f.rank]
		clear(row)
		lo, hi := f.cells.Start[i], f.cells.Start[i+1]
		if isFull := hi-lo == f.n; isFull {
			f.factor.AddMulTrans(row, f.slack[lo:hi])
		} else {
			for k := lo; k < hi; k++ {
				kernel.Axpy(row, f.slack[k], f.factor.Data[int(f.cells.Col[k])*f.rank:])
			}
		}
		f.along[i] = kernel.Dot(row, f.factor.Row(i))
		kernel.Scale(row, 2, row)
	})
}

// objective returns the cost at the factor that was last multiplied.
func (f *factored) objective() (sum float64) {
	for _, along := range f.along {
		sum += along
	}
	return sum - kernel.Dot(f.Pull, f.values)
}
