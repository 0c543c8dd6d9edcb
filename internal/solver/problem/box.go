package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

const (
	// NoLimit is the size from which a bound counts as none, as in the files of other solvers.
	NoLimit = 1e20
	// Tolerance is the share by which a point may break a constraint of its set: far above the rounding of a long run,
	// and far below any real violation.
	Tolerance = 1e-9
	// Drift is that rounding, as a share of the coordinates. It counts where a set is small and far from the origin.
	Drift = 1e-13
)

// ErrNoOracle is what an unbounded set answers when it is asked for its oracle.
var ErrNoOracle = fmt.Errorf("%w: such a set has no oracle, though frankwolfe.Minimize takes it", failure.ErrUnbounded)

// Bounds are those of each coordinate, or of each row. They may be infinite.
type Bounds struct{ Lower, Upper []float64 }

// Unbounded returns n pairs of infinite bounds.
func Unbounded(n int) Bounds {
	return Bounds{slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)}
}

// Clone returns a copy.
func (b Bounds) Clone() Bounds { return Bounds{slices.Clone(b.Lower), slices.Clone(b.Upper)} }

// Slice returns the view of entries lo to hi−1.
func (b Bounds) Slice(lo, hi int) Bounds { return Bounds{b.Lower[lo:hi:hi], b.Upper[lo:hi:hi]} }

// Append adds more bounds after these.
func (b *Bounds) Append(more Bounds) {
	b.Lower = append(b.Lower, more.Lower...)
	b.Upper = append(b.Upper, more.Upper...)
}

// Infinite returns a copy in which the bounds that stand for none are infinite.
func (b Bounds) Infinite() Bounds { return b.InfiniteIn(Bounds{}) }

// InfiniteIn is Infinite, in the given room.
func (b Bounds) InfiniteIn(room Bounds) Bounds {
	out := Bounds{append(room.Lower[:0], b.Lower...), append(room.Upper[:0], b.Upper...)}
	for i, lower := range b.Lower {
		upper := b.Upper[i]
		if lower <= -NoLimit && lower < upper {
			out.Lower[i] = math.Inf(-1)
		}
		if upper >= NoLimit && lower < upper {
			out.Upper[i] = math.Inf(1)
		}
	}
	return out
}

// Nearest returns the number within the bounds of entry i that is nearest to value.
func (b Bounds) Nearest(i int, value float64) float64 {
	if upper := b.Upper[i]; value >= upper {
		return upper
	} else if lower := b.Lower[i]; value <= lower {
		return lower
	}
	return value
}

// Price returns a slope as the multiplier of the bound of entry i that it presses on, which is 0 if there is none.
func (b Bounds) Price(i int, slope float64) float64 {
	if slope > 0 && b.Lower[i] > -NoLimit || slope < 0 && b.Upper[i] < NoLimit {
		return slope
	}
	return 0
}

// Support returns the most that ⟨y, values⟩ can be for values within the bounds, and the size of its terms.
func (b Bounds) Support(y []float64) (most, size float64) {
	for i, weight := range y {
		term := 0.0
		if weight > 0 {
			term = weight * b.Upper[i]
		} else if weight < 0 {
			term = weight * b.Lower[i]
		}
		most += term
		size += math.Abs(term)
	}
	return most, size
}

// Validate reports a pair of bounds that no number lies between. What is "entry" or "row".
func (b Bounds) Validate(what string) error {
	if len(b.Lower) != len(b.Upper) {
		return fmt.Errorf("%w: %d lower bounds and %d upper bounds", failure.ErrDimension, len(b.Lower), len(b.Upper))
	}
	for i, lower := range b.Lower {
		upper := b.Upper[i]
		if math.IsNaN(lower) || math.IsNaN(upper) {
			return fmt.Errorf("%w: a bound of %s %d is NaN", failure.ErrNotFinite, what, i)
		}
		if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return fmt.Errorf("%w: %w: no number lies between the bounds of %s %d, %v and %v",
				failure.ErrInvalid, failure.ErrEmpty, what, i, lower, upper)
		}
	}
	return nil
}

