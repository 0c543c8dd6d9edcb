package growth

import (
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/step"
)

// Sample is what a [Probe] saw at iteration T.
type Sample struct {
	T              int
	Objective, Gap float64
	// Curvature is the largest 2·D(x + η(v−x), x)/η² over η: the least M·gapʳ that fits here.
	Curvature float64
}

// Probe is a step rule that takes the steps of Rule and measures the growth
// along them. Use it with the plain method, whose direction is the one that
// growth speaks of, and for one run at a time.
type Probe struct {
	Rule step.Rule
	// Samples holds every iteration of the last run up to t = 200, and then about 460 for each factor of ten.
	Samples []Sample
}

var _ step.Rule = (*Probe)(nil)

const (
	sampleDivisor = 200
	// halvings is how many times η is halved in the search for the largest curvature.
	halvings = 5
)

// String implements step.Rule.
func (p *Probe) String() string { return fmt.Sprint(p.Rule) }

// Start implements step.Rule.
func (p *Probe) Start() (step.Func, error) {
	if p.Rule == nil {
		return nil, errors.New("growth: Probe.Rule is nil")
	}
	size, err := p.Rule.Start()
	if err != nil {
		return nil, err
	}
	p.Samples = nil
	next := 0
	return func(t int, line step.Line) (float64, error) {
		if t >= next {
			// An odd stride sees both halves of a zigzag.
			next = t + (t/sampleDivisor | 1)
			p.Samples = append(p.Samples, Sample{t, line.Value(0), line.Gap(), curvature(line)})
		}
		return size(t, line)
	}, nil
}

// curvature works from differences of slopes. A difference of values would
// lose the divergence, which is of the second order, to cancellation.
func curvature(line step.Line) float64 {
	if exact, ok := line.Curvature(); ok {
		return exact
	}
	start := line.Slope(0)
	var from, rise, divergence, largest float64
	for k := halvings; k >= 0; k-- {
		eta := math.Ldexp(line.Max(), -k)
		next := line.Slope(eta) - start
		divergence += (eta - from) * simpson(rise, line.Slope((from+eta)/2)-start, next)
		from, rise, largest = eta, next, max(largest, 2*divergence/(eta*eta))
	}
	return largest
}

// Observed is the growth seen along one run, for t in From..To. It is evidence
// and no proof: the property speaks of every point of the set, and a run visits few.
type Observed struct {
	// R is the largest exponent, to 0.01, at which M shows no upward trend.
	R float64
	// M is the least constant that fits the samples of the window at that R.
	M        float64
	From, To int
}

// Strong returns the strong growth that the samples show. Gaps at or below
// floor are taken for rounding noise. With too little range it returns [ErrCannotTell].
func (p *Probe) Strong(floor float64) (Observed, error) {
	return p.observe(func(s Sample) float64 { return s.Gap }, floor, func(s Sample, r float64) float64 {
		return s.Curvature / math.Pow(s.Gap, r)
	})
}

// Weak is [Probe.Strong] for weak growth. The floor applies to subopt, so it
// should be well above the uncertainty of optimum.
func (p *Probe) Weak(optimum, floor float64) (Observed, error) {
	return p.observe(func(s Sample) float64 { return s.Objective - optimum }, floor, func(s Sample, r float64) float64 {
		return s.Curvature * math.Pow(s.Objective-optimum, 1-r) / s.Gap
	})
}

const (
	// windowSpan is the ratio of the window's ends.
	windowSpan = 30
	// minShrink is how far the measure must fall over the window.
	minShrink = 5
	// allowedTrend lets M grow as the measure to the power −0.02, the scatter of the envelope's fit.
	allowedTrend = 0.02
)

// observe finds the largest r at which the envelope of the constant that each
// sample needs does not rise. A regression over all the samples would follow
// the typical step, but the inequality is about the worst.
func (p *Probe) observe(measure func(Sample) float64, floor float64, needs func(s Sample, r float64) float64) (Observed, error) {
	var usable []Sample
	var curve []Point
	for _, s := range p.Samples {
		if m := measure(s); m > max(floor, 0) && s.Gap > 0 && s.Curvature >= 0 {
			if !kernel.Finite(s.Curvature) {
				return Observed{}, fmt.Errorf("%w: at t = %d the vertex is outside the objective's domain", ErrCannotTell, s.T)
			}
			usable, curve = append(usable, s), append(curve, Point{s.T, m})
		}
	}
	if len(usable) == 0 {
		return Observed{}, fmt.Errorf("%w: no sample is above the rounding floor", ErrCannotTell)
	}
	o := Observed{To: usable[len(usable)-1].T}
	o.From = max(o.To/windowSpan, firstSteps)
	shrink, ok := trend(curve, o.From, o.To)
	if !ok || !(math.Pow(float64(o.To)/float64(o.From), -shrink) >= minShrink) {
		return Observed{}, fmt.Errorf("%w: up to t = %d the run covers too little range", ErrCannotTell, o.To)
	}
	for percent := 100; ; percent-- {
		o.R, o.M = float64(percent)/100, 0
		for k, s := range usable {
			if curve[k].Value = needs(s, o.R); s.T >= o.From {
				o.M = max(o.M, curve[k].Value)
			}
		}
		// With no curvature at all there is no trend to fit, and every r holds.
		if rise, _ := trend(curve, o.From, o.To); rise <= -allowedTrend*shrink || percent == 0 {
			return o, nil
		}
	}
}
