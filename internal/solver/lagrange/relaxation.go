package lagrange

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Relaxation is a joined set as one set with an oracle, and a penalty for the rest. Each further set of an intersection
// gets a copy of the variables, and rows which say that the copy equals the first.
type Relaxation struct {
	// N counts the caller's variables, which come first.
	N int
	// Whole is the product of the sets. Set is the same, but for bounds that the rows imply.
	Whole, Set problem.Set
	Penalty    *Penalty

	joined   *problem.Joined
	rows     problem.Rows
	limits   []*problem.Watched
	tangents []problem.Tangent // of those, at the last point
	// The values of the rows, and the sizes of their terms at the end of the last round.
	values, sizes []float64
	// largest has the greatest size of each variable at the end of a round.
	largest []float64
	ended   int
	seen    problem.Bounds // the range of each variable

	// box has the bounds that rows of one variable, and boxes among the further sets, put on the caller's variables.
	box         problem.Bounds
	needsBounds bool
	// original is not nil for the result of WithinBounds.
	original *Relaxation
}

// Relax returns the relaxation with no multipliers.
func Relax(joined *problem.Joined) (*Relaxation, error) {
	n := joined.Sets[0].Dim
	r := &Relaxation{N: n, Whole: joined.Sets[0], Set: joined.Sets[0], joined: joined}
	if r.Set.Box != nil && r.Set.Box.Validate("entry") == nil && joined.Rows.Entries != nil {
		r.Set = problem.Box(enclose(r.Set.Box.Infinite(), &joined.Rows))
	}
	parts := []problem.Rows{joined.Rows}
	r.tangents = make([]problem.Tangent, len(joined.Limits))
	for k, limit := range joined.Limits {
		r.limits = append(r.limits, limit.Watch(n))
		parts = append(parts, r.limits[k].AsRow(&r.tangents[k]))
	}
	for k := range joined.Sets[1:] {
		parts = append(parts, problem.Copies(n, (k+1)*n))
	}
	if len(joined.Sets) > 1 {
		r.Whole = problem.Product(joined.Sets)
		r.Set = problem.Product(append([]problem.Set{r.Set}, joined.Sets[1:]...))
	}
	if joined.Priced.Prices != nil {
		parts = append(parts, joined.Priced.Rows)
	}
	r.rows = problem.Stack(parts...)
	r.values, r.largest = make([]float64, r.rows.Count()), make([]float64, max(0, r.Set.Dim))
	r.sizes = make([]float64, r.rows.Count())
	norms := make([]float64, r.rows.Count())
	r.rows.Sizes(norms, slices.Repeat([]float64{1}, len(r.largest)))
	penalty, err := New(r.rows.Bounds, norms)
	if err != nil {
		return nil, err
	}
	r.Penalty, penalty.Prices = penalty, joined.Priced.Prices
	return r, nil
}

// given counts the caller's rows and limits, which come first.
func (r *Relaxation) given() int { return r.joined.Rows.Count() + len(r.limits) }

// IsProgram reports whether the set can be stated as one.
func (r *Relaxation) IsProgram() bool { return r.joined.IsProgram() }

// Priced returns the rows that the objective pays for.
func (r *Relaxation) Priced() *problem.Priced { return &r.joined.Priced }

// NotConvex reports whether the function of a limit has been seen not to be.
func (r *Relaxation) NotConvex() bool {
	return slices.ContainsFunc(r.limits, (*problem.Watched).NotConvex)
}

// Renorm gives each limit the length of its gradient at the last point, unless that is well within it.
func (r *Relaxation) Renorm() {
	for k, t := range r.tangents {
		i := r.joined.Rows.Count() + k
		if norm := kernel.Norm(t.Grad); norm > 0 &&
			(r.Penalty.Pull[i] > 0 || t.Value > r.limits[k].Upper || r.ended <= 1) {
			r.Penalty.Norms[i] = norm
		}
	}
}

// Allowed returns the most that ⟨y, A·x⟩ can be where the rows are met, and the size of its terms. A limit counts by its
// tangent at x, which was evaluated last.
func (r *Relaxation) Allowed(y, x []float64) (allowed, size float64) {
	allowed, size = r.Penalty.Support(y)
	for k, t := range r.tangents {
		allowed += y[r.joined.Rows.Count()+k] * (kernel.Dot(t.Grad, x) - t.Value)
	}
	return allowed, size
}

