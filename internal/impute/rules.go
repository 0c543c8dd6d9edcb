package impute

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Rules are what a table's known cells show beyond means and correlations. They can be kept as JSON.
type Rules struct {
	Sums sums
	// Columns has the values that recur in each, if any do.
	Columns []recurring
}

// Learn takes a table with NaN in its blanks, and the same with estimates. The second model is nil unless it made those.
func Learn(given, filled kernel.Matrix, first *completion.Model, second *Model) *Rules {
	r := &Rules{Sums: findSums(given, filled), Columns: make([]recurring, given.Cols)}
	held := math.NaN()
	if k := slices.IndexFunc(first.Path, func(p completion.PathPoint) bool { return p.Radius == first.Radius }); k >= 0 {
		held = first.Path[k].RMSE
	}
	for j := range r.Columns {
		c := &r.Columns[j]
		c.find(known(given, j))
		switch {
		case second != nil && second.Errors != nil:
			c.setExplained(second.Errors[j] * second.Errors[j])
		case first.Scale == completion.ScaleColumns:
			c.setExplained(held * held)
		default:
			c.setExplained(held * held / c.Variance)
		}
	}
	return r
}

func known(a kernel.Matrix, j int) (values []float64) {
	for i := range a.Rows {
		if x := a.Row(i)[j]; !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	return values
}

// Apply makes the estimates in a filled table meet its sums. If likeliest is set, it also gives them the values that recur.
func (r *Rules) Apply(given, filled kernel.Matrix, likeliest bool) {
	var open []int
	for i := range given.Rows {
		row := filled.Row(i)
		open = open[:0]
		for j, x := range given.Row(i) {
			if math.IsNaN(x) && !math.IsNaN(row[j]) {
				open = append(open, j)
			}
		}
		open = r.Sums.meet(row, open)
		before := len(open)
		open = slices.DeleteFunc(open, func(j int) bool { return likeliest && r.Columns[j].settle(&row[j]) })
		if len(open) < before {
			r.Sums.meet(row, open)
		}
	}
}

// recurring is a column as a mixture of some Values and a rest, which may have no share.
type recurring struct {
	Values, Shares         []float64
	RestShare              float64
	RestMean, RestVariance float64
	Mean, Variance         float64
	// Explained is the share of the variance that the estimates have.
	Explained float64
}

func (c *recurring) find(values []float64) {
	const (
		// Up to fewValues that come often enough are the only ones. Of more, one recurs if it has a share of the cells.
		fewValues, oftenEnough = 12, 4
		leastShare, leastCount = 0.2, 8
	)
	counts := map[float64]int{}
	for _, x := range values {
		counts[x]++
	}
	onlyThose := len(counts) <= fewValues && len(values) >= oftenEnough*len(counts)
	maps.DeleteFunc(counts, func(_ float64, n int) bool {
		return !onlyThose && (n < leastCount || float64(n) < leastShare*float64(len(values)))
	})
	mean, variance := stat.PopMeanVariance(values, nil)
	if len(counts) == 0 || !kernel.Finite(variance) || variance == 0 {
		return
	}
	c.Mean, c.Variance, c.Values = mean, variance, slices.Sorted(maps.Keys(counts))
	for _, x := range c.Values {
		c.Shares = append(c.Shares, float64(counts[x])/float64(len(values)))
	}
	if rest := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return counts[x] > 0 }); len(rest) > 0 {
		c.RestShare = float64(len(rest)) / float64(len(values))
		c.RestMean, c.RestVariance = stat.PopMeanVariance(rest, nil)
	}
}

// setExplained takes the share of the variance that held-out cells leave. Where that is not known, the estimates are believed.
func (c *recurring) setExplained(left float64) {
	const least = 0.01
	c.Explained = 1 - least
	if left >= 0 {
		c.Explained = min(max(1-left, least), 1-least)
	}
}

// settle replaces an estimate by the likeliest of the values, and reports whether it has: the rest may be likelier.
//
// An estimate that explains the share R of a variance σ² is the mean plus R times the true value's distance from that,
// with a noise of variance R(1 − R)σ². Bayes's rule does the rest.
func (c *recurring) settle(estimate *float64) bool {
	r := c.Explained
	logChance := func(share, value, spread float64) float64 {
		miss, variance := *estimate-c.Mean-r*(value-c.Mean), r*(1-r)*c.Variance+r*r*spread
		return math.Log(share) - (math.Log(variance)+miss*miss/variance)/2
	}
	best, most := -1, logChance(c.RestShare, c.RestMean, c.RestVariance)
	for k, value := range c.Values {
		if chance := logChance(c.Shares[k], value, 0); chance > most {
			best, most = k, chance
		}
	}
	if best >= 0 {
		*estimate = c.Values[best]
	}
	return best >= 0
}
