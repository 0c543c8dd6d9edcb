// Package lists is the model of who picks what.
//
// A has the strengths of the interactions, and zeros elsewhere. With each D holding count + 1, it fits
// B = D_u^(−α_u/2)·A·D_i^(−α_i/2) on the nuclear ball, which lowers B's singular values σ by a price p. A user's scores are
// their row of B through a filter on σ, with the items' D taken off again. The filter mixes two:
//
//	low rank:   (σ − p)/(σ − p + ridge) above the price, and 0 below
//	neighbours: 1 above the price, and σ²/p² below
//
// A large, sparse catalogue has its signal in thousands of small σ. But σ²/p² on all of them is the
// product with BᵀB/p², which needs no factors. So only the difference from that, above the price, does.
package lists

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Settings describe a model, but for its radius.
type Settings struct {
	UserWeighting, ItemWeighting float64
	// Log says that a strength is log₂(1 + the total interest), and not 1.
	Log bool
	// Neighbours is the share of their filter, from 0 to 1.
	Neighbours float64
	// Timed says that the cells are strengths already, each faded at HalfLife since its last event, unless that is 0.
	Timed    bool
	HalfLife float64
}

// Strength returns the entry of A for a user's total interest in an item.
func (s Settings) Strength(total float64) float64 {
	switch {
	case s.Timed:
		return total
	case s.Log && total != 1:
		return math.Log1p(total) / math.Ln2
	case total > 0:
		return 1
	}
	return 0
}

// Tail returns the factor of BᵀB in the filter.
func (s Settings) Tail(price float64) float64 { return s.Neighbours / max(price*price, 1e-300) }

// head returns the filter less its tail, over σ − p. A ridge of 0 is the price, which gives back the fit on the ball.
func (s Settings) head(excess, price, ridge float64) float64 {
	return (1-s.Neighbours)/max(excess+cmp.Or(ridge, price), 1e-300) - s.Tail(price)*(2*price+excess)
}

// weights returns what users or items with so many interactions are multiplied by.
func weights(counts []float64, weighting float64) []float64 {
	all := make([]float64, len(counts))
	for k, count := range counts {
		all[k] = math.Pow(count+1, -weighting/2)
	}
	return all
}

func inverses(x []float64) []float64 {
	out := make([]float64, len(x))
	for k, v := range x {
		out[k] = 1 / v
	}
	return out
}

// Matrix is B, for the cells of a grid as they were when it was made. Their values are totals of interest.
type Matrix struct {
	*lowrank.Problem
	Settings
	// ItemCounts has the users who picked each item, and Popularity the same as they have faded.
	ItemCounts, Popularity []float64

	grid      *grid.Grid
	strengths []float64 // laid out like Y
	// These count the cells that are not 0.
	rowCounts, colCounts []float64
}

// NewMatrix returns that of the grid's cells, with p as its problem. The ledger behind them is needed only if they fade.
func NewMatrix(g *grid.Grid, l *ledger.Ledger, p lowrank.Problem, s Settings) *Matrix {
	x := &Matrix{Problem: &p, Settings: s, grid: g, strengths: make([]float64, len(g.Y)), rowCounts: make([]float64, g.Rows), colCounts: make([]float64, g.Cols)}
	g.Sum(g.Team, x.colCounts, func(sum []float64, i int, cols []int32, totals []float64) {
		for k, total := range totals {
			if total > 0 {
				x.strengths[g.Start[i]+k] = s.Strength(total)
				x.rowCounts[i]++
				sum[cols[k]]++
			}
		}
	})
	rows, cols := grid.Orient(g.Flipped, s.UserWeighting, s.ItemWeighting)
	p.Weights = &lowrank.Weights{Alpha: s.UserWeighting, Row: weights(x.rowCounts, rows), Col: weights(x.colCounts, cols)}
	x.ItemCounts = g.ByItem(x.rowCounts, x.colCounts)
	x.Popularity = x.ItemCounts
	if s.HalfLife > 0 {
		x.Popularity = l.Popularity(s.HalfLife)
	}
	return x
}

// Subspace returns one that starts from the given columns, if there are any.
func (x *Matrix) Subspace(start kernel.Matrix) *lowrank.Subspace {
	return lowrank.NewSubspace(x.Problem, x.strengths, start)
}

// Factors returns the users' and the items' in the fit on the ball, with the two D taken off.
func (x *Matrix) Factors(whole *lowrank.Whole) (users, items kernel.Matrix) {
	return x.grid.Sides((&lowrank.Weights{Row: inverses(x.Weights.Row), Col: inverses(x.Weights.Col)}).Plain(whole.Factors()))
}

// Prior returns how much of an item's share of the users is added to every score. Where interactions fade, little is left
// of some users', so each is given part of one more, spread over what is popular now. Elsewhere it is 0.
func (x *Matrix) Prior() float64 {
	const interactions = 0.5
	if x.HalfLife == 0 {
		return 0
	}
	return interactions * float64(len(x.grid.Users)) / max(1, kernel.LpNorm(x.Popularity, 1))
}

// Bias returns the items' biases: their shares of the users, times the Prior, or else so small that they decide only between equal scores.
func (x *Matrix) Bias() []float64 {
	const tieBreak = 1e-9
	bias := make([]float64, len(x.Popularity))
	kernel.Scale(bias, max(tieBreak, x.Prior())/float64(len(x.grid.Users)), x.Popularity)
	return bias
}

// Projector turns a user's interactions into factors. With every cell observed and the
// items' balanced factors orthogonal, the refit's ridge regression is a sum over the user's items.
type Projector struct {
	items   kernel.Matrix
	weights []float64 // of each item, squared
	// Filter has each factor's part of the filter, over its excess.
	Filter []float64
}

// NewProjector takes the items' factors that Matrix.Factors gives.
func NewProjector(items kernel.Matrix, counts []float64, s Settings, price, ridge float64) *Projector {
	p := &Projector{items: items, weights: weights(counts, 2*s.ItemWeighting), Filter: make([]float64, items.Cols)}
	squares := make([]float64, items.Cols)
	for i, weight := range p.weights {
		kernel.Mul(squares, items.Row(i), items.Row(i))
		kernel.Axpy(p.Filter, weight, squares)
	}
	for c, excess := range p.Filter {
		p.Filter[c] = s.head(excess, price, ridge)
	}
	return p
}

// Project sets factors, which are zero, from a user's picks.
func (p *Projector) Project(factors []float64, user Picks) {
	p.items.Fetch(user.Items)
	for k, i := range user.Items {
		kernel.Axpy(factors, user.strength(k)*p.weights[i], p.items.Row(int(i)))
	}
	kernel.Mul(factors, factors, p.Filter)
}
