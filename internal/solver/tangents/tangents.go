// Package tangents finds a lower bound for a function that is known only by its calls, where variables have no bounds.
//
// One tangent proves nothing there, since its slope is never exactly 0. But a mixture of tangents lies below f too, and
// with k free variables, k + 1 of them around the least point have a mixture that is level.
//
// They are taken along conjugate directions (Fox, Huskey and Wilkinson, 1948), over steps that each make f rise by about
// the same amount. So the curvature along a narrow valley keeps its digits, however small it is beside the others.
// Where the point is not yet the least, those directions give Newton's step, −Σ dₖ·⟨g, dₖ⟩/⟨dₖ, H·dₖ⟩, which leads there.
package tangents

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// Fits reports whether so many free variables among n are few enough. Each costs a call, and the memory of a gradient.
func Fits(free, n int) bool { return free <= MaxFree && free*n <= 1<<25 }

// MaxFree is the most free variables that fit.
const MaxFree = 600

// Search levels the slopes of a Lagrangian along a face.
type Search struct {
	Checker *verify.Checker
	Face    *Face
	// Y has the multipliers of the rows, which stay as they are.
	Y []float64
	// Tolerance is how far below f the bound may be.
	Tolerance float64
	Stop      func() bool

	length float64 // of the last step, as a guess for the next
}

// sample is the Lagrangian at a point, with its slopes in the free variables and their terms.
type sample struct {
	*verify.Tangent
	value        float64
	slope, terms []float64
}

// direction is a step d to a sample, the change h = H·d of the slopes along it, and rise = ⟨d, h⟩.
type direction struct {
	d, h []float64
	rise float64
	end  *sample
}

const (
	// A step aims at a rise of the share signal of the tolerance, and may miss that by the factor leeway.
	signal, leeway = 1e-1, 1e3
	// It grows or shrinks by at most stride at a time, and resizings times: enough to pass any unit.
	stride, resizings = 1e6, 8
	// A slope that changes by less than flatShare of itself has no curvature that can be measured.
	flatShare = 1e-9
)

// Level returns the lowest point that it has reached from the given one, and a proof from around there. The proof has
// no tangents if none was found, as where a constraint ends the way down.
func (s *Search) Level(from *verify.Tangent) (*verify.Tangent, verify.Dual) {
	const maxNewtonSteps = 20
	here := s.read(verify.Dual{Tangents: []*verify.Tangent{from}})
	s.length = 1
	for range maxNewtonSteps {
		known, step, decrement := s.newtonStep(here)
		if s.Stop() {
			break
		}
		lower, blocked := here, false
		if decrement > s.Tolerance/8 {
			lower, blocked = s.follow(here, step)
		}
		if !(lower.value < here.value-s.Tolerance/32) {
			return here.Tangent, s.mix(here, known)
		}
		if here = lower; blocked {
			break
		}
	}
	return here.Tangent, verify.Dual{}
}

func (s *Search) read(d verify.Dual) *sample {
	d.Y = s.Y
	plane := s.Checker.Lagrangian(d, true)
	at := &sample{Tangent: d.Tangents[0], value: plane.Level()}
	for k, j := range s.Face.free {
		unit := s.Face.unit[k]
		at.slope, at.terms = append(at.slope, unit*plane.Slopes[j].Value()), append(at.terms, unit*plane.Slopes[j].Terms)
	}
	return at
}

// sampleAt returns the one at a step from another, or nil if f is not defined there.
func (s *Search) sampleAt(from *sample, length float64, d []float64) *sample {
	t := s.Checker.Tangent(s.Face.moved(from.At(), length, d), nil)
	if t == nil {
		return nil
	}
	return s.read(verify.Dual{Tangents: []*verify.Tangent{t}})
}

// newtonStep returns the conjugate directions at a point, the step, and the decrease that it promises.
func (s *Search) newtonStep(here *sample) (known []direction, step []float64, decrement float64) {
	count := len(s.Face.free)
	step = make([]float64, count)
	var basis Face // of the directions so far
	for k := 0; k < count && len(basis.normals)+len(s.Face.normals) < count && !s.Stop(); k++ {
		d := make([]float64, count)
		d[k] = 1
		if !s.Face.project(d) {
			continue
		}
		normal := slices.Clone(d)
		if !basis.project(normal) {
			continue
		}
		kernel.Scale(normal, 1/kernel.Norm(normal), normal)
		basis.normals = append(basis.normals, normal)
		next, ok := s.conjugate(here, d, known)
		if !ok {
			continue
		}
		slope := kernel.Dot(here.slope, next.d)
		if next.rise <= flatShare*math.Abs(slope) || s.isNoise(here, next) {
			// f falls along a straight line, unless that slope is noise.
			if lower, _ := s.follow(here, next.d); lower.value < here.value-s.Tolerance {
				return known, next.d, math.Inf(1)
			}
			continue
		}
		kernel.Axpy(step, -slope/next.rise, next.d)
		decrement += slope * slope / next.rise / 2
		known = append(known, next)
	}
	return known, step, decrement
}

