package bridge

import (
	"fmt"
	"time"

	"github.com/frankwolfe/frankwolfe"
)

// watcher is the part of a request that asks for progress. Each line is left in the buffer Line, for the caller's function Show.
type watcher struct {
	Show int
	Line array
}

// iterationsEvery is the least time between two lines about iterations.
const iterationsEvery = time.Second

// follow makes a fit tell of its progress, if that is wanted. It returns the function that queues a line.
func (c *call) follow(w watcher, settings *frankwolfe.Settings) func(format string, args ...any) {
	if w.Show == 0 {
		return func(string, ...any) {}
	}
	// The caller's thread takes lines until the work has ended, so none waits for long.
	c.watcher, c.lines = w, make(chan string)
	tell := func(format string, args ...any) { c.lines <- fmt.Sprintf(format, args...) }
	last := time.Now()
	settings.Hook = func(r frankwolfe.Record, _ []float64) bool {
		if time.Since(last) >= iterationsEvery {
			last = time.Now()
			tell("iteration %d: objective %.6g, bound %.2g", r.T, r.Objective, r.PrimalDual)
		}
		return true
	}
	return tell
}

// show hands a line to the caller, and reports whether to go on.
func (c *call) show(line string) bool {
	buffer := c.buffers[c.watcher.Line]
	clear(buffer[copy(buffer, line):])
	return c.callback(c.watcher.Show)
}
