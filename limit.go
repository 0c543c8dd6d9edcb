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
	l := new(limit)
	l.begin(ctx, allowed)
	return l
}

// begin makes it that of another call.
func (l *limit) begin(ctx context.Context, allowed time.Duration) {
	l.ctx, l.began, l.allowed = ctx, time.Now(), allowed
	l.late.Store(false)
	if allowed > 0 && l.timer != nil {
		l.timer.Reset(allowed)
	} else if allowed > 0 {
		l.timer = time.AfterFunc(allowed, func() { l.late.Store(true) })
	}
}

func (l *limit) close() {
	if l.timer != nil {
		l.timer.Stop()
	}
}

// reached asks the clock only once the timer has rung, which may have been for an earlier call.
func (l *limit) reached() bool {
	return l.late.Load() && l.allowed > 0 && time.Since(l.began) >= l.allowed || l.ctx.Err() != nil
}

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
