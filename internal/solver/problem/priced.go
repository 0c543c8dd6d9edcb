package problem

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Priced are rows that may be missed, at a price for each unit of the miss. That is how the solver sees piecewise-linear
// terms: w·|a·x − b| is the row a·x = b at the price w, and w·max(a·x − b, 0) the row a·x ≤ b.
type Priced struct {
	Rows
	Prices []float64
}

// And returns the rows of both.
func (p Priced) And(more Priced) Priced {
	if p.Prices == nil {
		return more
	}
	return Priced{Stack(p.Rows, more.Rows), slices.Concat(p.Prices, more.Prices)}
}

// Cost returns what x has to pay. Unless grad is nil, it adds a subgradient to that.
func (p *Priced) Cost(grad, x []float64) (cost float64) {
	if p.Prices == nil {
		return 0
	}
	slopes := make([]float64, len(p.Prices))
	p.Multiply(slopes, x)
	for i, value := range slopes {
		miss := value - p.Nearest(i, value)
		cost += p.Prices[i] * math.Abs(miss)
		slopes[i] = 0
		if miss != 0 {
			slopes[i] = math.Copysign(p.Prices[i], miss)
		}
	}
	if grad != nil {
		p.AddTransposed(grad, slopes)
	}
	return cost
}

// Terms returns the size of the terms that the cost is made of at x.
func (p *Priced) Terms(x []float64) float64 {
	if p.Prices == nil {
		return 0
	}
	sizes := make([]float64, len(p.Prices))
	p.Sizes(sizes, x)
	return kernel.Dot(sizes, p.Prices)
}

// WithPriced returns the set, joined to the priced rows of an objective.
func (s Set) WithPriced(priced Priced) Set {
	return Set{Dim: s.Dim, Joined: func() (*Joined, error) {
		if s.Joined == nil {
			return &Joined{Sets: []Set{s}, Rows: Stack(), Priced: priced}, nil
		}
		joined, err := s.Joined()
		if err == nil {
			joined.Priced = priced
		}
		return joined, err
	}}
}
