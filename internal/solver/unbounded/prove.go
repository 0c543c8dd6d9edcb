package unbounded

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/plan"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/tangents"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/step"
)

// These say why a run has no bound on the whole set.
var (
	TooMany = fmt.Sprintf("no lower bound is proven: more than %d variables have no bound near the answer, and each "+
		"would take a tangent of its own; bound them", tangents.MaxFree)
	NotLevel = "no lower bound is proven: the set is unbounded, and along it the gradient is too flat or too noisy to show " +
		"that the function turns upwards; bound the variables"
)

// Proof is what [Prove] has found.
type Proof struct {
	// Gap is how far f at the iterate may be above the optimum. If that is too much, Note says why.
	Gap  float64
	Note string
	// Lower, unless it is nil, is a point that is clearly lower, and Bound is then the lower bound.
	Lower []float64
	Bound float64
}

// prover seeks one.
type prover struct {
	s         *iterate.State
	sides     problem.Bounds
	program   *problem.Program
	f         *problem.Functions
	checker   *verify.Checker
	tolerance float64

	// free lists the coordinates of boxes that have two walls, and inward has the sign of a safe slope for those with one.
	free   []int
	inward []float64

	here, lowest *verify.Tangent
	bound        float64
}

// Prove seeks a bound on the whole set, for an iterate that has taken so many steps and is nearly the least within its
// walls. It needs a tangent with no slope towards a side that has no bound. It tilts f to find one where a coordinate
// has one such side, and mixes tangents where it has two.
func Prove(s *iterate.State, tolerance float64, steps int) Proof {
	p := newProver(s, tolerance)
	if p.here == nil || !(tolerance > 0) {
		return Proof{Gap: math.Inf(1), Note: NotLevel}
	}
	isFree := func(j int) bool { return math.IsInf(p.sides.Lower[j], -1) && math.IsInf(p.sides.Upper[j], 1) }
	endless := slices.DeleteFunc(slices.Clone(p.free), func(j int) bool { return !isFree(j) })
	note := NotLevel
	if !p.done() && (kernel.AbsMax(p.inward) > 0 && p.fits(p.free) || !p.fits(p.free) && len(endless) == 0) {
		p.tilt(steps)
	}
	// A tilt has no least point where f is flat along the set. The coordinates that are off their bounds count as free then.
	moving := slices.Clone(p.free)
	for j, sign := range p.inward {
		if x := p.lowest.At()[j]; sign != 0 && (x > p.sides.Lower[j] && x < p.sides.Upper[j] || sign*s.Grad[j] < 0) {
			moving = append(moving, j)
		}
	}
	if !p.done() && p.fits(moving) {
		p.level(p.lowest, moving)
	} else if !p.fits(p.free) {
		note = TooMany
	}
	proof := Proof{Gap: p.here.Value() - p.bound, Note: note}
	if !(proof.Gap <= tolerance) && p.lowest.Value() < p.here.Value()-tolerance/4 && s.HasValue {
		proof.Lower, proof.Bound = p.lowest.At(), p.bound
	}
	return proof
}

// newProver returns one that has tried the tangent at the iterate.
func newProver(s *iterate.State, tolerance float64) *prover {
	n := len(s.X)
	p := &prover{s: s, sides: sidesOf(s.Given()), tolerance: tolerance, inward: make([]float64, n), bound: math.Inf(-1)}
	bounds, f := problem.Unbounded(n), s.F
	f.LeastCurvature = slices.Clone(f.LeastCurvature)
	for j, lower := range p.sides.Lower {
		if math.IsNaN(lower) {
			if f.LeastCurvature != nil {
				f.LeastCurvature[j] = 0 // the oracle's vertex is the least of a plane, and not of a parabola
			}
			continue
		}
		bounds.Lower[j], bounds.Upper[j] = lower, p.sides.Upper[j]
		switch below, above := s.Walls.Lower[j] > lower, s.Walls.Upper[j] < p.sides.Upper[j]; {
		case below && above:
			p.free = append(p.free, j)
		case above:
			p.inward[j] = 1
		case below:
			p.inward[j] = -1
		}
	}
	p.program = problem.NewProgram(*problem.NewPolyhedron(bounds))
	p.f = p.program.Functions(f, s.Pool, &s.Options.Calls)
	if p.f.User != nil && !s.Trusted {
		p.f.User.Fixed = s.Fixed()
	}
	p.checker = verify.New(p.program, p.f)
	p.here = p.checker.Tangent(s.X, nil)
	p.lowest = p.here
	if p.here != nil {
		p.offer(verify.Dual{Tangents: []*verify.Tangent{p.here}})
	}
	return p
}

// fits reports whether a tangent for each of some coordinates is the way. On a polyhedron, the interior-point method has
// a cheaper one for an exact function.
func (p *prover) fits(free []int) bool {
	const few = 10
	if p.s.F.Tangent != nil && p.s.Given().Polyhedron != nil && !p.s.Options.Inner {
		return len(free) <= few
	}
	return tangents.Fits(len(free), len(p.s.X))
}

