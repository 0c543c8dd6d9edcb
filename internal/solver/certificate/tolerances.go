package certificate

import (
	"cmp"
	"math"
)

// Tolerances are those of frankwolfe.Settings. If Abs and Rel are both 0, the defaults hold.
type Tolerances struct{ Abs, Rel, Row float64 }

const (
	// defaultRel is the share of |f| that the bound must reach by default, and the most that a row may be missed by.
	defaultRel = 1e-6
	// No share of an optimum of 0 can be reached. A value counts as 0 below this share of f's terms, or of 1 if that is
	// less. It is half a million rounding errors, which leaves room for a set far wider than x is long.
	zeroShare = 1e-10

	// Where the optimum is at x = 0, f's terms vanish too, and only the set has a size. So a coordinate counts as at
	// least the share reachWhileMoving of its way across the set, which puts a value of 0 at 1e-28 of f's range. Once
	// the method can gain no more, the share is reachAtRest: 1e-14 of that range, the rounding of a gap across the set.
	reachWhileMoving, reachAtRest = 1e-9, 1e-2
)

// IsDefault reports whether the caller has left the tolerance on the bound open.
func (t Tolerances) IsDefault() bool { return t.Abs == 0 && t.Rel == 0 }

// ForRows returns the share of its terms by which a row may be missed.
func (t Tolerances) ForRows() float64 { return cmp.Or(t.Row, min(defaultRel, cmp.Or(t.Rel, 1))) }

// For returns the tolerance on the bound at a measurement. By default it does not depend on the start, and not on
// the unit of f while that keeps it below zeroShare.
func (t Tolerances) For(m *Measurement) float64 {
	if math.IsNaN(m.Objective) {
		if t.IsDefault() && m.Gap <= defaultRel {
			return whileMoving(m, defaultRel)
		}
		return t.Abs
	}
	size := max(math.Abs(m.Objective), m.Size)
	if !t.IsDefault() {
		return max(t.Abs, t.Rel*size)
	}
	if size <= zeroShare {
		if zero := whileMoving(m, zeroShare); size <= zero {
			return zero
		}
	}
	return defaultRel * size
}

// AtRest is For, for a method that can gain no more. By default, a bound that is lost in f's terms will then do.
func (t Tolerances) AtRest(m *Measurement) float64 {
	share := zeroShare
	if math.IsNaN(m.Objective) {
		share = defaultRel
	}
	if !t.IsDefault() {
		return t.For(m)
	}
	tolerance := max(t.For(m), share*min(1, m.Scale().Terms(reachAtRest)))
	if m.Rows != nil {
		// A point on its rows has the rounding of its coordinates, and f then that of its slopes times those.
		tolerance = max(tolerance, min(defaultRel, 2*ValueRounding*m.Scale().Slope))
	}
	return tolerance
}

// whileMoving returns a share of f's terms, for a method that may still gain.
func whileMoving(m *Measurement, share float64) float64 {
	scale := m.Scale()
	return share * min(1, scale.Terms(reachWhileMoving/max(1, scale.Stretch)))
}
