package completion

import (
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// interest returns how much a value counts as an interaction, and whether it shows
// at all that the user has seen the item. A 0 is how a table says that nothing happened.
func interest(value float64, minRating *float64) (amount float64, seen bool) {
	switch {
	case minRating == nil && value <= 0, minRating != nil && value < *minRating:
		return 0, value != 0
	case value <= 0:
		return 1, true
	}
	return value, true
}

// asInteractions returns r with each value as its interest, and without what shows nothing.
func asInteractions(others ranks.Ranks, r *Ratings, minRating *float64) (*Ratings, error) {
	changed, liked := false, false
	for _, value := range r.Value {
		amount, seen := interest(value, minRating)
		changed, liked = changed || amount != value || !seen, liked || amount > 0
	}
	switch liked = others.Any(liked); {
	case !liked && minRating != nil:
		return nil, fitting.Invalid("no rating reaches the least that counts, %g; lower it", *minRating)
	case !liked:
		return nil, fitting.Invalid("no value is above 0, so there are no interactions; give the least rating that counts")
	case !changed:
		return r, nil
	}
	kept := &Ratings{Users: r.Users, Items: r.Items}
	for k, value := range r.Value {
		if amount, seen := interest(value, minRating); seen {
			kept.User, kept.Item, kept.Value = append(kept.User, r.User[k]), append(kept.Item, r.Item[k]), append(kept.Value, amount)
		}
	}
	return kept, nil
}

// strength returns the entry of the matrix for a user's total interest in an item.
func (c Counts) strength(total float64) float64 {
	switch {
	case c == CountsLog && total != 1:
		return math.Log1p(total) / math.Ln2
	case total > 0:
		return 1
	}
	return 0
}

// activityWeight is what a user or an item with so many interactions is multiplied by, in the matrix that is fitted.
func activityWeight(count, weighting float64) float64 { return math.Pow(count+1, -weighting/2) }

// interactions is cells of total interest, as the matrix that an implicit model fits.
type interactions struct {
	*lowrank.Problem
	counts               Counts
	strengths            []float64 // laid out like Y
	rowCounts, colCounts []float64 // of the cells that are not 0
}

// interactions returns those of the fit's cells, as they are now.
func (f *fit) interactions(p lowrank.Problem, weighting float64, counts Counts) *interactions {
	x := &interactions{Problem: &p, counts: counts, strengths: make([]float64, len(f.Y)), rowCounts: make([]float64, f.Rows), colCounts: make([]float64, f.Cols)}
	f.Sum(f.team, x.colCounts, func(sum []float64, i int, cols []int32, totals []float64) {
		for k, total := range totals {
			if total > 0 {
				x.strengths[f.Start[i]+k] = counts.strength(total)
				x.rowCounts[i]++
				sum[cols[k]]++
			}
		}
	})
	weights := func(counts []float64) []float64 {
		all := make([]float64, len(counts))
		for k, count := range counts {
			all[k] = activityWeight(count, weighting)
		}
		return all
	}
	p.Weights = &lowrank.Weights{Alpha: weighting, Row: weights(x.rowCounts), Col: weights(x.colCounts)}
	return x
}

func inverses(x []float64) []float64 {
	out := make([]float64, len(x))
	for k, v := range x {
		out[k] = 1 / v
	}
	return out
}
