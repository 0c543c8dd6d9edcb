package iterate

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/stepsize"
	"github.com/frankwolfe/frankwolfe/step"
)

// Ray is the direction of one step, d = to − from, where a nil end is the
// iterate. It is the step rule's [step.Line], and it moves the iterate.
type Ray struct {
	s    *State
	size stepsize.Chooser
	// Unchecked lets a step go where f may not be defined, for a method that does not look at f between its steps.
	Unchecked bool

	to, from   *vertex.Vertex
	origin     vertex.Vertex
	gap, limit float64

	searching, stopped bool // along a user's function; the run had to end meanwhile

	aimed bool // direction is built, and the point knows it
	d     space.Direction
	full  []float64 // d written out
	trial []float64
}

var _ step.Line = (*Ray)(nil)

// maxHalvings takes any step below the spacing of float64s.
const maxHalvings = 80

func newRay(s *State) Ray {
	r := Ray{s: s, full: kernel.Vector(len(s.X))}
	if s.F.InDomain != nil {
		r.trial = kernel.Vector(len(s.X))
	}
	return r
}

// Toward aims at v, given ⟨grad, x − v⟩.
func (r *Ray) Toward(v *vertex.Vertex, gap float64) { r.Between(nil, v, gap, 1) }

// Along aims in the direction d, as far as x + d, given −⟨grad, d⟩.
func (r *Ray) Along(d *vertex.Vertex, gap float64) { r.Between(&r.origin, d, gap, 1) }

// Between aims from one vertex to another, where nil is x, given the slope's negative and the longest step.
func (r *Ray) Between(from, to *vertex.Vertex, gap, limit float64) {
	r.from, r.to, r.gap, r.limit, r.aimed = from, to, gap, limit, false
}

// aim builds the direction, as sparse as its ends allow.
func (r *Ray) aim() {
	if r.aimed {
		return
	}
	r.aimed = true
	d := &r.d
	d.Self, d.Index, d.Value, d.Dense = 0, d.Index[:0], d.Value[:0], nil
	d.End = nil
	if r.from == nil {
		d.End = r.to
	}
	isSparse := true
	for k, end := range [2]*vertex.Vertex{r.to, r.from} {
		sign := float64(1 - 2*k)
		if end == nil {
			d.Self += sign
		} else if index, values, ok := end.Sparse(); ok {
			d.Index = append(d.Index, index...)
			for _, value := range values {
				d.Value = append(d.Value, sign*value)
			}
		} else {
			isSparse = false
		}
	}
	if !isSparse {
		kernel.Scale(r.full, d.Self, r.s.X)
		if r.to != nil {
			r.to.AddTo(r.full, 1)
		}
		if r.from != nil {
			r.from.AddTo(r.full, -1)
		}
		d.Self, d.Index, d.Value, d.Dense = 0, d.Index[:0], d.Value[:0], r.full
	}
	r.s.Point.Aim(d)
}

// Advance asks the rule for the size of step t, moves x, and returns the size.
func (r *Ray) Advance(t int) (float64, error) {
	r.searching, r.stopped = !r.s.Trusted, false
	eta, err := r.size.Choose(t, r)
	r.searching = false
	if r.stopped {
		return 0, nil
	}
	if err != nil {
		return 0, fmt.Errorf("%w: %w", failure.ErrInvalid, err)
	}
	if eta > 0 && !r.Unchecked && (!r.s.Trusted || r.s.HasDomain()) {
		eta = r.shorten(eta)
	}
	if !r.s.Trusted && r.s.HasValue && r.s.NotConvex() {
		eta = r.downhill(eta)
	}
	r.Move(eta)
	return eta, nil
}

// OpenStep returns the size of step t under a rule that does not look at f.
func (r *Ray) OpenStep(t int) (float64, error) {
	r.limit = 1
	eta, err := r.size.Choose(t, r)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", failure.ErrInvalid, err)
	}
	return eta, nil
}

// shorten halves eta until the step stays inside the domain. An open-loop step
// must also not pass the minimum along the line, or it could land so near the
// edge that the gradient explodes (Carderera, Besançon and Pokutta, 2021).
func (r *Ray) shorten(eta float64) float64 {
	for range maxHalvings {
		if r.Defined(eta) && (!r.s.OpenLoop || !r.s.HasDomain() || r.Slope(eta) <= max(r.gap, 0)) {
			return eta
		}
		eta /= 2
	}
	return 0
}

// downhill halves eta until f does not rise. Where f is not convex, a point at which its slope is 0 can lie higher than
// x.
func (r *Ray) downhill(eta float64) float64 {
	if r.s.OpenLoop {
		return eta
	}
	for range maxHalvings {
		if r.Value(eta) <= r.s.Value+certificate.ValueRounding*math.Abs(r.s.Value) {
			return eta
		}
		eta /= 2
	}
	return 0
}

// Move takes a step of the given size.
func (r *Ray) Move(eta float64) {
	s := r.s
	if eta == 0 {
		return
	}
	if !r.aimed && r.from == nil && r.to.Dense() != nil && eta < 1 {
		kernel.Lerp(s.X, eta, r.to.Dense())
		r.d.Limits.Clamp(s.X)
		s.Point.Forget()
		return
	}
	r.aim()
	s.Point.Move(eta)
	r.d.Advance(s.X, s.X, eta)
}

// Bend stores in dst the Hessian's action on to − from, where a nil from is x: zeros if the domain ends too near.
func (r *Ray) Bend(dst []float64, from, to *vertex.Vertex) {
	r.Between(from, to, 0, 1)
	if r.inside(space.DifferenceStep) {
		r.s.Point.Bend(dst)
	} else {
		clear(dst)
	}
}

// Defined reports whether a step of the given size ends in f's domain.
func (r *Ray) Defined(eta float64) bool {
	return r.inside(eta) && (r.s.Trusted || r.s.user.DefinedAt(eta))
}

// inside reports whether it ends in the domain that f declares.
func (r *Ray) inside(eta float64) bool {
	r.aim()
	if r.s.F.InDomain == nil {
		return true
	}
	r.d.Advance(r.trial, r.s.X, eta)
	return r.s.F.InDomain(r.trial)
}

// orTooFar turns a value or a slope that is not finite into +Inf, which makes any rule take a shorter step.
func orTooFar(x float64) float64 {
	if !kernel.Finite(x) {
		return math.Inf(1)
	}
	return x
}

// These implement step.Line.

func (r *Ray) Max() float64 { return r.limit }
func (r *Ray) Gap() float64 { return r.gap }

func (r *Ray) Value(eta float64) float64 {
	switch {
	case eta == 0 || !r.s.HasValue:
		return r.s.Value
	case !r.inside(eta):
		return math.Inf(1)
	}
	return orTooFar(r.s.Point.Value(eta))
}

func (r *Ray) Slope(eta float64) float64 {
	r.stopped = r.searching && r.s.Options.Stop()
	if r.stopped {
		return 0 // which ends the search
	}
	if !r.inside(eta) {
		return math.Inf(1)
	}
	return orTooFar(r.s.Point.Slope(eta))
}

func (r *Ray) Curvature() (float64, bool) {
	r.aim()
	return r.s.Point.Curvature()
}

func (r *Ray) SquaredLength() float64 {
	r.aim()
	d := r.d.Expand(r.full, r.s.X)
	return kernel.Dot(d, d)
}

func (r *Ray) Smoothness() (float64, bool) {
	if r.s.F.Smoothness == nil {
		return 0, false
	}
	return r.s.F.Smoothness(r.s.Options.Stop), true
}
