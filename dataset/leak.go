package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

const (
	// A column predicts almost perfectly if it leaves under leftShare of the error of a constant, on at least leakRows.
	leftShare, leakRows = 0.01, 20
	// A column of numbers is looked at in full only if glanceRows speak for it.
	glanceRows = 16
)

// doubtLeaks warns of a column that alone predicts the target, as one that was computed from it does. With one column there is no surprise in that.
func (p *plan) doubtLeaks(d *Design) {
	if len(d.Rows) < leakRows || len(p.features) < 2 || sparseOf(p.data) != nil || slices.Min(d.Y) == slices.Max(d.Y) {
		return
	}
	glance, labelled := p.glance(d), d.Schema.Labels != nil
	var found []string
	for _, j := range p.features {
		if l := p.levels[j]; l == nil && !glance(j) {
			continue
		}
		all := p.cells(j)
		var x, y []float64
		for k, i := range d.Rows {
			if !math.IsNaN(all[i]) {
				x, y = append(x, all[i]), append(y, d.Y[k])
			}
		}
		if 2*len(x) > len(d.Rows) && leftOver(x, y, p.levels[j] != nil, labelled) < leftShare {
			found = append(found, p.Names[j])
		}
	}
	const advice = " is computed from that, or known only afterwards, leave it out with %v."
	if target := suggest.Quote(d.Schema.Target); len(found) == 1 {
		p.Warn("The column %s alone predicts %s almost perfectly. If it"+advice, suggest.Some(found), target, dropFlag)
	} else if found != nil {
		p.Warn("The columns %s each predict %s almost perfectly. If one"+advice, suggest.Some(found), target, dropFlag)
	}
}

// glance returns a quick test of a column of numbers: on a few rows it follows the target, or keeps the first row's label apart from the others.
func (p *plan) glance(d *Design) func(j int) bool {
	var rows []int
	var y []float64
	take := func(step int, fits func(y float64) bool) {
		for k, end := 0, len(rows)+glanceRows; k < len(d.Rows) && len(rows) < end; k += step {
			if fits(d.Y[k]) {
				rows, y = append(rows, d.Rows[k]), append(y, d.Y[k])
			}
		}
	}
	take(1, func(y float64) bool { return y == d.Y[0] })
	own := len(rows)
	if take(1, func(y float64) bool { return y != d.Y[0] }); d.Schema.Labels == nil {
		take(max(1, len(d.Rows)/glanceRows), func(float64) bool { return true })
	}
	x := make([]float64, len(rows))
	return func(j int) bool {
		for k, i := range rows {
			x[k] = p.data.At(i, j)
		}
		if d.Schema.Labels == nil {
			return !(math.Abs(stat.Correlation(x, y, nil)) < 0.9)
		}
		low, high, inside := slices.Min(x[:own]), slices.Max(x[:own]), 0
		for _, v := range x[own:] {
			if v >= low && v <= high {
				inside++
			}
		}
		return inside <= 1
	}
}

// leftOver returns the share of a constant's error that x leaves: by a line, or by each row's neighbour in the order of x.
func leftOver(x, y []float64, categories, labelled bool) float64 {
	if !categories && !labelled {
		return 1 - math.Pow(stat.Correlation(x, y, nil), 2)
	}
	order := make([]int, len(x))
	for k := range order {
		order[k] = k
	}
	// Ties are shuffled, since the file may be sorted by its target.
	scramble := func(k int) uint32 { return uint32(k) * 2654435761 }
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(x[a], x[b]), cmp.Compare(scramble(a), scramble(b))) })
	var left, pairs float64
	for at, k := range order[1:] {
		if before := order[at]; !categories || x[k] == x[before] {
			miss := y[k] - y[before]
			if labelled {
				miss = min(1, math.Abs(miss))
			}
			left, pairs = left+miss*miss, pairs+1
		}
	}
	if pairs < leakRows/2 {
		return 1
	} else if !labelled {
		return left / pairs / (2 * stat.Variance(y, nil))
	}
	counts, alike := make([]float64, int(slices.Max(y))+1), 0.0
	for _, label := range y {
		counts[int(label)]++
	}
	for _, count := range counts {
		alike += math.Pow(count/float64(len(y)), 2)
	}
	// Along a column of numbers, the label has to change once between each and the next.
	if !categories {
		left -= float64(len(counts) - 1)
	}
	return left / pairs / (1 - alike)
}
