package grid

import (
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// Rated lists the items of each user, in order.
type Rated struct {
	Start []int64
	Items []int32
}

// Of returns those of one user.
func (r Rated) Of(user int) []int32 { return r.Items[r.Start[user]:r.Start[user+1]] }

// UserCounts returns how many each user has.
func (r Rated) UserCounts() []float64 {
	counts := make([]float64, len(r.Start)-1)
	for u := range counts {
		counts[u] = float64(len(r.Of(u)))
	}
	return counts
}

// ItemCounts returns how many users each item has.
func (r Rated) ItemCounts(items int) []float64 {
	counts := make([]float64, items)
	for _, i := range r.Items {
		counts[i]++
	}
	return counts
}

// Rated returns a function that lists the items of the part's users: those of o, and the hidden ones. It keeps only o's pattern.
func (p Part) Rated(o *lowrank.Observed, hidden []lowrank.Cell, flipped bool) func() Rated {
	pattern := &lowrank.Observed{Rows: o.Rows, Cols: o.Cols, Cells: o.Cells}
	return sync.OnceValue(func() Rated {
		r := listRated(pattern, hidden, flipped)
		r.Start = r.Start[p.lo : p.hi+1]
		return r
	})
}

// listRated returns the items of each user: those of o, and the hidden ones.
func listRated(o *lowrank.Observed, hidden []lowrank.Cell, flipped bool) Rated {
	each := func(visit func(user, item int32)) {
		for i := range o.Rows {
			for _, j := range o.Col[o.Start[i]:o.Start[i+1]] {
				if int(j) < o.Cols {
					visit(Orient(flipped, int32(i), j))
				}
			}
		}
		for _, c := range hidden {
			visit(Orient(flipped, c.Row, c.Col))
		}
	}
	users, _ := Orient(flipped, o.Rows, o.Cols)
	r := Rated{Start: make([]int64, users+2)}
	each(func(user, _ int32) { r.Start[user+2]++ })
	for u := range users {
		r.Start[u+2] += r.Start[u+1]
	}
	r.Items = make([]int32, r.Start[users+1])
	each(func(user, item int32) {
		r.Items[r.Start[user+1]] = item
		r.Start[user+1]++
	})
	r.Start = r.Start[:users+1]
	for u := 0; u < users && len(hidden) > 0; u++ {
		slices.Sort(r.Of(u))
	}
	return r
}
