package semidefinite

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/lagrange"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// factored is the augmented Lagrangian as a function of v. The factor is v itself or, where the diagonal is fixed, v with each row at its length.
type factored struct {
	*pattern
	*lagrange.Penalty
	pool *kernel.Pool
	rng  *rand.Rand

	rank      int
	v, factor kernel.Matrix
	// values are the rows', and slack is the cost plus the rows by their multipliers. Along has ⟨(slack·factor)ᵢ, factorᵢ⟩.
	values, slack, along []float64
}

const (
	// The rank starts at firstRank, and grows by half. A descent keeps about so many vectors of the factor's size.
	firstRank, vectors = 16, 20
	// Up to denseSize, the least eigenvalue comes from a whole decomposition.
	denseSize = 64
)

func newFactored(p Program, pool *kernel.Pool, seed uint64) (*factored, error) {
	t, err := newPattern(p)
	if err != nil {
		return nil, err
	}
	f := &factored{pattern: t, pool: pool, rng: rand.New(rand.NewPCG(seed, 0x5d9)), values: make([]float64, len(t.rows)), slack: slices.Clone(t.cost), along: make([]float64, t.n)}
	lower, upper, norms := slices.Repeat([]float64{math.Inf(-1)}, len(t.rows)), slices.Repeat([]float64{t.trace}, len(t.rows)), make([]float64, len(t.rows))
	for k, row := range t.rows {
		if k < len(t.places) {
			lower[k], upper[k] = p.Rows[t.places[k]].Lower, p.Rows[t.places[k]].Upper
		}
		for _, e := range row {
			norms[k] = math.Hypot(norms[k], math.Sqrt(e.times())*e.Value)
		}
	}
	if f.Penalty, err = lagrange.New(lower, upper, norms); err != nil {
		return nil, err
	}
	f.Rho = cmp.Or(t.costNorm, 1) / cmp.Or(t.trace, 1)
	f.resize(min(firstRank, f.enoughRank()), math.Sqrt(t.trace/float64(t.n)))
	return f, nil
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
	if copy(f.factor.Data, v); f.fixed != nil {
		f.byRows(func(i int) {
			row := f.factor.Row(i)
			kernel.Scale(row, math.Sqrt(f.diagonal[i])/kernel.Norm(row), row)
		})
	}
	penalty := f.price(1)
	f.multiply(grad)
	if f.fixed != nil {
		f.byRows(func(i int) {
			row, stretch := grad[i*f.rank:][:f.rank], math.Sqrt(f.diagonal[i])/kernel.Norm(v[i*f.rank:][:f.rank])
			kernel.Axpby(row, stretch, row, -2*stretch*f.along[i]/f.diagonal[i], f.factor.Row(i))
		})
	}
	return f.objective() + penalty
}

// price sets the rows' values, and the slack with so much of the cost. It returns the penalty.
func (f *factored) price(costShare float64) float64 {
	for k, row := range f.rows {
		f.values[k] = 0
		for _, e := range row {
			f.values[k] += e.times() * e.Value * kernel.Dot(f.factor.Row(e.I), f.factor.Row(e.J))
		}
	}
	penalty := f.Eval(f.values)
	kernel.Scale(f.slack, costShare, f.cost)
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
		for k := f.cells.Start[i]; k < f.cells.Start[i+1]; k++ {
			kernel.Axpy(row, 2*f.slack[k], f.factor.Data[int(f.cells.Col[k])*f.rank:])
		}
		f.along[i] = kernel.Dot(row, f.factor.Row(i)) / 2
	})
}

// objective returns the cost at the factor that was last multiplied.
func (f *factored) objective() (sum float64) {
	for _, along := range f.along {
		sum += along
	}
	return sum - kernel.Dot(f.Pull, f.values)
}

