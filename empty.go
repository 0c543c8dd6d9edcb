package frankwolfe

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// EmptyError says that no point of a set meets its constraints, and proves it. It is a set.ErrEmpty, and an
// [ErrInfeasible].
type EmptyError struct {
	// Multipliers are a Farkas certificate, with a number y for each constraint as in [Result]. At every point of the set,
	// ⟨y, A·x⟩ is higher by at least Margin than the rows' bounds allow. They are all 0 if the sets of an intersection
	// have no point in common.
	Multipliers []float64
	Margin      float64
}

// newEmptyError scales a proof so that its largest multiplier is 1.
func newEmptyError(y []float64, margin float64) *EmptyError {
	top := cmp.Or(kernel.AbsMax(y), 1)
	for i := range y {
		y[i] /= top
	}
	return &EmptyError{Multipliers: y, Margin: margin / top}
}

func (e *EmptyError) Error() string {
	const most = 5
	var rows []string
	for i, y := range e.Multipliers {
		if y != 0 {
			rows = append(rows, fmt.Sprintf("%.4g × row %d", y, i))
		}
	}
	if rows == nil {
		return fmt.Sprintf("%v: the sets of the intersection have no point in common; enlarge one", failure.ErrEmpty)
	}
	if len(rows) > most {
		rows = append(rows[:most], fmt.Sprint(len(rows)-most, " more"))
	}
	return fmt.Sprintf("%v: no point meets the constraints, since %s is everywhere at least %.3g above what their "+
		"bounds allow; loosen one of those",
		failure.ErrEmpty, strings.Join(rows, " + "), e.Margin)
}

func (e *EmptyError) Unwrap() error { return failure.ErrEmpty }

// sure is the share of its terms by which a proof that a set is empty must hold.
const sure = 1e-9

// proveEmpty returns an EmptyError if the way that the rows are missed, or their multipliers, prove that no point of
// the set meets them all (Farkas's lemma).
func (m *multipliers) proveEmpty() error {
	if m.limit.reached() || m.relaxed.NotConvex() {
		return nil
	}
	for _, y := range m.relaxed.Suspects(m.last.X) {
		if margin := m.margin(y); margin > 0 {
			return newEmptyError(m.relaxed.Given(y), margin)
		}
	}
	return nil
}

// margin returns by how much ⟨y, A·x⟩ is everywhere in the set above what the rows allow, if that is sure.
func (m *multipliers) margin(y []float64) float64 {
	set, x := m.relaxed.Whole, m.last.X
	cost := m.relaxed.Combine(y)
	allowed, size := m.relaxed.Allowed(y, x)
	size += kernel.AbsDot(cost, x)
	excess := kernel.Dot(cost, x) - allowed
	if !(excess > sure*size) {
		return 0
	}
	linear := problem.Combined(func(grad, x []float64) float64 {
		copy(grad, cost)
		return kernel.Dot(cost, x)
	})
	settings := Settings{Method: Auto, Start: x, Iterations: 30, Tol: excess / 100, Threads: m.settings.Threads}
	least, err := solvePlain(m.limit, linear, set, settings, true)
	if err != nil {
		return 0
	}
	m.oracleCalls += least.Calls.Oracle
	return least.LowerBound - allowed - sure*(size+kernel.AbsDot(cost, least.X))
}
