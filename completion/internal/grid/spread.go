package grid

import (
	"cmp"
	"context"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Under several ranks, each holds a run of the matrix's rows, and all the columns. What is
// done user by user needs the users' cells and all the items. If the users are the rows, a
// rank has both; otherwise the users are dealt out evenly, and the items are gathered.

// ByItem returns what is known of every item, given that of a rank's rows and that of the columns.
func (x *Grid) ByItem(rows, cols []float64) []float64 {
	if x.Flipped {
		return ranks.Gather(x.Ranks, rows)
	}
	return cols
}

// Sides returns the users' and all the items' factors, given those of a rank's rows and those of the columns.
func (x *Grid) Sides(rows, cols kernel.Matrix) (users, items kernel.Matrix) {
	if x.Flipped {
		return cols, x.Ranks.Rows(rows)
	}
	return rows, cols
}

// OwnUsers returns the places of a rank's users among all.
func (x *Grid) OwnUsers() (lo, hi int) {
	if x.Flipped {
		return x.Ranks.Share(x.Cols)
	}
	return x.First, x.First + x.Rows
}

// Part is the places of a rank's users among those that sides gives it.
type Part struct{ lo, hi int }

// OwnPart returns that of this rank.
func (x *Grid) OwnPart() Part {
	if lo, hi := x.OwnUsers(); x.Flipped {
		return Part{lo, hi}
	}
	return Part{0, x.Rows}
}

// Range returns the first of them, and one more than the last.
func (p Part) Range() (lo, hi int) { return p.lo, p.hi }

// Of and Rows return the entries of its users.
func (p Part) Of(values []float64) []float64      { return values[p.lo:p.hi] }
func (p Part) Rows(a kernel.Matrix) kernel.Matrix { return a.Slice(p.lo, p.hi) }

// OwnRows returns a rank's rows and all the columns, given the factors of all the users and items.
func (x *Grid) OwnRows(users, items kernel.Matrix) (rows, cols kernel.Matrix) {
	rows, cols = Orient(x.Flipped, users, items)
	return rows.Slice(x.First, x.First+x.Rows), cols
}

// UserRows returns cells with the users as rows: at least those of this rank that need is true of.
func UserRows(o *lowrank.Observed, flipped bool, need func(user int) bool) *lowrank.Observed {
	if flipped {
		return o.Turn(need)
	}
	return o
}

// UserCells is userRows for a list of o's cells.
func UserCells(o *lowrank.Observed, flipped bool, cells []lowrank.Cell) []lowrank.Cell {
	if !flipped {
		return cells
	}
	turned, to := make([]lowrank.Cell, len(cells)), make([]int32, len(cells))
	for k, c := range cells {
		turned[k], to[k] = lowrank.Cell{Row: c.Col, Col: c.Row + int32(o.First), Y: c.Y}, int32(o.Ranks.Holder(int(c.Col), o.Cols))
	}
	return ranks.Send(o.Ranks.NewRoute(to), turned)
}

// deal sends each cell to the rank that is to hold its row, so that all hold about as many. It lets go of the
// listing's cells one array at a time, and leaves the rank's own there.
func deal(r ranks.Ranks, l *lowrank.Listing, rows, cols int) {
	counts := make([]float64, rows)
	for _, row := range l.Row {
		counts[l.RowPlace[row]]++
	}
	ranks.Sum(r, counts)
	holders, all, before, first, own := make([]int32, rows), kernel.LpNorm(counts, 1), 0.0, 0, 0
	for i, count := range counts {
		holder := min(int((before+count/2)/all*float64(r.Size())), r.Size()-1)
		if holders[i], before = int32(holder), before+count; holder < r.Rank() {
			first++
		} else if holder == r.Rank() {
			own++
		}
	}
	places := Placed(l.Row, l.RowPlace)
	route := r.NewRoute(Placed(places, holders))
	l.Y = ranks.Send(route, l.Y)
	l.Row = ranks.Send(route, places)
	l.Col = ranks.Send(route, Placed(l.Col, l.ColPlace))
	for k := range l.Row {
		l.Row[k] -= int32(first)
	}
	l.RowPlace, l.ColPlace = lowrank.InOrder(own), lowrank.InOrder(cols)
}

// Placed returns the place of each index.
func Placed(indices, place []int32) []int32 {
	out := kernel.Make[int32](len(indices))
	for k, i := range indices {
		out[k] = place[i]
	}
	return out
}

// Everyone is true of every user.
func Everyone(int) bool { return true }

// joint is a context that ends on all the ranks at once. They must call Err together, and not use it as a parent.
type joint struct {
	context.Context
	caller, timed context.Context
	ranks         ranks.Ranks
}

func (c joint) Err() error {
	switch {
	case !c.ranks.Any(c.timed.Err() != nil):
		return nil
	case c.ranks.Any(c.caller.Err() != nil):
		return cmp.Or(c.caller.Err(), context.Canceled)
	}
	return halt.ErrTimeLimit
}

// RunTogether is frankwolfe.Run, with every decision to stop taken by all the ranks.
func RunTogether(ctx context.Context, r ranks.Ranks, m frankwolfe.Stepper, settings frankwolfe.Settings) (*frankwolfe.Report, error) {
	if r.Alone() {
		return frankwolfe.Run(ctx, m, &settings)
	}
	timed, cancel := ctx, func() {}
	if settings.TimeLimit > 0 {
		timed, cancel = context.WithTimeout(ctx, settings.TimeLimit)
	}
	defer cancel()
	watch := settings.Hook
	settings.TimeLimit, settings.Hook = 0, func(record frankwolfe.Record, x []float64) bool {
		return !r.Any(watch != nil && !watch(record, x))
	}
	return frankwolfe.Run(joint{context.WithoutCancel(ctx), ctx, timed, r}, m, &settings)
}
