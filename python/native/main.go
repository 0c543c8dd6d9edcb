//go:build python

// Command native is the C interface of the Python package, which builds it with -buildmode=c-shared and the tag python.
package main

/*
#include <stdint.h>
#include <stdlib.h>

typedef int (*frankwolfe_callback)(int);

static inline int call_back(frankwolfe_callback callback, int number) { return callback(number); }
*/
import "C"

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"unsafe"

	"github.com/frankwolfe/frankwolfe/python/internal/bridge"
)

// frankwolfe_call serves a request: the first of count buffers, which the others belong to. It returns the size of
// the reply, which the caller gives to frankwolfe_free. The callback is called on the caller's thread only, and returns 1 to go on.
//
//export frankwolfe_call
func frankwolfe_call(
	addresses *unsafe.Pointer, sizes *C.int64_t, count C.int, callback C.frankwolfe_callback, reply *unsafe.Pointer,
) C.int64_t {
	buffers := make([][]byte, count)
	for k, size := range unsafe.Slice(sizes, count) {
		buffers[k] = unsafe.Slice((*byte)(unsafe.Slice(addresses, count)[k]), size)
	}
	answer := bridge.Serve(buffers, func(number int) bool { return C.call_back(callback, C.int(number)) == 1 })
	*reply = C.CBytes(answer)
	return C.int64_t(len(answer))
}

// frankwolfe_solve is bridge.SolveProgram, on arrays of the given lengths.
//
//export frankwolfe_solve
func frankwolfe_solve(state unsafe.Pointer, size C.int64_t, matrices unsafe.Pointer, entries C.int64_t) {
	bridge.SolveProgram(context.Background(), unsafe.Slice((*float64)(state), size), unsafe.Slice((*float64)(matrices), entries))
}

//export frankwolfe_release
func frankwolfe_release(program C.double) { bridge.ReleaseProgram(float64(program)) }

//export frankwolfe_free
func frankwolfe_free(reply unsafe.Pointer) { C.free(reply) }

func init() {
	if os.Getenv("GOGC") == "" {
		paceCollections()
	}
}

// paceCollections lets the heap grow by a fifth until the next collection, and is called again after that. The heap is
// nearly all numbers, which cost nothing to scan, and memory that is used again is quicker than new. A small heap would
// then be collected all the time, so it may always grow by some room.
func paceCollections() {
	const percent, room, leastHeap = 20, 32 << 20, 4 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(max(percent, int(100*room/max(live[0].Value.Uint64(), leastHeap))))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollections() }, struct{}{})
}

func main() {}