// isNoise reports whether a rise may be the gradient's rounding. It is if it is far below its aim, or if it is a small
// part of the change, and half the step does not have a quarter to a half of it.
func (s *Search) isNoise(here *sample, next direction) bool {
	const aligned, least, most = 0.05, 0.2, 0.55
	if next.rise < signal*s.Tolerance/leeway/leeway {
		return true
	}
	if next.rise > aligned*kernel.AbsDot(next.h, next.d) {
		return false
	}
	half := s.sampleAt(here, 0.5, next.d)
	if half == nil {
		return true
	}
	rise, _ := kernel.Gap(next.d, half.slope, here.slope)
	return !(rise/2 > least*next.rise && rise/2 < most*next.rise)
}

// conjugate makes d conjugate to the known directions, and measures it.
func (s *Search) conjugate(here *sample, d []float64, known []direction) (direction, bool) {
	for _, old := range known {
		kernel.Axpy(d, -kernel.Dot(old.h, d)/old.rise, old.d)
	}
	next, ok := s.measure(here, d)
	if !ok {
		return next, false
	}
	// In a narrow valley, the errors of that subtraction outweigh what is left. Its own H·d shows them.
	const noticeable = 0.1
	spurious, cleaned := 0.0, slices.Clone(next.d)
	for _, old := range known {
		share := kernel.Dot(next.h, old.d) / old.rise
		spurious += share * share * old.rise
		kernel.Axpy(cleaned, -share, old.d)
	}
	if spurious > noticeable*next.rise {
		return s.measure(here, cleaned)
	}
	return next, true
}

// measure turns d downhill, where there is room that way, and scales it until f changes by enough along it.
func (s *Search) measure(here *sample, d []float64) (found direction, ok bool) {
	if !s.Face.project(d) {
		return found, false
	}
	kernel.Scale(d, -math.Copysign(1/kernel.AbsMax(d), kernel.Dot(here.slope, d)), d)
	longest := s.Face.reach(here.At(), d)
	if longest == 0 {
		kernel.Scale(d, -1, d)
		longest = s.Face.reach(here.At(), d)
	}
	target, slope := signal*s.Tolerance, kernel.Dot(here.slope, d)
	if math.Abs(slope) <= verify.Noise*kernel.AbsDot(here.terms, d) {
		slope = 0
	}
	for k, length := 0, min(s.length, longest); k < resizings && length > 0; k++ {
		end := s.sampleAt(here, length, d)
		if end == nil {
			longest = length / math.Sqrt(stride)
			length = longest
			continue
		}
		found = direction{d: make([]float64, len(d)), h: make([]float64, len(d)), end: end}
		for at, j := range s.Face.free {
			found.d[at], found.h[at] = (end.At()[j]-here.At()[j])/s.Face.unit[at], end.slope[at]-here.slope[at]
		}
		found.rise = kernel.Dot(found.h, found.d)
		change := max(found.rise, -length*slope)
		if change > target/leeway && found.rise < target*leeway {
			s.length = length * min(max(math.Sqrt(target/change), 1/leeway), leeway)
			break
		}
		if length == longest && change < target {
			break
		}
		length = min(length*min(max(math.Sqrt(target/max(change, 0)), 1/stride), stride), longest)
	}
	return found, found.rise > 0 || found.d != nil && slope < 0
}

// follow returns about the lowest point along a step, and whether a constraint has ended that.
func (s *Search) follow(here *sample, step []float64) (best *sample, blocked bool) {
	const growth, trials = 4, 100
	longest, promise := s.Face.reach(here.At(), step), -kernel.Dot(here.slope, step)
	best = here
	for k, length := 0, min(1, longest); k < trials && length > 0 && !blocked; k++ {
		next := s.sampleAt(here, length, step)
		// Far along a level line, the rounding of the values would pass for a decrease.
		switch {
		case next != nil && next.value+verify.Noise*length*kernel.AbsDot(next.terms, step) < best.value:
			best, blocked = next, length == longest
			length = min(growth*length, longest)
		case best == here && length*promise > s.Tolerance/leeway:
			length /= growth
		default:
			length = 0
		}
	}
	return best, blocked
}
