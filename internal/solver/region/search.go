package region

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Search looks for a point of an unbounded set at which f is lower than at x.
//
// A long, narrow valley can hide from a gap: its floor falls too gently to show within small walls, and within large
// ones the rounding across it swamps the gap. Newton's step follows any valley. The search finds it by conjugate
// directions on the face of x (Fox, Huskey and Wilkinson, 1948): for directions dₖ with ⟨dᵢ, H·dₖ⟩ = 0, it is
//
//	−Σ dₖ·⟨g, dₖ⟩/⟨dₖ, H·dₖ⟩.
//
// Each H·dₖ is a difference of gradients along the very direction, over a step that makes f change by far more than
// the tolerance. So the curvature along a valley keeps its digits, however small it is beside the others.
type Search struct {
	// Eval stores f's gradient and returns its value, or NaN if f has none. It reports whether f is defined there.
	Eval func(grad, x []float64) (value float64, defined bool)
	// Set is the opened set, without walls. Its bounds are NaN for coordinates that the search may not move.
	Set *problem.Polyhedron
	// Tolerance is by how much a point must be lower to count.
	Tolerance float64
	Stop      func() bool

	x, grad []float64
	value   float64
	face    face

	trial, trialGrad []float64
	// lower is the first point met on the way at which f is below enough.
	lower  []float64
	enough float64
}

const (
	// Up to fewCoordinates free ones, each gives a direction, so that the step is Newton's whatever their units.
	// More are scaled by equilibrations rounds, and give krylovSteps directions of conjugate gradients.
	fewCoordinates, equilibrations, krylovSteps = 128, 4, 8
	// A difference aims to change the slope by signal tolerances, and may miss that by the factor leeway.
	signal, leeway = 1e4, 1e3
	// A step grows or shrinks by at most stride at a time, and resizings times: enough to pass any unit.
	stride, resizings = 1e6, 8
	// maxNewtonSteps may each gain less than the tolerance, where constraints cut them short or f is no quadratic.
	maxNewtonSteps = 30
)

// Lower returns a point at which f is lower than at x by more than the tolerance, if it finds one. If not, it reports
// whether Newton's step has shown that there is none.
func (s *Search) Lower(x []float64) (lower []float64, settled bool) {
	n := len(x)
	s.x, s.grad = slices.Clone(x), make([]float64, n)
	s.trial, s.trialGrad = make([]float64, n), make([]float64, n)
	s.value, _ = s.Eval(s.grad, s.x)
	s.lower, s.enough = nil, s.value-s.Tolerance
	held := make([]bool, n) // on a bound that the gradient leads away from, and Newton's step into
	gained := 0.0
	for range maxNewtonSteps {
		s.face = faceOf(s.Set, s.x, s.grad, held)
		step, decrement := s.newtonStep()
		if s.Stop() || !(decrement > s.Tolerance) {
			return s.lower, s.lower == nil && !s.Stop()
		}
		if s.face.hold(held, s.x, s.grad, step) {
			continue
		}
		gain, blocked := s.follow(step)
		gained += gain
		if gained > s.Tolerance {
			return s.x, false
		}
		if gain == 0 && !blocked {
			// A small promise was rounding, and a straight line may turn up at once. Otherwise the step is no guide.
			return s.lower, s.lower == nil && (decrement < leeway*s.Tolerance || math.IsInf(decrement, 1))
		}
	}
	return s.lower, false
}

// direction is a step d, the change h = H·d of the gradient along it, and rise = ⟨d, h⟩.
type direction struct {
	d, h []float64
	rise float64
}

// newtonStep returns the step, and the decrease that it promises.
func (s *Search) newtonStep() (step []float64, decrement float64) {
	free, n := s.face.free, len(s.x)
	count := len(free)
	var scale []float64
	if count > fewCoordinates {
		count, scale = krylovSteps, s.equilibrate()
	}
	step = make([]float64, n)
	residual := slices.Clone(s.grad) // the model's gradient after the step
	var known []direction
	for k := 0; k < count && !s.Stop(); k++ {
		d := make([]float64, n)
		if scale == nil {
			d[free[k]] = 1
		} else {
			kernel.Mul(d, scale, residual)
			kernel.Mul(d, scale, d)
		}
		next, ok := s.conjugate(d, known)
		if !ok && scale != nil {
			break
		}
		if !ok {
			continue
		}
		slope := kernel.Dot(s.grad, next.d)
		if next.rise <= flatShare*math.Abs(slope) {
			return next.d, math.Inf(1) // f falls along a straight line
		}
		kernel.Axpy(step, -slope/next.rise, next.d)
		kernel.Axpy(residual, -slope/next.rise, next.h)
		decrement += slope * slope / next.rise / 2
		known = append(known, next)
	}
	return step, decrement
}

// A slope that changes by less than flatShare of itself has no curvature that can be measured.
const flatShare = 1e-9

