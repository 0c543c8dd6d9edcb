package completion

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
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

func (r *Ratings) check() error {
	if r == nil || len(r.Value) == 0 {
		return fmt.Errorf("%w: there are no ratings", frankwolfe.ErrDimension)
	}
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
	if top := kernel.AbsMax(r.Value); top > maxRating || top != 0 && top < 1/maxRating {
		return fitting.Invalid("the largest rating is %g in size; rescale the ratings to lie between %g and %g", top, 1/maxRating, maxRating)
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
	order := make([]int32, len(ids))
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, func(a, b int32) int { return compareIDs(ids[a], ids[b]) })
	sorted, place = make([]string, len(ids)), make([]int32, len(ids))
	for k, from := range order {
		sorted[k], place[from] = ids[from], int32(k)
		if k > 0 && sorted[k] == sorted[k-1] {
			return nil, nil, fitting.Invalid("the %s id %q is listed twice", kind, sorted[k])
		}
	}
	return sorted, place, nil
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

func newMatrix(r *Ratings, o *Options, pool *kernel.Pool) (*matrix, error) {
	err := r.check()
	if err == nil && o.Implicit {
		r, err = asInteractions(r, o.MinRating)
	}
	if err != nil {
		return nil, err
	}
	users, userPlace, err := sortIDs("user", r.Users)
	if err != nil {
		return nil, err
	}
	items, itemPlace, err := sortIDs("item", r.Items)
	if err != nil {
		return nil, err
	}
	x := &matrix{users: users, items: items, flipped: len(users) < len(items)}
	row, col := orient(x.flipped, r.User, r.Item)
	rowPlace, colPlace := orient(x.flipped, userPlace, itemPlace)
	x.Observed = lowrank.Listing{Row: row, Col: col, Y: r.Value, RowPlace: rowPlace, ColPlace: colPlace, Sum: o.Implicit}.Sort(pool)
	x.summarize()
	return x, nil
}

// summarize sets the mean, the range, and a fingerprint of two CRCs, which is
// quick and tells data apart that were not made to collide.
func (x *matrix) summarize() {
	first, second := crc32.NewIEEE(), crc32.New(crc32.MakeTable(crc32.Castagnoli))
	var text []byte
	flush := func(least int) {
		if len(text) >= least {
			_, _ = io.MultiWriter(first, second).Write(text)
			text = text[:0]
		}
	}
	for _, id := range slices.Concat(x.users, x.items) {
		text = append(binary.AppendUvarint(text, uint64(len(id))), id...)
	}
	span, sum := noSpan, 0.0
	for i := range x.Rows {
		cols, values := x.Row(i)
		text = binary.AppendUvarint(text, uint64(len(cols)))
		for k, y := range values {
			sum += y
			span.add(y)
			text = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(text, uint32(cols[k])), math.Float64bits(y))
		}
		flush(1 << 16)
	}
	flush(0)
	x.mean, x.span, x.fingerprint = sum/float64(x.Count), span, uint64(first.Sum32())<<32|uint64(second.Sum32())
}

// orient turns a pair for users and items into one for rows and columns, and back.
func orient[T any](flipped bool, a, b T) (T, T) {
	if flipped {
		return b, a
	}
	return a, b
}
