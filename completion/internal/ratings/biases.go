// Package ratings is the model that predicts ratings: a baseline, a matrix of low rank on the cells that
// are known, and a refit of each user. It scales a table's columns, and chooses the settings by validation.
package ratings

import (
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// Center is completion.Center.
type Center string

// The baselines.
const (
	Biases Center = "biases"
	Mean   Center = "mean"
	None   Center = "none"
)

const (
	// Damping is how many ratings of exactly the mean each user and item is taken to have besides its own.
	Damping = 5
	// biasSweeps of alternating least squares settle the biases to about a thousandth of a star.
	biasSweeps = 12
)

// Damping returns that of a user's bias: +Inf if there is none.
func (c Center) Damping() float64 {
	if c == Biases {
		return Damping
	}
	return math.Inf(1)
}

// Centered is cells less their baseline: the part of a prediction that needs no factors.
type Centered struct {
	*lowrank.Observed
	team                 *lowrank.Team
	Kind                 Center
	Mean                 float64
	RowBias, ColBias     []float64
	rowCounts, colCounts []float64
}

// Subtract fits the baseline to o, and takes it off the values, in place.
func Subtract(o *lowrank.Observed, kind Center, team *lowrank.Team) *Centered {
	c := &Centered{Observed: o, Kind: kind, team: team, RowBias: make([]float64, o.Rows), ColBias: make([]float64, o.Cols)}
	c.rowCounts, c.colCounts = o.Tally(team)
	if kind == None {
		return c
	}
	rowSums, colSums := make([]float64, o.Rows), make([]float64, o.Cols)
	o.Sum(team, colSums, func(sum []float64, i int, cols []int32, values []float64) {
		total := 0.0
		for k, j := range cols {
			total += values[k]
			sum[j] += values[k]
		}
		rowSums[i] = total
	})
	for _, sum := range colSums {
		c.Mean += sum
	}
	c.Mean /= float64(o.Count)
	if kind == Biases {
		c.fitBiases(rowSums, colSums)
	}
	c.shift(-1)
	return c
}

// fitBiases needs only the pattern, and the sums of the values.
func (c *Centered) fitBiases(rowSums, colSums []float64) {
	others := make([]float64, c.Cols) // the sum of the rows' biases, in each column
	for range biasSweeps {
		c.Sum(c.team, others, func(sum []float64, i int, cols []int32, _ []float64) {
			rest := rowSums[i] - c.rowCounts[i]*c.Mean
			for _, j := range cols {
				rest -= c.ColBias[j]
			}
			bias := rest / (c.rowCounts[i] + Damping)
			c.RowBias[i] = bias
			for _, j := range cols {
				sum[j] += bias
			}
		})
		for j, count := range c.colCounts {
			c.ColBias[j] = (colSums[j] - count*c.Mean - others[j]) / (count + Damping)
		}
	}
}

// shift adds sign times the baseline to the values.
func (c *Centered) shift(sign float64) {
	c.Each(c.team, func(i int, cols []int32, values []float64) {
		base := c.Mean + c.RowBias[i]
		for k, j := range cols {
			values[k] += sign * (base + c.ColBias[j])
		}
	})
}

// Weights returns those of the ball, for a weighting.
func (c *Centered) Weights(alpha float64) *lowrank.Weights {
	return lowrank.CountWeights(c.Ranks, c.rowCounts, c.colCounts, alpha)
}

// Problem returns base, on these cells.
func (c *Centered) Problem(base lowrank.Problem, weighting, radius float64) *lowrank.Problem {
	base.Observed, base.Weights, base.Team, base.Radius = c.Observed, c.Weights(weighting), c.team, radius
	return &base
}
