package growth

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// ErrCannotTell marks a run that covers too little range to show a rate or a growth.
var ErrCannotTell = errors.New("cannot tell")

// Point is a measure at iteration T. A curve lists them in order of T.
type Point struct {
	T     int
	Value float64
}

// Rate is an observed power law: the curve's envelope goes as t^Slope for t in From..To.
type Rate struct {
	Slope    float64
	From, To int
}

const (
	// binsPerDecade makes a bin 26% of t long: wide enough to hold a peak of an oscillation.
	binsPerDecade = 10
	// minBins is the fewest bins to fit a line to.
	minBins = 5
	// firstSteps are too few to say anything of the long run.
	firstSteps = 4
)

// FitRate returns the log-log slope of a curve's upper envelope over its last
// factor of ten in t. The window ends before the envelope reaches floor, below
// which values are rounding noise; to choose it yourself, cut the curve.
func FitRate(curve []Point, floor float64) (Rate, error) {
	end := len(curve)
	for end > 0 && !(curve[end-1].Value > floor && curve[end-1].Value > 0) {
		end--
	}
	if end == 0 {
		return Rate{}, fmt.Errorf("%w: the curve is never above the rounding floor", ErrCannotTell)
	}
	rate := Rate{From: max(curve[end-1].T/10, firstSteps), To: curve[end-1].T}
	slope, ok := trend(curve, rate.From, rate.To)
	if !ok {
		return Rate{}, fmt.Errorf("%w: the curve is above the rounding floor only up to t = %d", ErrCannotTell, rate.To)
	}
	rate.Slope = slope
	return rate, nil
}

// trend fits a line to the highest point of each bin, in logarithms.
func trend(curve []Point, from, to int) (float64, bool) {
	var logT, logValue []float64
	for _, p := range peaks(curve, from, to) {
		logT, logValue = append(logT, math.Log(float64(p.T))), append(logValue, math.Log(p.Value))
	}
	if len(logT) < minBins {
		return 0, false
	}
	_, slope := stat.LinearRegression(logT, logValue, nil, false)
	return slope, true
}

func peaks(curve []Point, from, to int) []Point {
	var tops []Point
	span := math.Log10(float64(to) / float64(from))
	bins, last := math.Round(binsPerDecade*span), -1.0
	for _, p := range curve {
		if p.T < from || p.T > to || p.Value <= 0 || !kernel.Finite(p.Value) || bins < 1 {
			continue
		}
		bin := min(bins-1, math.Floor(bins*math.Log10(float64(p.T)/float64(from))/span))
		if bin != last {
			tops, last = append(tops, p), bin
		} else if top := &tops[len(tops)-1]; p.Value > top.Value {
			*top = p
		}
	}
	return tops
}
