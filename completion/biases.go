package completion

import (
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

const (
	// damping is how many ratings of exactly the mean each user and item is taken to have besides its own.
	damping = 5
	// biasSweeps of alternating least squares settle the biases to about a thousandth of a star.
	biasSweeps = 12
)

// damping returns that of a user's bias: +Inf if there is none.
func (c Center) damping() float64 {
	if c == Biases {
		return damping
	}
	return math.Inf(1)
}

// centered is cells less their baseline: the part of a prediction that needs no factors.
type centered struct {
	*lowrank.Observed
	team                 *lowrank.Team
	mean                 float64
	rowBias, colBias     []float64
	rowCounts, colCounts []float64
}

// center fits the baseline to o, and takes it off the values, in place.
func center(o *lowrank.Observed, kind Center, team *lowrank.Team) *centered {
	c := &centered{Observed: o, team: team, rowBias: make([]float64, o.Rows), colBias: make([]float64, o.Cols)}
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
		c.mean += sum
	}
	c.mean /= float64(o.Count)
	if kind == Biases {
		c.fitBiases(rowSums, colSums)
	}
	c.shift(-1)
	return c
}

// fitBiases needs only the pattern, and the sums of the values.
func (c *centered) fitBiases(rowSums, colSums []float64) {
	others := make([]float64, c.Cols) // the sum of the rows' biases, in each column
	for range biasSweeps {
		c.Sum(c.team, others, func(sum []float64, i int, cols []int32, _ []float64) {
			rest := rowSums[i] - c.rowCounts[i]*c.mean
			for _, j := range cols {
				rest -= c.colBias[j]
			}
			bias := rest / (c.rowCounts[i] + damping)
			c.rowBias[i] = bias
			for _, j := range cols {
				sum[j] += bias
			}
		})
		for j, count := range c.colCounts {
			c.colBias[j] = (colSums[j] - count*c.mean - others[j]) / (count + damping)
		}
	}
}

// shift adds sign times the baseline to the values.
func (c *centered) shift(sign float64) {
	c.Each(c.team, func(i int, cols []int32, values []float64) {
		base := c.mean + c.rowBias[i]
		for k, j := range cols {
			values[k] += sign * (base + c.colBias[j])
		}
	})
}

func (c *centered) weights(alpha float64) *lowrank.Weights {
	return lowrank.CountWeights(c.Ranks, c.rowCounts, c.colCounts, alpha)
}
