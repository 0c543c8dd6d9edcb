package completion

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// span is the range of some values, and how many lie at each end.
type span struct {
	low, high   float64
	lows, highs int
}

var noSpan = span{low: math.Inf(1), high: math.Inf(-1)}

func (s *span) add(y float64) {
	if y < s.low {
		s.low, s.lows = y, 0
	}
	if y > s.high {
		s.high, s.highs = y, 0
	}
	if y == s.low {
		s.lows++
	}
	if y == s.high {
		s.highs++
	}
}

func (s *span) join(other span) {
	if other.low < s.low {
		s.low, s.lows = other.low, 0
	}
	if other.high > s.high {
		s.high, s.highs = other.high, 0
	}
	if other.low == s.low {
		s.lows += other.lows
	}
	if other.high == s.high {
		s.highs += other.highs
	}
}

// limits returns the range that predictions are clipped to. An end that only one
// value reaches is no bound of the scale, and a model that is exact may pass it.
func (s span) limits(exact bool) (low, high float64) {
	low, high = s.low, s.high
	if exact && s.lows == 1 {
		low -= s.high - s.low
	}
	if exact && s.highs == 1 {
		high += s.high - s.low
	}
	return low, high
}

// column describes the values of one item.
type column struct {
	span
	count, mean, squares float64 // the last about the mean
}

func (c *column) join(other column) {
	if other.count == 0 {
		return
	}
	step, share := other.mean-c.mean, other.count/(c.count+other.count)
	c.span.join(other.span)
	c.squares += other.squares + step*step*c.count*share
	c.count, c.mean = c.count+other.count, c.mean+step*share
}

// deviation returns the population's.
func (c *column) deviation() float64 { return math.Sqrt(c.squares / c.count) }

// eachCell visits the cells in order.
func (x *matrix) eachCell(visit func(item int32, y *float64)) {
	for i := range x.Rows {
		cols, values := x.Row(i)
		for k, j := range cols {
			_, item := orient(x.flipped, int32(x.First+i), j)
			visit(item, &values[k])
		}
	}
}

func (x *matrix) describeItems() []column {
	columns := slices.Repeat([]column{{span: noSpan}}, len(x.items))
	x.eachCell(func(item int32, y *float64) {
		c := &columns[item]
		c.add(*y)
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
)

// inspect reports whether the cells are a table of measurements, whose columns are best
// fitted each on its own scale, and whether they must be, for differing in their units.
func (x *matrix) inspect(team *lowrank.Team) (table, mixedUnits bool) {
	if x.onOneScale() {
		return false, false
	}
	users, items := float64(len(x.users)), float64(len(x.items))
	records := users >= tallRatio*items && float64(x.Count) >= mostlyFilled*users*items
	mixedUnits = x.differInUnits(team)
	return records || mixedUnits, mixedUnits
}

func (x *matrix) differInUnits(team *lowrank.Team) bool {
	counts := x.byItem(x.Tally(team))
	filled, cells := max(2, filledShare*float64(len(x.users))), 0.0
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
	return widest > spreadRatio*narrowest || top > bottom
}

// onOneScale reports whether the values are few, and recur, as stars do.
func (x *matrix) onOneScale() bool {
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

// units are the items' own: a value is shift + scale times what the model fits, between low and high. An item with no values has the scale 0.
type units struct{ shift, scale, low, high []float64 }

// scaleColumns turns each item's values into z-scores, in place.
func (x *matrix) scaleColumns() {
	x.columns = x.describeItems()
	u := x.units(false)
	x.eachCell(func(item int32, y *float64) { *y = (*y - u.shift[item]) / u.scale[item] })
}

// units returns those of scaleColumns, or nil if it was not called.
func (x *matrix) units(exact bool) *units {
	if x.columns == nil {
		return nil
	}
	n := len(x.columns)
	u := &units{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
	for j, c := range x.columns {
		switch {
		case c.count == 0:
			continue
		case c.low == c.high:
			u.shift[j], u.scale[j] = c.low, 1
		default:
			u.shift[j], u.scale[j] = c.mean, max(c.deviation(), math.SmallestNonzeroFloat64)
		}
		u.low[j], u.high[j] = c.limits(exact)
	}
	return u
}

// clipper returns a function that clips a value of an item, on the scale of the fit.
func (x *matrix) clipper() func(item int32, value float64) float64 {
	u := x.units(false)
	return func(item int32, value float64) float64 {
		if u == nil {
			return min(max(value, x.low), x.high)
		}
		return (min(max(u.shift[item]+u.scale[item]*value, u.low[item]), u.high[item]) - u.shift[item]) / u.scale[item]
	}
}
