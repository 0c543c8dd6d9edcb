// Package halt lets a long computation see that its run has to end.
package halt

import (
	"context"
	"fmt"
)

// ErrStopped is the error of a computation that has no answer, since it was told to stop.
var ErrStopped = fmt.Errorf("it was stopped: %w", context.Canceled)

// ErrTimeLimit is the cause of a context that stands for a run's time limit.
var ErrTimeLimit = fmt.Errorf("the time limit was reached: %w", context.DeadlineExceeded)

// grace is a few milliseconds of multiplications. A computation that needs no more is always finished.
const grace = 1 << 24

// Meter counts the work of one computation. The zero value never stops it.
type Meter struct {
	// Stop, if not nil, reports whether the run has to end. Once it has, it always does.
	Stop func() bool
	work int
}

// After adds that many multiplications to the work, and reports whether to give up.
func (m *Meter) After(work int) bool {
	m.work = min(m.work+work, grace)
	return m.work == grace && m.Stop != nil && m.Stop()
}

// Never is the signal of a run with no limit.
func Never() bool { return false }

// Each returns a function for a loop to call after each round of the given work, which reports whether to give up.
func Each(work int, stop func() bool) func() bool {
	m := Meter{Stop: stop}
	return func() bool { return m.After(work) }
}
