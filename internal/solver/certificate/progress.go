package certificate

import "math"

// gapGain is the share of its record to which a gap must fall to set a new one.
const gapGain = 0.99

// Progress keeps the records of a method's values and gaps. Neither need fall in every step, so a method has stopped
// gaining only when both have gone without a record for long.
type Progress struct {
	// MinDecrease is the share of the gap by which f must fall to set a record. Its rounding never does.
	MinDecrease float64

	value, gap     float64
	region         int
	steps, lastNew int
}

// NewProgress returns one with no records.
func NewProgress(minDecrease float64) Progress {
	return Progress{MinDecrease: minDecrease, value: math.Inf(1), gap: math.Inf(1)}
}

// Record takes in the next iterate. Gaps within different regions do not compare.
func (p *Progress) Record(value, gap float64, region int) {
	p.steps++
	if region != p.region {
		p.region, p.gap = region, math.Inf(1)
	}
	if gap < gapGain*p.gap {
		p.gap, p.lastNew = gap, p.steps
	}
	if value < p.value-max(p.MinDecrease*gap, ValueRounding*math.Abs(value)) {
		p.value, p.lastNew = value, p.steps
	}
}

// Gap returns the record.
func (p *Progress) Gap() float64 { return p.gap }

// Above reports whether a value is clearly above the record.
func (p *Progress) Above(value float64) bool { return value > p.value+ValueRounding*math.Abs(p.value) }

// Idle counts the iterates since the last record.
func (p *Progress) Idle() int { return p.steps - p.lastNew }

// Stalled reports whether there has been none for more than so many iterates, and more than a share of them all.
func (p *Progress) Stalled(steps int, share float64) bool {
	return p.Idle() > steps && float64(p.Idle()) > share*float64(p.steps)
}