// Check allows each entry of x a share of the bound that it misses, or of 1, but not of more than its range.
func (b Bounds) Check(x []float64) error {
	for i, value := range x {
		nearest := b.Nearest(i, value)
		size := math.Abs(nearest)
		allowed := Tolerance*min(max(size, 1), b.Upper[i]-b.Lower[i]) + Drift*size
		if math.Abs(value-nearest) > allowed || !kernel.Finite(value) {
			return fmt.Errorf("entry %d is %v, outside [%v, %v]", i, value, b.Lower[i], b.Upper[i])
		}
	}
	return nil
}

// Box describes the points within the bounds.
func Box(b Bounds) Set {
	return Set{
		Dim:        len(b.Lower),
		Box:        &b,
		Oracle:     b.oracle,
		Check:      func(_ func() bool, x []float64) error { return b.Check(x) },
		Projector:  func() project.Projector { return project.Box(b.Lower, b.Upper) },
		Faces:      func() (lower, upper []float64) { return b.Lower, b.Upper },
		Blocks:     b.intervals,
		Polyhedron: b.polyhedron,
		Open:       b.open,
		Prices:     b.prices,
	}
}

func (b Bounds) validateBox() error {
	if err := b.Validate("entry"); err != nil {
		return err
	}
	if len(b.Lower) == 0 {
		return fmt.Errorf("%w: a set's size is 0; it must be at least 1", failure.ErrInvalid)
	}
	return nil
}

func (b Bounds) oracle(*kernel.Pool) (Oracle, error) {
	if err := b.validateBox(); err != nil {
		return nil, err
	}
	if i := max(kernel.FirstNonFinite(b.Lower), kernel.FirstNonFinite(b.Upper)); i >= 0 {
		return nil, fmt.Errorf("%w: %w: entry %d has an infinite bound", ErrNoOracle, failure.ErrNotFinite, i)
	}
	return func(v *vertex.Vertex, grad []float64) error {
		kernel.Corner(v.SetDense(len(grad)), grad, b.Lower, b.Upper)
		return nil
	}, nil
}

// intervals have only their oracles, which is all that a step on one block asks for.
func (b Bounds) intervals() []Set {
	parts := make([]Set, len(b.Lower))
	for i := range parts {
		parts[i] = Set{Dim: 1, Oracle: b.Slice(i, i+1).oracle}
	}
	return parts
}

func (b Bounds) prices(slope []float64) []float64 {
	for j := range slope {
		slope[j] = b.Price(j, slope[j])
	}
	return nil
}

func (b Bounds) polyhedron() (*Polyhedron, error) {
	p := NewPolyhedron(b)
	p.Open = Count(0, len(b.Lower))
	return p, b.validateBox()
}

func (b Bounds) open(_ func() bool, walls Bounds, inside []float64) (Set, error) {
	if err := b.validateBox(); err != nil {
		return Set{}, err
	}
	copy(walls.Lower, b.Lower)
	copy(walls.Upper, b.Upper)
	for i := range inside {
		inside[i] = b.Nearest(i, 0)
	}
	opened := Box(walls)
	opened.Prices = b.prices
	return opened, nil
}

// Or returns a copy with the other bounds in place of infinite ones.
func (b Bounds) Or(other Bounds) Bounds {
	out := b.Clone()
	for j, lower := range b.Lower {
		if math.IsInf(lower, -1) {
			out.Lower[j] = other.Lower[j]
		}
		if math.IsInf(b.Upper[j], 1) {
			out.Upper[j] = other.Upper[j]
		}
	}
	return out
}

// IsOpen reports whether any bound is infinite.
func (b Bounds) IsOpen() bool {
	return kernel.FirstNonFinite(b.Lower) >= 0 || kernel.FirstNonFinite(b.Upper) >= 0
}
