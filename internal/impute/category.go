package impute

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// category is a column of text.
type category struct {
	// Counts has the rows of each level, and Effects what it adds to their mean.
	Counts  []float64
	Effects kernel.Matrix
	// Given has what each other category tells of this one, as a country does of its continent.
	Given []link

	// pulls are the effects times the precision.
	pulls  kernel.Matrix
	shares []float64
}

// link has, for each level of another category, the rows that it has with each of this one. The chances are
// those counts, plus Smoothing rows that are spread as all are. It tells nothing if it has no Counts.
type link struct {
	Counts    []map[int32]float64
	Totals    []float64
	Smoothing float64
}

func newCategory(t Table, c int) category {
	own := category{Counts: make([]float64, t.Levels[c]), Effects: kernel.NewMatrix(t.Levels[c], t.Numbers.Cols), Given: make([]link, len(t.Levels))}
	for _, codes := range t.Codes {
		if codes[c] >= 0 {
			own.Counts[codes[c]]++
		}
	}
	own.share()
	for other := range t.Levels {
		if other != c {
			own.Given[other] = newLink(t, c, other, own.shares)
		}
	}
	return own
}

// share sets the chance of each level. Half a row more keeps it above 0.
func (c *category) share() {
	total := linear.Sum(c.Counts) + float64(len(c.Counts))/2
	c.shares = c.shares[:0]
	for _, count := range c.Counts {
		c.shares = append(c.shares, (count+0.5)/total)
	}
}

// newLink chooses the smoothing by how well each row is predicted from the others.
func newLink(t Table, c, other int, shares []float64) (best link) {
	l := link{Counts: make([]map[int32]float64, t.Levels[other]), Totals: make([]float64, t.Levels[other])}
	for _, codes := range t.Codes {
		if given := codes[other]; given >= 0 && codes[c] >= 0 {
			if l.Counts[given] == nil {
				l.Counts[given] = map[int32]float64{}
			}
			l.Counts[given][codes[c]]++
			l.Totals[given]++
		}
	}
	most := 0.0
	for _, l.Smoothing = range []float64{0.01, 0.3, 3, 30, 300} {
		gain := 0.0
		for _, codes := range t.Codes {
			if given, level := codes[other], codes[c]; given >= 0 && level >= 0 {
				gain += math.Log(((l.Counts[given][level]-1)/shares[level] + l.Smoothing) / (l.Totals[given] - 1 + l.Smoothing))
			}
		}
		if gain > most {
			best, most = l, gain
		}
	}
	return best
}

// prior sets odds to the logarithms of the levels' chances, up to a constant, given a row's other categories.
func (c *category) prior(odds []float64, codes []int32) {
	for level, share := range c.shares {
		odds[level] = math.Log(share)
	}
	for other, l := range c.Given {
		if l.Counts != nil && codes[other] >= 0 {
			for level, count := range l.Counts[codes[other]] {
				odds[level] += math.Log1p(count / (l.Smoothing * c.shares[level]))
			}
		}
	}
}

// prepare makes what follows from the model's exported fields.
func (m *Model) prepare() {
	for k := range m.Categories {
		c := &m.Categories[k]
		c.share()
		c.pulls = kernel.NewMatrix(c.Effects.Rows, c.Effects.Cols)
		c.pulls.AddMul(c.Effects, m.Precision)
	}
}
