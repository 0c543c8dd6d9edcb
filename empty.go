package frankwolfe

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// EmptyError says that no point of a set meets its rows, and proves it. It is a set.ErrEmpty.
type EmptyError struct {
	// Multipliers has a number y for each row, and then for each limit. At every point of the set, ⟨y, A·x⟩ is higher by at least Margin than
	// the rows' bounds allow.
	Multipliers []float64
	Margin      float64
}

func (e *EmptyError) Error() string {
	const most = 5
	var rows []string
	for i, y := range e.Multipliers {
		if y != 0 {
			rows = append(rows, fmt.Sprintf("%.4g × row %d", y, i))
		}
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
			return &EmptyError{Multipliers: y[:m.penalty.Hard()], Margin: margin}
		}
	}
	return nil
}

// margin returns by how much ⟨y, A·x⟩ is everywhere in the set above what the rows allow, if that is sure.
func (m *multipliers) margin(y []float64) float64 {
	set, x := m.relaxed.Given, m.last.X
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
	if errors.Is(err, ErrUnbounded) || err == nil && least.Region != nil {
		// Along a direction with no end, the rows must cancel. They do if what is left is rounding of their own terms.
		for j, terms := range m.relaxed.ColumnSizes(y) {
			if math.Abs(cost[j]) <= sure*terms {
				cost[j] = 0
			}
		}
		least, err = solvePlain(m.limit, linear, set, settings, true)
	}
	if err != nil {
		return 0
	}
	m.oracleCalls += least.Calls.Oracle
	// A linear function that has settled within its walls falls no further beyond them.
	if least.Region != nil && least.Gap > 0 {
		return 0
	}
	return least.LowerBound - allowed - sure*(size+kernel.AbsDot(cost, least.X))
}
