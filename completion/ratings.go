package completion

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Ratings lists observed cells: Users[User[k]] gave Items[Item[k]] the rating
// Value[k]. Ids are any text, and each appears once in its list. A click or a
// purchase has the value 1, or its count.
type Ratings struct {
	Users, Items []string
	User, Item   []int32
	Value        []float64
}

// Rating is one observed cell.
type Rating struct {
	User, Item string
	Value      float64
}

// Collect returns the Ratings that hold the given cells.
func Collect(cells []Rating) *Ratings {
	r := &Ratings{}
	users, items := map[string]int32{}, map[string]int32{}
	intern := func(index map[string]int32, ids *[]string, id string) int32 {
		k, ok := index[id]
		if !ok {
			k = int32(len(*ids))
			index[id], *ids = k, append(*ids, id)
		}
		return k
	}
	for _, c := range cells {
		r.User = append(r.User, intern(users, &r.Users, c.User))
		r.Item = append(r.Item, intern(items, &r.Items, c.Item))
		r.Value = append(r.Value, c.Value)
	}
	return r
}

// check reports ratings that cannot be fitted, together with those of the other ranks.
func (r *Ratings) check(others ranks.Ranks) error {
	if !others.Any(r != nil && len(r.Value) > 0) {
		return fmt.Errorf("%w: there are no ratings", frankwolfe.ErrDimension)
	}
	if err := others.Agree(r.checkCells()); err != nil {
		return err
	}
	if top := slices.Max(ranks.Each(others, kernel.AbsMax(r.Value))); top > maxRating || top != 0 && top < 1/maxRating {
		return fitting.Invalid("the largest rating is %g in size; rescale the ratings to lie between %g and %g", top, 1/maxRating, maxRating)
	}
	return nil
}

func (r *Ratings) checkCells() error {
	if len(r.User) != len(r.Value) || len(r.Item) != len(r.Value) {
		return fmt.Errorf("%w: %d users and %d items for %d ratings", frankwolfe.ErrDimension, len(r.User), len(r.Item), len(r.Value))
	}
	if max(len(r.Users), len(r.Items)) >= math.MaxInt32 {
		return fmt.Errorf("%w: there may be at most 2³¹−2 users, and as many items", frankwolfe.ErrDimension)
	}
	for k, user := range r.User {
		if item := r.Item[k]; uint(user) >= uint(len(r.Users)) || uint(item) >= uint(len(r.Items)) {
			return fmt.Errorf("%w: rating %d has user %d of %d and item %d of %d", frankwolfe.ErrDimension, k, user, len(r.Users), item, len(r.Items))
		}
	}
	if k := kernel.FirstNonFinite(r.Value); k >= 0 {
		return fmt.Errorf("%w: rating %d is %v", frankwolfe.ErrNotFinite, k, r.Value[k])
	}
	return nil
}

// maxRating keeps the fourth powers that the oracle forms within range.
const maxRating = 1e50

// compareIDs orders whole numbers by value, ahead of other text. Equal values, such as 007 and 7, go by their text.
func compareIDs(a, b string) int {
	numeric := func(s string) bool {
		return s != "" && !strings.ContainsFunc(s, func(c rune) bool { return c < '0' || c > '9' })
	}
	switch x, y := numeric(a), numeric(b); {
	case x && y:
		p, q := strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(p), len(q)), strings.Compare(p, q), strings.Compare(a, b))
	case x:
		return -1
	case y:
		return 1
	}
	return strings.Compare(a, b)
}

// sortIDs returns the ids in order, and the place of each in that order.
func sortIDs(kind string, ids []string) (sorted []string, place []int32, err error) {
	order := lowrank.InOrder(len(ids))
	slices.SortFunc(order, func(a, b int32) int { return compareIDs(ids[a], ids[b]) })
	sorted, place = make([]string, len(ids)), make([]int32, len(ids))
	for k, from := range order {
		sorted[k], place[from] = ids[from], int32(k)
		if k > 0 && sorted[k] == sorted[k-1] {
			return nil, nil, listedTwice(kind, sorted[k])
		}
	}
	return sorted, place, nil
}

func listedTwice(kind, id string) error {
	return fitting.Invalid("the %s id %q is listed twice", kind, id)
}

// matrix is Ratings in an order that does not depend on how they were listed.
type matrix struct {
	users, items []string
	// flipped says that items are the rows. The shorter side makes the columns.
	flipped bool
	*lowrank.Observed
	// These describe the ratings as they were given, before any centering.
	span
	mean        float64
	fingerprint uint64
	// columns describes each item, if they are scaled.
	columns []column
}

func newMatrix(r *Ratings, o *Options, team *lowrank.Team) (*matrix, error) {
	r = cmp.Or(r, &Ratings{})
	err := r.check(team.Ranks)
	if err == nil && o.Implicit {
		r, err = asInteractions(team.Ranks, r, o.MinRating)
	}
	if err != nil {
		return nil, err
	}
	users, errUsers := joinIDs(team.Ranks, "user", r.Users)
	items, errItems := joinIDs(team.Ranks, "item", r.Items)
	if err := cmp.Or(errUsers, errItems); err != nil {
		return nil, err
	}
	x := &matrix{users: users.all, items: items.all, flipped: len(users.all) < len(items.all)}
	rows, cols := orient(x.flipped, users, items)
	l := &lowrank.Listing{Y: r.Value, RowPlace: rows.place, ColPlace: cols.place, Sum: o.Implicit}
	if l.Row, l.Col = orient(x.flipped, r.User, r.Item); !team.Ranks.Alone() {
		deal(team.Ranks, l, len(rows.all), len(cols.all))
	}
	x.Observed = l.Sort(team.Pool).Join(team.Ranks)
	x.summarize()
	return x, nil
}

// orient turns a pair for users and items into one for rows and columns, and back.
func orient[T any](flipped bool, a, b T) (T, T) {
	if flipped {
		return b, a
	}
	return a, b
}
