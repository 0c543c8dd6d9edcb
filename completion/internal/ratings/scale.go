package ratings

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Table is ratings, whose columns may be scaled.
type Table struct {
	*grid.Grid
	columns []column // describes each item, if they are
}

// column describes the values of one item.
type column struct {
	grid.Span
	count, mean, squares float64 // the last about the mean
}

func (c *column) join(other column) {
	if other.count == 0 {
		return
	}
	step, share := other.mean-c.mean, other.count/(c.count+other.count)
	c.Join(other.Span)
	c.squares += other.squares + step*step*c.count*share
	c.count, c.mean = c.count+other.count, c.mean+step*share
}

// deviation returns the population's.
func (c *column) deviation() float64 { return math.Sqrt(c.squares / c.count) }

// eachCell visits the cells in order.
func (x *Table) eachCell(visit func(item int32, y *float64)) {
	for i := range x.Rows {
		cols, values := x.Row(i)
		for k, j := range cols {
			_, item := grid.Orient(x.Flipped, int32(x.First+i), j)
			visit(item, &values[k])
		}
	}
}

func (x *Table) describeItems() []column {
	columns := slices.Repeat([]column{{Span: grid.NoSpan}}, len(x.Items))
	x.eachCell(func(item int32, y *float64) {
		c := &columns[item]
		c.Add(*y)
		c.count++
		step := *y - c.mean
		c.mean += step / c.count
		c.squares += step * (*y - c.mean)
	})
	all := ranks.Gather(x.Ranks, columns)
	for k := len(columns); k < len(all); k++ {
		all[k%len(columns)].join(all[k])
	}
	return all[:len(columns)]
}

const (
	// Records are tallRatio times as many as their columns, and mostlyFilled.
	tallRatio, mostlyFilled = 5, 0.5
	// Units can be told if items that at least filledShare of the users have make up tableShare of the cells.
	filledShare, tableShare = 0.05, 0.8
	// A scale of stars or points has at most scaleSteps values, and they recur.
	scaleSteps = 12
	// Columns differ in their units if their deviations surely differ by the factor
	// spreadRatio, or if their means lie further apart than levelRatio deviations.
	spreadRatio, levelRatio = 2, 4
	// On one scale of ratings too, people disagree several times as much on one item as on another.
	listedSpreadRatio = 10
)

// Inspect reports whether the cells are a table of measurements, whose columns are best
// fitted each on its own scale, and whether they must be, for differing in their units.
// Cells that came as a list are ratings unless they must.
func (x *Table) Inspect(listed bool) (table, mixedUnits bool) {
	if x.onOneScale() {
		return false, false
	}
	if listed {
		mixedUnits = x.differInUnits(listedSpreadRatio)
		return mixedUnits, mixedUnits
	}
	users, items := float64(len(x.Users)), float64(len(x.Items))
	records := users >= tallRatio*items && float64(x.Count) >= mostlyFilled*users*items
	mixedUnits = x.differInUnits(spreadRatio)
	return records || mixedUnits, mixedUnits
}

func (x *Table) differInUnits(ratio float64) bool {
	counts := x.ByItem(x.Tally(x.Team))
	filled, cells := max(2, filledShare*float64(len(x.Users))), 0.0
	for _, count := range counts {
		if count >= filled {
			cells += count
		}
	}
	if cells < tableShare*float64(x.Count) {
		return false
	}
	// The least that the widest deviation can be, and the most that the narrowest can, at two standard errors; the same for the means.
	widest, narrowest, top, bottom := 0.0, math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, c := range x.describeItems() {
		if c.count < filled {
			continue
		}
		deviation, doubt := math.Sqrt(c.squares/(c.count-1)), math.Exp(2/math.Sqrt(2*(c.count-1)))
		top, bottom = max(top, c.mean-levelRatio/2*deviation*doubt), min(bottom, c.mean+levelRatio/2*deviation*doubt)
		if deviation > 0 {
			widest, narrowest = max(widest, deviation/doubt), min(narrowest, deviation*doubt)
		}
	}
	return widest > ratio*narrowest || top > bottom
}

// onOneScale reports whether the values are few, and recur, as stars do.
func (x *Table) onOneScale() bool {
	var steps []float64
	// The first rows tell, and the rest could be many.
	const enough = 1 << 16
	before := x.Ranks.Before(len(x.Y))
	for i := 0; i < x.Rows && before+x.Start[i] < enough && len(steps) <= scaleSteps; i++ {
		_, values := x.Row(i)
		for _, y := range values {
			if len(steps) <= scaleSteps && !slices.Contains(steps, y) {
				steps = append(steps, y)
			}
		}
	}
	steps = slices.Compact(slices.Sorted(slices.Values(ranks.Gather(x.Ranks, steps))))
	return len(steps) <= scaleSteps && 3*len(steps) <= 2*x.Count
}

// Units are the items' own: a value is shift + scale times what the model fits, between low and high. An item with no values has the scale 0.
type Units struct{ Shift, Scale, Low, High []float64 }

// ScaleColumns turns each item's values into z-scores, in place.
func (x *Table) ScaleColumns() {
	x.columns = x.describeItems()
	u := x.Units(false)
	x.eachCell(func(item int32, y *float64) { *y = (*y - u.Shift[item]) / u.Scale[item] })
}

// Units returns those of ScaleColumns, or nil if it was not called.
func (x *Table) Units(exact bool) *Units {
	if x.columns == nil {
		return nil
	}
	n := len(x.columns)
	u := &Units{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
	for j, c := range x.columns {
		switch {
		case c.count == 0:
			continue
		case c.Low == c.High:
			u.Shift[j], u.Scale[j] = c.Low, 1
		default:
			u.Shift[j], u.Scale[j] = c.mean, max(c.deviation(), math.SmallestNonzeroFloat64)
		}
		u.Low[j], u.High[j] = c.Limits(exact)
	}
	return u
}

// clipper returns a function that clips a value of an item, on the scale of the fit.
func (x *Table) clipper() func(item int32, value float64) float64 {
	u := x.Units(false)
	return func(item int32, value float64) float64 {
		if u == nil {
			return min(max(value, x.Low), x.High)
		}
		return (min(max(u.Shift[item]+u.Scale[item]*value, u.Low[item]), u.High[item]) - u.Shift[item]) / u.Scale[item]
	}
}
