package frankwolfe

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/stepsize"
	"github.com/frankwolfe/frankwolfe/step"
)

// ray is the direction of one step, d = to − from, where a nil end is the
// iterate. It is the step rule's [step.Line], and it moves the iterate.
type ray struct {
	s      *solver
	size   stepsize.Chooser
	domain limited // nil if f is defined on the whole set
	// trusted says that a finite value implies a finite gradient.
	trusted bool

	to, from   *Vertex
	origin     Vertex
	gap, limit float64
	err        error // the first NaN or infinity met along the line

	aimed bool // direction is built, and the point knows it
	d     space.Direction
	full  []float64 // d written out
	trial []float64
}

var _ step.Line = (*ray)(nil)

// maxHalvings takes any step below the spacing of float64s.
const maxHalvings = 80

func newRay(s *solver) ray {
	r := ray{s: s, full: kernel.Vector(len(s.x))}
	if d, ok := s.f.(limited); ok {
		r.domain, r.trial = d, kernel.Vector(len(s.x))
	}
	_, r.trusted = s.f.(space.Tracker)
	return r
}

// toward aims at v, given ⟨grad, x − v⟩.
func (r *ray) toward(v *Vertex, gap float64) { r.between(nil, v, gap, 1) }

// along aims in the direction d, as far as x + d, given −⟨grad, d⟩.
func (r *ray) along(d *Vertex, gap float64) { r.between(&r.origin, d, gap, 1) }

func (r *ray) between(from, to *Vertex, gap, limit float64) {
	r.from, r.to, r.gap, r.limit, r.aimed = from, to, gap, limit, false
}

// aim builds the direction, as sparse as its ends allow.
func (r *ray) aim() {
	if r.aimed {
		return
	}
	r.aimed = true
	d := &r.d
	d.Self, d.Index, d.Value, d.Dense = 0, d.Index[:0], d.Value[:0], nil
	isSparse := true
	for k, end := range [2]*Vertex{r.to, r.from} {
		sign := float64(1 - 2*k)
		switch {
		case end == nil:
			d.Self += sign
		case end.shape == sparse:
			d.Index = append(d.Index, end.index...)
			for _, value := range end.value {
				d.Value = append(d.Value, sign*value)
			}
		default:
			isSparse = false
		}
	}
	if !isSparse {
		kernel.Scale(r.full, d.Self, r.s.x)
		if r.to != nil {
			r.to.AddTo(r.full, 1)
		}
		if r.from != nil {
			r.from.AddTo(r.full, -1)
		}
		d.Self, d.Index, d.Value, d.Dense = 0, d.Index[:0], d.Value[:0], r.full
	}
	r.s.point.Aim(d)
}

// advance asks the rule for the size of step t, moves x, and returns the size.
func (r *ray) advance(t int) (float64, error) {
	eta, err := r.size.Choose(t, r)
	switch {
	case r.err != nil:
		return 0, r.err
	case err != nil:
		return 0, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if r.domain != nil {
		eta = r.shorten(eta)
	}
	if !r.trusted && r.s.hasValue && r.s.notConvex() {
		eta = r.downhill(eta)
	}
	r.move(eta)
	return eta, nil
}

// shorten halves eta until the step stays inside the domain. An open-loop step
// must also not pass the minimum along the line, or it could land so near the
// edge that the gradient explodes (Carderera, Besançon and Pokutta, 2021).
func (r *ray) shorten(eta float64) float64 {
	for range maxHalvings {
		if r.inside(eta) && (!r.s.blind || r.Slope(eta) <= max(r.gap, 0)) {
			return eta
		}
		eta /= 2
	}
	return 0
}

// downhill halves eta until f does not rise. Where f is not convex, a point at which its slope is 0 can lie higher than x.
func (r *ray) downhill(eta float64) float64 {
	if r.s.blind {
		return eta
	}
	for range maxHalvings {
		if r.Value(eta) <= r.s.value+valueRounding*math.Abs(r.s.value) {
			return eta
		}
		eta /= 2
	}
	return 0
}

func (r *ray) move(eta float64) {
	s := r.s
	if eta == 0 {
		return
	}
	if !r.aimed && r.from == nil && r.to.shape == dense && eta < 1 {
		kernel.Lerp(s.x, eta, r.to.value)
		r.d.Limits.Clamp(s.x)
		s.point.Forget()
		return
	}
	r.aim()
	s.point.Move(eta)
	// With a domain, x must be the very point that was tested.
	if eta == 1 && r.from == nil && r.domain == nil {
		clear(s.x)
		r.to.AddTo(s.x, 1)
		r.d.Limits.Clamp(s.x)
	} else {
		r.d.Advance(s.x, s.x, eta)
	}
}

func (r *ray) inside(eta float64) bool {
	r.aim()
	if r.domain == nil {
		return true
	}
	r.d.Advance(r.trial, r.s.x, eta)
	return r.domain.InDomain(r.trial)
}

func (r *ray) finite(what string, eta, x float64) float64 {
	if !kernel.Finite(x) && r.err == nil {
		r.err = fmt.Errorf("%w: the objective's %s is %v at a trial step of %.3g", ErrNotFinite, what, x, eta)
	}
	return x
}

func (r *ray) Max() float64 { return r.limit }
func (r *ray) Gap() float64 { return r.gap }

func (r *ray) Value(eta float64) float64 {
	switch {
	case eta == 0 || !r.s.hasValue:
		return r.s.value
	case !r.inside(eta):
		return math.Inf(1)
	}
	return r.finite("value", eta, r.s.point.Value(eta))
}

func (r *ray) Slope(eta float64) float64 {
	if !r.inside(eta) {
		return math.Inf(1)
	}
	return r.finite("slope", eta, r.s.point.Slope(eta))
}

func (r *ray) Curvature() (float64, bool) {
	r.aim()
	return r.s.point.Curvature()
}

func (r *ray) SquaredLength() float64 {
	r.aim()
	d := r.d.Expand(r.full, r.s.x)
	return kernel.Dot(d, d)
}

func (r *ray) Smoothness() (float64, bool) {
	if f, ok := r.s.f.(interface{ Smoothness() float64 }); ok {
		return f.Smoothness(), true
	}
	return 0, false
}
