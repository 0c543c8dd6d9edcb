package dataset

import (
	"context"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// FillOptions say how [Ratings.Fill] estimates the blanks.
type FillOptions struct {
	// Unrounded keeps the raw estimates.
	Unrounded bool
	Seed      uint64
}

// Filling is a table with its blanks filled.
type Filling struct {
	// Rows are as those of [Ratings.Filled].
	Rows            iter.Seq[[]string]
	Notes, Warnings []string
}

// Fill is [Ratings.Filled] with the best estimates at hand, given the model of the ratings.
//
// A table of records, with many more rows than columns, gets a second model, which uses its columns of text and fills them too. Where
// there are none, that is tried only if validation chose m's settings. An estimate in a table meets the sums that its columns
// have. It is one of its column's values if those are few, and has as many digits as they do,
// but for ratings on one scale of stars at a given radius, which get the model's own predictions.
func (r *Ratings) Fill(ctx context.Context, m *completion.Model, o FillOptions) Filling {
	log := &fault.Log{}
	predict := func(user, item string) float64 {
		if p := m.Predict(user, item); !p.UnknownItem {
			return p.Value
		}
		return math.NaN()
	}
	rated := make([]bool, len(r.Items))
	for _, item := range r.Item {
		rated[item] = true
	}
	for item, has := range rated {
		if !has {
			log.Warn("the column %q has no values to tell its units by, and stays blank", r.Items[item])
		}
	}
	if r.wide == nil {
		return Filling{r.pivoted(predict), nil, log.Warnings}
	}
	e := &estimates{wideTable: r.wide, predict: predict}
	rounded := !o.Unrounded && !m.Implicit && (m.Path != nil || !r.areStars(m))
	if !m.Implicit {
		e.refine(ctx, m, o.Seed, rounded, log)
	}
	if rounded {
		e.findDecimals()
	}
	return Filling{e.rows, log.Notes, log.Warnings}
}

// areStars reports whether a table holds nothing but ratings, with a handful of values that all its columns share.
func (r *Ratings) areStars(m *completion.Model) bool {
	values := map[float64]bool{}
	for _, x := range r.Value {
		if values[x] = true; len(values) > fewLevels {
			return false
		}
	}
	return len(values) > 2 && len(r.wide.categories) == 0 && m.Scale == completion.ScaleNone
}

// estimates are what goes into the blanks of a table.
type estimates struct {
	*wideTable
	predict  func(user, item string) float64
	decimals []int // by column, or nil
	// records, unless it has no Numbers, is the table filled in. It has Codes if the second model did that. Place has where each column is in it.
	records impute.Table
	place   []int
}

// refine fills the table: by the second model if that suits it, and then by its rules.
func (e *estimates) refine(ctx context.Context, m *completion.Model, seed uint64, likeliest bool, log *fault.Log) {
	t, used := e.asRecords()
	if left := slices.DeleteFunc(slices.Clone(e.carried), func(name string) bool { return t.Suits() && slices.Contains(used, name) }); len(left) > 0 {
		log.Note("Left as they are, blanks too: %s.", suggest.Some(left))
	}
	pool := kernel.NewPool(e.reader.options.Threads)
	defer pool.Close()
	given := t.Numbers
	t.Numbers.Data = slices.Clone(given.Data)
	second := impute.After(ctx, pool, m, t, seed)
	if second != nil {
		second.Fill(pool, t)
	} else {
		t.Codes = nil
	}
	if second != nil && second.Beats(m) {
		log.Note("Filled the blanks by a second model, of how the columns vary together. It has no bound; on held-out cells it misses by %.3g deviations.", second.Error)
	} else {
		second = nil
		e.predictBlanks(given, t.Numbers)
	}
	impute.Learn(given, t.Numbers, m, second).Apply(given, t.Numbers, likeliest)
	e.records = t
}

// predictBlanks fills a table from the low-rank model.
func (e *estimates) predictBlanks(given, filled kernel.Matrix) {
	i := 0
	for row := range e.eachRow {
		for j, item := range e.items {
			if item != "" && math.IsNaN(given.Row(i)[e.place[j]]) {
				filled.Row(i)[e.place[j]] = e.predict(row.user, item)
			}
		}
		i++
	}
}

// asRecords returns the table's numbers and categories, and the names of the latter.
func (e *estimates) asRecords() (t impute.Table, used []string) {
	var numbers, categories []int
	e.place = slices.Repeat([]int{-1}, len(e.Names))
	for j, name := range e.Names {
		if l := e.categories[j]; l != nil && len(categories) < impute.MaxCategories {
			e.place[j], categories, used, t.Levels = len(categories), append(categories, j), append(used, name), append(t.Levels, len(l.names))
		} else if e.items[j] != "" {
			e.place[j], numbers = len(numbers), append(numbers, j)
		}
	}
	t.Numbers.Cols, t.Numbers.Stride = len(numbers), len(numbers)
	for row := range e.eachRow {
		for _, j := range numbers {
			t.Numbers.Data = append(t.Numbers.Data, e.at(row, j))
		}
		codes := slices.Repeat([]int32{-1}, len(categories))
		for c := 0; c < len(codes) && row.index >= 0; c++ {
			codes[c] = max(-1, e.categories[categories[c]].codes[row.index])
		}
		t.Codes, t.Numbers.Rows = append(t.Codes, codes), t.Numbers.Rows+1
	}
	return t, used
}

// cell returns what goes into column j of row i, which is blank.
func (e *estimates) cell(i int, row wideRow, j int) string {
	var x float64
	switch {
	case e.items[j] == "":
		// The blanks beside a tick say no.
		if name := e.categories[j].names[e.records.Codes[i][e.place[j]]]; name != blankLevel {
			return name
		}
		return row.text(j)
	case e.records.Numbers.Data != nil:
		x = e.records.Numbers.Row(i)[e.place[j]]
	default:
		x = e.predict(row.user, e.items[j])
	}
	if e.decimals == nil || e.decimals[j] > maxDecimals || !(math.Abs(x) < 1e21) {
		return numberCell(x)
	}
	text := strconv.FormatFloat(x, 'f', e.decimals[j], 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// maxDecimals is more than a measurement has. A column with more has been computed, and its estimates are not rounded.
const maxDecimals = 12

func (e *estimates) findDecimals() {
	e.decimals = make([]int, len(e.Names))
	for j, item := range e.items {
		for i := 0; i < e.Rows() && item != "" && e.decimals[j] <= maxDecimals; i++ {
			e.decimals[j] = max(e.decimals[j], decimalsOf(e.data.At(i, j)))
		}
	}
}

func decimalsOf(x float64) int {
	if x == math.Trunc(x) {
		return 0
	}
	// A number that was stored in single precision has the digits that it would be shown with.
	bits := 64
	if float64(float32(x)) == x {
		bits = 32
	}
	_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, bits), ".")
	return len(fraction)
}
