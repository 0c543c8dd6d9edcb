package frankwolfe

import (
	"slices"
	"time"
)

// Record describes the iterate x_T, before its step.
type Record struct {
	T                          int
	Objective, Gap, PrimalDual float64
	Elapsed                    time.Duration
}

// Subopt returns f(x_T) − optimum, the paper's third measure.
func (r Record) Subopt(optimum float64) float64 { return r.Objective - optimum }

// Tracing says which records a run keeps.
type Tracing int

const (
	// NoTrace keeps none.
	NoTrace Tracing = iota
	// FullTrace keeps all.
	FullTrace
	// ThinTrace keeps the first and the last, and in each stretch of 2% of t the
	// highest and lowest of each measure: at most 700 records per factor of ten,
	// with the envelope of an oscillating curve intact.
	ThinTrace
)

// stretchDivisor makes the stretches of a ThinTrace 1/50 of t long.
const stretchDivisor = 50

type recorder struct {
	thin     bool
	records  []Record
	extremes [6]Record // of the open stretch: low and high of each measure
	end      int       // first t past the open stretch; 0 if none is open
}

func (c *recorder) add(r Record) {
	if !c.thin || len(c.records) == 0 {
		c.records = append(c.records, r)
		return
	}
	if r.T >= c.end {
		c.closeStretch()
		c.end = r.T + 1 + r.T/stretchDivisor
		c.extremes = [6]Record{r, r, r, r, r, r}
		return
	}
	for k, value := range r.measures() {
		if value < c.extremes[2*k].measures()[k] {
			c.extremes[2*k] = r
		}
		if value > c.extremes[2*k+1].measures()[k] {
			c.extremes[2*k+1] = r
		}
	}
}

func (r Record) measures() [3]float64 { return [3]float64{r.Objective, r.Gap, r.PrimalDual} }

func (c *recorder) closeStretch() {
	if c.end == 0 {
		return
	}
	slices.SortFunc(c.extremes[:], func(a, b Record) int { return a.T - b.T })
	for _, r := range c.extremes {
		if r.T > c.records[len(c.records)-1].T {
			c.records = append(c.records, r)
		}
	}
}

func (c *recorder) finish(last Record) []Record {
	c.closeStretch()
	return append(c.records, last)
}
