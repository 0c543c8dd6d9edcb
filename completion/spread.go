package completion

import (
	"cmp"
	"context"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Under several ranks, each holds a run of the matrix's rows, and all the columns. What is
// done user by user needs the users' cells and all the items. If the users are the rows, a
// rank has both; otherwise the users are dealt out evenly, and the items are gathered.

// byItem returns what is known of every item, given that of a rank's rows and that of the columns.
func (x *matrix) byItem(rows, cols []float64) []float64 {
	if x.flipped {
		return ranks.Gather(x.Ranks, rows)
	}
	return cols
}

// sides returns the users' and all the items' factors, given those of a rank's rows and those of the columns.
func (x *matrix) sides(rows, cols kernel.Matrix) (users, items kernel.Matrix) {
	if x.flipped {
		return cols, x.Ranks.Rows(rows)
	}
	return rows, cols
}

// ownUsers returns the places of a rank's users among all.
func (x *matrix) ownUsers() (lo, hi int) {
	if x.flipped {
		return x.Ranks.Share(x.Cols)
	}
	return x.First, x.First + x.Rows
}

// part is the places of a rank's users among those that sides gives it.
type part struct{ lo, hi int }

func (x *matrix) ownPart() part {
	if lo, hi := x.ownUsers(); x.flipped {
		return part{lo, hi}
	}
	return part{0, x.Rows}
}

func (p part) of(values []float64) []float64      { return values[p.lo:p.hi] }
func (p part) rows(a kernel.Matrix) kernel.Matrix { return a.Slice(p.lo, p.hi) }

// ownRows returns a rank's rows and all the columns, given the factors of all the users and items.
func (x *matrix) ownRows(users, items kernel.Matrix) (rows, cols kernel.Matrix) {
	rows, cols = orient(x.flipped, users, items)
	return rows.Slice(x.First, x.First+x.Rows), cols
}

// userRows returns cells with the users as rows: at least those of this rank that need is true of.
func userRows(o *lowrank.Observed, flipped bool, need func(user int) bool) *lowrank.Observed {
	if flipped {
		return o.Turn(need)
	}
	return o
}

// userCells is userRows for a list of o's cells.
func userCells(o *lowrank.Observed, flipped bool, cells []lowrank.Cell) []lowrank.Cell {
	if !flipped {
		return cells
	}
	turned, to := make([]lowrank.Cell, len(cells)), make([]int32, len(cells))
	for k, c := range cells {
		turned[k], to[k] = lowrank.Cell{Row: c.Col, Col: c.Row + int32(o.First), Y: c.Y}, int32(o.Ranks.Holder(int(c.Col), o.Cols))
	}
	return ranks.Send(o.Ranks.NewRoute(to), turned)
}

// idList is the ids of all the ranks in order, and the place there of each of this rank's.
type idList struct {
	all   []string
	place []int32
}

// joinIDs is sortIDs over the ranks.
func joinIDs(r ranks.Ranks, kind string, own []string) (idList, error) {
	if r.Alone() {
		sorted, place, err := sortIDs(kind, own)
		return idList{sorted, place}, err
	}
	index := make(map[string]int32, len(own))
	var err error
	for k, id := range own {
		if index[id] = int32(k); len(index) <= k {
			err = cmp.Or(err, listedTwice(kind, id))
		}
	}
	l := idList{r.Union(own), make([]int32, len(own))}
	slices.SortFunc(l.all, compareIDs)
	for at, id := range l.all {
		if k, ok := index[id]; ok {
			l.place[k] = int32(at)
		}
	}
	return l, r.Agree(err)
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
	places := placed(l.Row, l.RowPlace)
	route := r.NewRoute(placed(places, holders))
	l.Y = ranks.Send(route, l.Y)
	l.Row = ranks.Send(route, places)
	l.Col = ranks.Send(route, placed(l.Col, l.ColPlace))
	for k := range l.Row {
		l.Row[k] -= int32(first)
	}
	l.RowPlace, l.ColPlace = lowrank.InOrder(own), lowrank.InOrder(cols)
}

func placed(indices, place []int32) []int32 {
	out := kernel.Make[int32](len(indices))
	for k, i := range indices {
		out[k] = place[i]
	}
	return out
}

// ownShare returns those of all the ranks' ratings whose users this rank's model has, or would have.
func (m *Model) ownShare(r *Ratings) (*Ratings, error) {
	r = cmp.Or(r, &Ratings{})
	if err := r.check(m.ranks); err != nil || m.ranks.Alone() {
		return r, err
	}
	users, errUsers := joinIDs(m.ranks, "user", r.Users)
	items, errItems := joinIDs(m.ranks, "item", r.Items)
	if err := cmp.Or(errUsers, errItems); err != nil {
		return nil, err
	}
	holders := make([]int32, len(users.all))
	firsts := m.ranks.Texts(m.users[:min(1, len(m.users))])
	for rank, count := range ranks.Each(m.ranks, len(m.users)) {
		if count > 0 {
			from, _ := slices.BinarySearchFunc(users.all, firsts[0], compareIDs)
			for firsts = firsts[1:]; from < len(holders); from++ {
				holders[from] = int32(rank)
			}
		}
	}
	user := placed(r.User, users.place)
	route := m.ranks.NewRoute(placed(user, holders))
	return &Ratings{users.all, items.all, ranks.Send(route, user), ranks.Send(route, placed(r.Item, items.place)), ranks.Send(route, r.Value)}, nil
}

// joint is a context that ends on all the ranks at once. They must call Err together, and not use it as a parent.
type joint struct {
	context.Context
	ranks ranks.Ranks
}

func (c joint) Err() error {
	err := c.Context.Err()
	if c.ranks.Any(err != nil) {
		return cmp.Or(err, context.Canceled)
	}
	return nil
}

// runTogether is frankwolfe.Run, with every decision to stop taken by all the ranks.
func runTogether(ctx context.Context, r ranks.Ranks, m frankwolfe.Stepper, settings frankwolfe.Settings) (*frankwolfe.Report, error) {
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
	report, err := frankwolfe.Run(joint{timed, r}, m, &settings)
	if err == nil && report.Status == frankwolfe.Interrupted && !r.Any(ctx.Err() != nil) && r.Any(timed.Err() != nil) {
		report.Status = frankwolfe.TimeLimit
	}
	return report, err
}