// conjugate makes d conjugate to the known directions, and measures it. It reports false if nothing is left of d.
func (s *Search) conjugate(d []float64, known []direction) (direction, bool) {
	if !s.face.project(d) {
		return direction{}, false
	}
	for _, old := range known {
		kernel.Axpy(d, -kernel.Dot(old.h, d)/old.rise, old.d)
	}
	next, ok := s.measure(d)
	if !ok {
		return next, false
	}
	// In a narrow valley, the errors of that subtraction outweigh what is left. Its own H·d shows them.
	spurious := 0.0
	for _, old := range known {
		share := kernel.Dot(next.h, old.d) / old.rise
		spurious += share * share * old.rise
		kernel.Axpy(next.d, -share, old.d)
	}
	if spurious > next.rise/leeway {
		return s.measure(next.d)
	}
	return next, true
}

// measure turns d downhill, where there is room that way, and scales it until f changes by enough along it.
func (s *Search) measure(d []float64) (direction, bool) {
	if kernel.Dot(s.grad, d) > 0 {
		kernel.Scale(d, -1, d)
	}
	longest := s.face.reach(s.x, d)
	if longest == 0 {
		kernel.Scale(d, -1, d)
		longest = s.face.reach(s.x, d)
	}
	target, slope := signal*s.Tolerance, kernel.Dot(s.grad, d)
	if math.Abs(slope) <= flatShare*kernel.AbsDot(s.grad, d) {
		slope = 0
	}
	found := direction{h: make([]float64, len(d))}
	for k, length := 0, min(1, longest); k < resizings && length > 0; k++ {
		if _, defined := s.evalAt(length, d); !defined {
			longest = length / math.Sqrt(stride)
			length = longest
			continue
		}
		kernel.Axpby(found.h, 1, s.trialGrad, -1, s.grad)
		found.d = slices.Clone(d)
		kernel.Scale(found.d, length, d)
		found.rise = kernel.Dot(found.h, found.d)
		change := max(found.rise, -length*slope)
		if change > target/leeway && found.rise < target*leeway || length == longest && change < target {
			break
		}
		factor := math.Sqrt(target / max(change, 0))
		length = min(length*min(max(factor, 1/stride), stride), longest)
	}
	return found, found.rise > 0 || found.d != nil && slope < 0
}

// equilibrate returns scales of the free coordinates under which H has rows of like length. It finds those lengths
// from products with random vectors (Bradley and Murray, 2011).
func (s *Search) equilibrate() []float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	scale := make([]float64, len(s.x))
	for _, j := range s.face.free {
		scale[j] = 1
	}
	for range equilibrations {
		d := make([]float64, len(s.x))
		for _, j := range s.face.free {
			d[j] = scale[j] * (1 + rng.Float64()) * s.face.inward(j, s.x[j], rng)
		}
		if !s.face.project(d) {
			break
		}
		probe, ok := s.measure(d)
		if !ok || !(probe.rise > 0) {
			break
		}
		for _, j := range s.face.free {
			share := math.Abs(probe.h[j]*probe.d[j]) / probe.rise
			scale[j] *= min(1/math.Sqrt(share*float64(len(s.face.free))), stride)
		}
	}
	return scale
}

// follow moves x along a step, about as far as f falls. It returns the decrease, and whether a constraint ended it.
func (s *Search) follow(step []float64) (gain float64, blocked bool) {
	const growth, trials = 4, 100
	longest := s.face.reach(s.x, step)
	best := 0.0
	for k, length := 0, min(1, longest); k < trials && length > 0; k++ {
		value, defined := s.evalAt(length, step)
		// By convexity, f has fallen by at least this much.
		decrease := -length * kernel.Dot(s.trialGrad, step)
		if !math.IsNaN(value) {
			decrease = s.value - value
		}
		switch {
		case defined && (decrease > gain || length == longest && kernel.Dot(s.trialGrad, step) < 0):
			gain, best = decrease, length
			length = min(growth*length, longest)
		case best == 0 && k < trials/2 && -length*kernel.Dot(s.grad, step) > s.Tolerance/leeway:
			length /= growth
		default:
			length = 0
		}
		if best == longest {
			break
		}
	}
	if best > 0 {
		s.value, _ = s.evalAt(best, step)
		copy(s.x, s.trial)
		copy(s.grad, s.trialGrad)
	}
	return gain, best == longest
}

// evalAt returns the most that f may be, but for rounding, at a point along d. Far along a level line, that rounding
// would pass for a decrease.
func (s *Search) evalAt(length float64, d []float64) (value float64, defined bool) {
	const rounding = 16 * kernel.Epsilon
	copy(s.trial, s.x)
	for _, j := range s.face.free {
		s.trial[j] = s.Set.Nearest(j, s.x[j]+length*d[j])
	}
	value, defined = s.Eval(s.trialGrad, s.trial)
	value += rounding * length * kernel.AbsDot(s.trialGrad, d)
	if defined && value < s.enough && s.lower == nil {
		s.lower = slices.Clone(s.trial)
	}
	return value, defined
}