// enclose gives an unbounded box those bounds that the rows imply, so that it needs no walls. They are twice as far
// out as they need be, since a bound that is met would take a row's multiplier.
func enclose(box problem.Bounds, rows *problem.Rows) problem.Bounds {
	if kernel.FirstNonFinite(box.Lower) < 0 && kernel.FirstNonFinite(box.Upper) < 0 {
		return box
	}
	a := sparse.New(len(box.Lower))
	rows.Entries(a)
	implied := (&problem.Polyhedron{Bounds: box, A: a, RowBounds: rows.Bounds}).Implied()
	for j, lower := range implied.Lower {
		upper := implied.Upper[j]
		width := upper - lower
		if !(width > 0 && width < problem.NoLimit) {
			continue
		}
		if math.IsInf(box.Lower[j], -1) {
			box.Lower[j] = lower - width
		}
		if math.IsInf(box.Upper[j], 1) {
			box.Upper[j] = upper + width
		}
	}
	return box
}

// Evaluate sets the penalty's misses and pulls for x, and returns its value.
func (r *Relaxation) Evaluate(x []float64) float64 {
	r.rows.Multiply(r.values, x)
	return r.Penalty.Eval(r.values)
}

// AddPenalty is Evaluate that also adds the penalty's gradient to grad.
func (r *Relaxation) AddPenalty(grad, x []float64) float64 {
	value := r.Evaluate(x)
	r.rows.AddTransposed(grad, r.Penalty.Pull)
	return value
}

// Misses is Evaluate for the start or the end of a round. It returns the most that x misses a row by, in that row's
// units and as a share of its terms. Seen has the range of each coordinate in the set, as far as it is known.
func (r *Relaxation) Misses(x []float64, seen problem.Bounds) (most, share float64) {
	r.Evaluate(x)
	if r.ended > 0 { // the start may be anywhere
		for j, value := range x {
			r.largest[j] = max(r.largest[j], math.Abs(value))
		}
	}
	r.ended++
	earlier := make([]float64, len(r.values))
	r.rows.Sizes(r.sizes, x)
	r.rows.Sizes(earlier, r.largest)
	return r.rows.Misses(r.values[:r.Penalty.Hard()], r.sizes, earlier, r.centeredShares(x, seen))
}

// centeredShares returns the share of each row's terms that is left when they are measured from the set's center, so that
// a shift excuses no miss. A coordinate that is not bounded has no center, and leaves nothing.
func (r *Relaxation) centeredShares(x []float64, seen problem.Bounds) []float64 {
	if r.seen.Lower == nil {
		r.seen = seen.Clone()
	}
	centered, shares := slices.Clone(x), make([]float64, len(r.values))
	for j := range r.seen.Lower {
		r.seen.Lower[j], r.seen.Upper[j] = min(r.seen.Lower[j], seen.Lower[j]), max(r.seen.Upper[j], seen.Upper[j])
		if centered[j] -= r.seen.Nearest(j, 0); !(r.seen.Upper[j]-r.seen.Lower[j] < problem.NoLimit) {
			centered[j] = 0
		}
	}
	if slices.Equal(centered, x) {
		return nil
	}
	r.rows.Sizes(shares, centered)
	for i, size := range r.sizes {
		shares[i] /= cmp.Or(size, 1)
	}
	return shares
}

// Terms returns the size of those of the penalty, with the rows' sizes at the last call of Misses.
func (r *Relaxation) Terms() float64 {
	return kernel.AbsDot(r.Penalty.Pull, r.sizes) + kernel.AbsDot(r.Penalty.Y, r.sizes)
}

// Rounding returns the error that those may leave in it.
func (r *Relaxation) Rounding() float64 { return 4 * kernel.Epsilon * r.Terms() }

// Resume takes the multipliers of an earlier result, if they fit.
func (r *Relaxation) Resume(y []float64) (fit bool) {
	fit = len(y) == len(r.Penalty.Y) && kernel.FirstNonFinite(y) < 0
	if fit {
		copy(r.Penalty.Y, y)
	}
	return fit
}

// Suspects returns the mixtures of the rows that are likeliest to prove the set empty: the misses at x, and the
// multipliers. The largest entry of each is 1.
func (r *Relaxation) Suspects(x []float64) (mixtures [][]float64) {
	p := r.Penalty
	misses := make([]float64, len(r.values))
	r.rows.Multiply(misses, x)
	for i, value := range misses {
		misses[i] = p.Beyond(i, value) / p.Norms[i] / p.Norms[i]
	}
	for _, y := range [][]float64{misses, slices.Clone(p.Pull)} {
		clear(y[p.Hard():])
		if top := kernel.AbsMax(y); top > 0 {
			kernel.Scale(y, 1/top, y)
			mixtures = append(mixtures, y)
		}
	}
	return mixtures
}

// Combine returns Aᵀ·y.
func (r *Relaxation) Combine(y []float64) []float64 {
	sum := make([]float64, r.Set.Dim)
	r.rows.AddTransposed(sum, y)
	return sum
}