// done reports whether the lowest point so far has its proof.
func (p *prover) done() bool { return p.lowest.Value()-p.bound <= p.tolerance || p.s.Options.Stop() }

// offer has a proof checked. The factors that are no boxes take their part of the bound from the oracle.
func (p *prover) offer(d verify.Dual) {
	plane, within := p.checker.Lagrangian(d, true), p.sides
	var v vertex.Vertex
	if slices.ContainsFunc(p.sides.Lower, math.IsNaN) {
		slope, least := make([]float64, len(p.s.X)), make([]float64, len(p.s.X))
		for j, sum := range plane.Slopes {
			slope[j] = sum.Value()
		}
		// The slack of a polytope's oracle is a slope that it has left, which may lead beyond the walls too.
		if p.s.Ask(&v, slope) != nil || p.s.Given().Polyhedron != nil && p.s.Walls.Standing() &&
			v.Slack > 2*certificate.GapRounding*kernel.AbsDot(slope, p.s.X) {
			return
		}
		v.AddTo(least, 1)
		within = within.Clone()
		for j, x := range least {
			if math.IsNaN(within.Lower[j]) {
				within.Lower[j], within.Upper[j] = x, x
				if p.s.Walls.Near(j, x) {
					return
				}
			}
		}
	}
	p.bound = max(p.bound, plane.Bound(within)-v.Slack)
}

// meet takes in a point of the set.
func (p *prover) meet(t *verify.Tangent) {
	if t.Value() < p.lowest.Value() && p.s.HasValue {
		p.lowest = t
	}
}

// level mixes tangents around a point, which differ in the free coordinates.
func (p *prover) level(from *verify.Tangent, free []int) {
	search := tangents.Search{
		Checker: p.checker, Face: tangents.NewFace(&p.program.Polyhedron, free, nil, nil), Tolerance: p.tolerance, Stop: p.s.Options.Stop,
	}
	lowest, dual := search.Level(from)
	if p.meet(lowest); dual.Tangents != nil {
		p.offer(dual)
	}
}

// tilt goes on with f − δ·Σ xⱼ, for coordinates that have only lower bounds, and likewise for upper ones. Near its least
// point, f's own slopes are at least δ. That takes δ·Σ xⱼ from the bound, which is a third of the tolerance.
func (p *prover) tilt(steps int) {
	const leastSteps, solved, leastShare = 100, 1e-2, 1e-3
	s, n := p.s, len(p.s.X)
	distance, tilt, slope := 0.0, make([]float64, n), make([]float64, n)
	for j, sign := range p.inward {
		if sign != 0 {
			near := min(s.X[j]-p.sides.Lower[j], p.sides.Upper[j]-s.X[j])
			distance += max(near, leastShare/float64(n)*(s.Walls.Upper[j]-s.Walls.Lower[j]))
		}
	}
	if distance > 0 {
		kernel.Scale(tilt, p.tolerance/3/distance, p.inward)
	}
	tilted := problem.Combined(func(grad, x []float64) float64 {
		value, _ := p.f.Eval(grad, x)
		moved, _ := kernel.Gap(tilt, x, s.X)
		kernel.Axpy(grad, -1, tilt)
		return value - moved
	})
	tilted.InDomain = s.F.InDomain
	if !s.HasValue {
		tilted.FuncGrad = nil
	}
	o := &iterate.Options{
		Rule: step.LineSearch(), Start: s.X, WallWide: true, Inner: true, Stop: s.Options.Stop, Steps: steps + leastSteps,
	}
	defer func() { s.Options.Calls.Oracle += o.Calls.Oracle }()
	inner, err := iterate.New(tilted, s.Given(), o, s.Pool)
	if err != nil {
		return
	}
	stepper, err := Start(plan.Auto, inner)
	levels := len(p.free) > 0 && p.fits(p.free)
	var m certificate.Measurement
	for t, moved, aim := 0, true, solved*p.tolerance; err == nil && moved && t < o.Steps && !p.done(); t++ {
		if t > 0 {
			moved, err = stepper.Step(t)
		}
		if err != nil || stepper.Measure(&m, false) != nil {
			return
		}
		kernel.Axpby(slope, 1, inner.Grad, 1, tilt)
		if !p.isSafe(slope, inner.X, levels) || levels && m.Gap > aim && moved {
			continue
		}
		if at := p.checker.Tangent(inner.X, nil); at != nil && levels {
			p.level(at, p.free)
			aim = solved * m.Gap
		} else if at != nil {
			p.meet(at)
			p.offer(verify.Dual{Tangents: []*verify.Tangent{at}})
		}
	}
}

// isSafe reports whether the slopes take no more than the tolerance from a bound, in the coordinates of boxes. Those
// that are free may be left out.
func (p *prover) isSafe(slope, x []float64, withoutFree bool) bool {
	gap := 0.0
	for j, g := range slope {
		if g != 0 && !math.IsNaN(p.sides.Lower[j]) && (p.inward[j] != 0 || !withoutFree) {
			gap += max(g*(x[j]-p.sides.Lower[j]), g*(x[j]-p.sides.Upper[j]))
		}
	}
	return gap <= p.tolerance
}
