package frankwolfe

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/halt"
)

// limit is the context and the time limit of one call.
type limit struct {
	ctx     context.Context
	began   time.Time
	allowed time.Duration
	timer   *time.Timer // far cheaper than reading the clock in each iteration
	late    atomic.Bool
}

func newLimit(ctx context.Context, allowed time.Duration) *limit {
	l := &limit{ctx: ctx, began: time.Now(), allowed: allowed}
	if allowed > 0 {
		l.timer = time.AfterFunc(allowed, func() { l.late.Store(true) })
	}
	return l
}

func (l *limit) close() {
	if l.timer != nil {
		l.timer.Stop()
	}
}

func (l *limit) reached() bool { return l.late.Load() || l.ctx.Err() != nil }

// status returns that of a run which has reached the limit.
func (l *limit) status() Status {
	if cause := context.Cause(l.ctx); cause != nil && !errors.Is(cause, halt.ErrTimeLimit) {
		return Interrupted
	}
	return TimeLimit
}

// tooSoon returns the error of a run that a limit has ended before it had a point.
func (l *limit) tooSoon() error {
	if err := l.ctx.Err(); err != nil {
		return fmt.Errorf("no point of the set had been found when the run had to stop: %w", err)
	}
	return outOfTime(l.allowed)
}

// outOfTime is a context.DeadlineExceeded that speaks of the setting.
type outOfTime time.Duration

func (e outOfTime) Error() string {
	return fmt.Sprintf("the time limit of %v ran out before a point of the set was found; raise it, or give a start",
		time.Duration(e))
}

func (outOfTime) Unwrap() error { return context.DeadlineExceeded }
