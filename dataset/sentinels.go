package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// ranges returns the least and the greatest number of each of the table's columns, of which only those given need be right.
func (t *Table) ranges(columns []int) (low, high []float64) {
	low, high = slices.Repeat([]float64{math.Inf(1)}, len(t.Names)), slices.Repeat([]float64{math.Inf(-1)}, len(t.Names))
	add := func(j int, x float64) {
		if x < low[j] {
			low[j] = x
		}
		if x > high[j] {
			high[j] = x
		}
	}
	all := t.dense()
	for i := range all.Rows {
		for j, x := range all.Row(i) {
			add(j, x)
		}
	}
	for _, j := range columns {
		for i := 0; i < t.Rows() && all.Data == nil; i++ {
			add(j, t.data.At(i, j))
		}
	}
	return low, high
}

// sentinels are the numbers in a table that look like marks for missing.
type sentinels struct {
	errs  []error
	marks []string
	// shared says that another column has one of them as a value, which --na would blank.
	shared bool
}

// findSentinels looks in columns of numbers, given their ranges. Known has other values that a column has had.
func (t *Table) findSentinels(columns []int, low, high []float64, known map[int][]float64) (s sentinels) {
	if t.reader.options.KeepSentinels {
		return s
	}
	const mostTold = 5
	found := map[float64][]int{}
	for _, j := range columns {
		if !fitting.IsSentinel(low[j]) && !fitting.IsSentinel(high[j]) {
			continue
		}
		values := t.numbers(j)
		for _, x := range fitting.Sentinels(values, known[j]) {
			if found[x] = append(found[x], j); len(s.errs) < mostTold {
				s.errs = append(s.errs, sentinelError(t.data.Place(slices.Index(values, x), j), x))
			}
		}
	}
	for x, own := range found {
		s.marks = append(s.marks, cell.Format(x, 64))
		s.shared = s.shared || slices.ContainsFunc(columns, func(j int) bool {
			return low[j] <= x && x <= high[j] && !slices.Contains(own, j) && slices.Contains(t.numbers(j), x)
		})
	}
	return s
}

func sentinelError(place string, x float64) error {
	return &notice.Error{Cause: ErrAmbiguous, Message: fitting.SentinelMessage(place, x)}
}

// checkSentinels adds the sentinels in a design's columns to its troubles. If learn is set, it records the features' ranges.
func (p *plan) checkSentinels(columns []int, learn bool) {
	if sparseOf(p.data) != nil {
		return
	}
	low, high := p.ranges(columns)
	known := map[int][]float64{}
	for k, j := range p.features {
		switch f := &p.schema.Features[k]; {
		case !learn:
			known[j] = f.Range
		case f.Levels == nil && low[j] <= high[j]:
			f.Range = []float64{-roundedUp(-low[j]), roundedUp(high[j])}
		}
	}
	s := p.findSentinels(columns, low, high, known)
	p.errs, p.words, p.beyond = append(p.errs, s.errs...), append(p.words, s.marks...), p.beyond || s.shared
}

// roundedUp has two digits, so that a model does not give away a row's value.
func roundedUp(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-1)
	rounded, _, ok := cell.Plain(fmt.Appendf(nil, "%.2g", math.Ceil(x/unit)*unit))
	if !ok || math.IsNaN(rounded) || math.IsInf(rounded, 0) {
		return x
	}
	return rounded
}

// refuseSentinels is checkSentinels for a table whose blanks are expected.
func (t *Table) refuseSentinels(columns []int, known map[int][]float64) error {
	if sparseOf(t.data) != nil {
		return nil
	}
	low, high := t.ranges(columns)
	s := t.findSentinels(columns, low, high, known)
	if err := errors.Join(s.errs...); err == nil || s.shared {
		return err
	}
	return &fitting.Mendable{Err: errors.Join(s.errs...), Flags: []string{"--na", t.naList(columns, s.marks)}}
}

// naList returns the value of --na that adds some marks. The flag replaces the usual ones, so it lists those that the columns have.
func (t *Table) naList(columns []int, marks []string) string {
	gappy := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return t.data.Tally(j).Missing == 0 })
	all, _ := t.texts(gappy) // they have been loaded
	for _, column := range all {
		marks = append(marks, slices.DeleteFunc(column.Texts, func(text string) bool { return !t.data.Missing(text) })...)
	}
	slices.Sort(marks)
	return strings.Join(slices.Compact(marks), ",")
}

// refuseSentinelRatings is the same for a list.
func (r *ratingsReader) refuseSentinelRatings(l *frame.List) error {
	if r.options.KeepSentinels || r.result.Form != Long {
		return nil
	}
	far := fitting.Sentinels(l.Value, nil)
	// A count may be of any size.
	if len(far) == 0 || r.layout.Implicit && far[0] > 0 {
		return nil
	}
	k := slices.Index(l.Value, far[0])
	return sentinelError(fmt.Sprintf("the rating of %s by %s", suggest.Quote(l.Items.IDs[l.Item[k]]), suggest.Quote(l.Users.IDs[l.User[k]])), far[0])
}
