// Package bridge serves the Python package. A request is JSON that names an operation, and refers by number to
// arrays that stay in Python's memory. A reply is the length of its JSON in 8 bytes, the JSON, and its arrays.
package bridge

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/set"
)

// call is one request at work.
type call struct {
	buffers  [][]byte
	callback func(number int) bool
	arrays   []byte // of the reply
	watcher  watcher
	lines    chan string // of progress
}

type fields = map[string]any

var operations = map[string]func(*call) (fields, error){
	"regression.fit": decoded((*call).fitLinear), "regression.predict": decoded((*call).predictLinear),
	"completion.fit": decoded((*call).fitMatrix), "completion.roles": decoded((*call).roles), "completion.load": decoded((*call).load),
	"completion.save": decoded((*call).save), "completion.release": decoded((*call).release), "completion.predict": decoded((*call).predict),
	"completion.recommend": decoded((*call).recommend), "completion.similar": decoded((*call).similar),
	"completion.fit_second": decoded((*call).fitSecond), "completion.fill_second": decoded((*call).fillSecond),
	"completion.score": decoded((*call).score), "completion.factors": decoded((*call).factors), "table.design": decoded((*call).design),
	"completion.update": decoded((*call).update), "table.times": decoded((*call).times), "table.find_times": decoded((*call).findTimes),
	"table.records": decoded((*call).records), "regression.path": decoded((*call).refinePath),
	"completion.apply_rules": decoded((*call).applyRules), "table.prune": decoded((*call).prune), "table.glance": decoded((*call).glance),
	"set.dim": decoded((*call).dim), "minimize": decoded((*call).minimize),
	"program.solve": decoded((*call).solveProgram), "program.report": decoded((*call).reportProgram),
}

func decoded[T any](serve func(*call, *T) (fields, error)) func(*call) (fields, error) {
	return func(c *call) (fields, error) {
		var request T
		err := json.Unmarshal(c.buffers[0], &request)
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return nil, fitting.Invalid("%s must be %s, and is a %s", lastName(wrong.Field), describeType(wrong.Type), wrong.Value)
		} else if err != nil {
			return nil, err
		}
		return serve(c, &request)
	}
}

// abandoned is the panic that unwinds a call, with its error.
type abandoned struct{ error }

// Serve answers the request in buffers[0]. Callback runs the caller's function of that number, or at 0 only its signal handlers.
func Serve(buffers [][]byte, callback func(number int) bool) []byte {
	c := &call{buffers: buffers, callback: callback}
	reply, err := guarded(func() (fields, error) {
		var request struct{ Operation string }
		if err := json.Unmarshal(buffers[0], &request); err != nil || operations[request.Operation] == nil {
			return nil, defect{fmt.Errorf("no operation %q: %w", request.Operation, err)}
		}
		return operations[request.Operation](c)
	})
	var text []byte
	if err == nil {
		text, err = json.Marshal(reply)
	}
	if err != nil {
		text, _ = json.Marshal(failure(err)) // it holds only text and finite numbers
	}
	return slices.Concat(binary.NativeEndian.AppendUint64(nil, uint64(len(text))), text, c.arrays)
}

// defect is a fault of this library, and not of its input.
type defect struct{ error }

func guarded[T any](work func() (T, error)) (result T, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abandoned:
			err = r.error
		default:
			err = defect{fmt.Errorf("frankwolfe has a defect, which is worth a report: %v", r)}
		}
	}()
	return work()
}

// failure says which exception to raise.
func failure(err error) fields {
	out := fields{"error": err.Error(), "not_finite": errors.Is(err, frankwolfe.ErrNotFinite), "memory": errors.Is(err, memory.ErrShort)}
	out["too_large"] = errors.Is(err, errTooLarge) || errors.Is(err, dataset.ErrLimit)
	_, out["defect"] = errors.AsType[defect](err)
	out["infeasible"], out["unbounded"] = errors.Is(err, set.ErrEmpty), errors.Is(err, frankwolfe.ErrUnbounded)
	if proof, ok := errors.AsType[*frankwolfe.EmptyError](err); ok {
		out["multipliers"] = proof.Multipliers
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		out["errno"] = int(errno)
	} else if errors.Is(err, fs.ErrNotExist) {
		out["errno"] = int(syscall.ENOENT)
	}
	return out
}

// pollEvery is how soon Ctrl-C is noticed.
const pollEvery = 50 * time.Millisecond

// interruptible runs work while the caller's thread serves its signal handlers and shows progress, and cancels it if that raises an
// exception. It waits for the work in any case, since that reads the caller's memory.
func interruptible[T any](c *call, work func(context.Context) (T, error)) (result T, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done, tick := make(chan struct{}), time.NewTicker(pollEvery)
	defer tick.Stop()
	go func() {
		defer close(done)
		result, err = guarded(func() (T, error) { return work(ctx) })
	}()
	for {
		select {
		case <-done:
			return result, cmp.Or(ctx.Err(), err)
		case line := <-c.lines:
			if ctx.Err() == nil && !c.show(line) {
				cancel()
			}
		case <-tick.C:
			if ctx.Err() == nil && !c.callback(0) {
				cancel()
			}
		}
	}
}

// ask runs one of the caller's functions, and ends the call if that raises an exception.
func (c *call) ask(number int) {
	if !c.callback(number) {
		panic(abandoned{context.Canceled})
	}
}
