package method

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
)

// progress is the corrective method's stopping rule. Its values need not fall in
// every step, so it gives up only when neither they nor the gaps set a record for long.
type progress struct {
	bestValue, bestGap float64
	idle               int  // iterations since the last record
	fenceMoves         int  // gaps within different walls do not compare
	rising             bool // the last value is clearly above the best
}

// maxIdle iterations with no record mean that rounding has won.
const maxIdle = 60

func (p *progress) record(value, gap float64, fenceMoves int) {
	if fenceMoves != p.fenceMoves {
		p.fenceMoves, p.bestGap = fenceMoves, math.Inf(1)
	}
	p.rising = value > p.bestValue+certificate.ValueRounding*math.Abs(p.bestValue)
	p.idle++
	if value < p.bestValue {
		p.bestValue, p.idle = value, 0
	}
	if gap < p.bestGap {
		p.bestGap, p.idle = gap, 0
	}
}

func (p *progress) slow() bool      { return p.idle > maxIdle/3 }
func (p *progress) exhausted() bool { return p.idle > maxIdle }