// measure sets the factor to the answer at v, within the limit on the trace. It returns its cost, from the entries, and how it misses the rows.
func (f *factored) measure() (value, violation, missed float64) {
	const leastTerms = 1e-3
	f.eval(make([]float64, len(f.v.Data)), f.v.Data)
	shrink := 1.0
	if trace := kernel.Dot(f.factor.Data, f.factor.Data); len(f.rows) > len(f.places) && trace > f.trace {
		shrink = f.trace / trace
		kernel.Scale(f.factor.Data, math.Sqrt(shrink), f.factor.Data)
	}
	lengths := make([]float64, f.n)
	for i := range f.n {
		lengths[i] = kernel.Norm(f.factor.Row(i))
		for k := f.cells.Start[i]; k < f.cells.Start[i+1]; k++ {
			value += f.cost[k] * kernel.Dot(f.factor.Row(i), f.factor.Row(int(f.cells.Col[k])))
		}
	}
	// An entry of a semidefinite matrix is at most the root of the two on the diagonal beside it.
	values, sizes := make([]float64, len(f.places)), make([]float64, len(f.places))
	for k := range values {
		values[k], sizes[k] = shrink*f.values[k], leastTerms*f.Norms[k]*f.trace/float64(f.n)
		for _, e := range f.rows[k] {
			sizes[k] = math.Hypot(sizes[k], e.times()*e.Value*lengths[e.I]*lengths[e.J])
		}
	}
	violation, missed = f.Violation(values, sizes)
	return value, violation, missed
}

// dual returns the Frank-Wolfe bound of the Lagrangian with so much of the cost, what the least eigenvalue takes from
// it, and the multipliers of the program's rows. With none of the cost, a positive bound proves that no matrix meets them.
func (f *factored) dual(costShare, tol float64) (bound, lost float64, multipliers []float64) {
	const rounding = 1e-13
	y := slices.Clone(f.Pull)
	clear(y[len(f.places):]) // the eigenvalue sees to the trace
	multipliers = make([]float64, f.count)
	kernel.Scale(f.slack, costShare, f.cost)
	for k, place := range f.places {
		multipliers[place] = y[k]
		for _, e := range f.rows[k] {
			f.add(f.slack, e, y[k])
		}
	}
	allowed, size := f.Support(y)
	if f.fixed != nil {
		f.multiply(make([]float64, len(f.v.Data)))
	}
	for i, place := range f.fixed {
		f.slack[f.cell(i, i)] -= f.along[i] / f.diagonal[i]
		multipliers[place], allowed, size = -f.along[i]/f.diagonal[i]/f.weights[i], allowed-f.along[i], size+math.Abs(f.along[i])
	}
	expected := 0.0
	if len(f.rows) > len(f.places) {
		expected = f.Pull[len(f.places)]
	}
	least := min(0, f.leastEigenvalue(-expected, max(tol, -allowed*(1-costShare))/f.trace/4))
	return f.trace*least - allowed - rounding*(size+f.trace*kernel.AbsMax(f.slack)), f.trace * max(0, -least-expected), multipliers
}

// leastEigenvalue returns a lower bound on that of the slack. It is as near as width if the eigenvalue is near what is expected.
func (f *factored) leastEigenvalue(expected, width float64) float64 {
	if f.n <= denseSize {
		dense := kernel.NewMatrix(f.n, f.n)
		for i := range f.n {
			for k := f.cells.Start[i]; k < f.cells.Start[i+1]; k++ {
				dense.Row(i)[f.cells.Col[k]] = f.slack[k]
			}
		}
		if values, err := spectral.Eigenvalues(dense, f.pool.Stopped); err == nil {
			return slices.Min(values)
		}
	}
	negated := func(dst, x []float64) {
		f.cells.MulVec(dst, f.slack, x)
		kernel.Scale(dst, -1, dst)
	}
	_, high := spectral.NewBounder(f.n).Bound(negated, f.rng, func(low float64) float64 {
		if f.pool.Stopped() {
			return math.MaxFloat64
		}
		// Far from the tolerance, a rough bound will do.
		if beyond := low + expected; beyond > 4*width {
			return beyond
		}
		return width
	}, 0)
	return -high
}
