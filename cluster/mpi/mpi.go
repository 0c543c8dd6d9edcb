//go:build mpi

package mpi

/*
#cgo pkg-config: mpi-c
#include <mpi.h>

// The handles of MPI are macros, which cgo cannot name. Its default for an error is to end the job.

enum { startedBefore, singleThreaded, ready };

static int start(int *rank, int *size) {
	int provided, started;
	MPI_Initialized(&started);
	if (started) return startedBefore;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	return provided < MPI_THREAD_FUNNELED ? singleThreaded : ready;
}

static void sum(void *x, int count, int unit) {
	MPI_Allreduce(MPI_IN_PLACE, x, count, unit == sizeof(double) ? MPI_DOUBLE : MPI_FLOAT, MPI_SUM, MPI_COMM_WORLD);
}

static MPI_Datatype entry(int unit) {
	MPI_Datatype type;
	MPI_Type_contiguous(unit, MPI_BYTE, &type);
	MPI_Type_commit(&type);
	return type;
}

static void gather(void *all, void *own, int unit, int count, int *counts, int *starts) {
	MPI_Datatype type = entry(unit);
	MPI_Allgatherv(own, count, type, all, counts, starts, type, MPI_COMM_WORLD);
	MPI_Type_free(&type);
}

static void exchange(void *to, void *from, int unit, int *toCounts, int *toStarts, int *fromCounts, int *fromStarts) {
	MPI_Datatype type = entry(unit);
	MPI_Alltoallv(from, fromCounts, fromStarts, type, to, toCounts, toStarts, type, MPI_COMM_WORLD);
	MPI_Type_free(&type);
}

static void finish(void) {
	MPI_Barrier(MPI_COMM_WORLD);
	MPI_Finalize();
}

static void quit(void) { MPI_Abort(MPI_COMM_WORLD, 1); }
*/
import "C"

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"unsafe"

	"github.com/frankwolfe/frankwolfe/cluster"
)

// world makes its calls on the thread that started MPI, which is all that every library supports at full speed.
type world struct {
	rank, size C.int
	calls      chan func()
	done       chan struct{}
}

// Start joins the processes of the job, once in a program's life. All of them call finish when they are done. One
// that exits without it ends the others.
func Start() (group cluster.Group, finish func(), err error) {
	w := &world{calls: make(chan func()), done: make(chan struct{})}
	go func() {
		runtime.LockOSThread()
		for call := range w.calls {
			call()
			w.done <- struct{}{}
		}
	}()
	var state C.int
	if w.do(func() { state = C.start(&w.rank, &w.size) }); state != C.ready {
		close(w.calls)
		if state == C.startedBefore {
			return nil, nil, errors.New("MPI has been started before, and cannot start twice")
		}
		return nil, nil, errors.New("this MPI library grants only MPI_THREAD_SINGLE, and a Go program has threads; build with one that grants MPI_THREAD_FUNNELED")
	}
	return w, func() { w.do(func() { C.finish() }) }, nil
}

func (w *world) do(call func()) {
	w.calls <- call
	<-w.done
}

func (w *world) Rank() int { return int(w.rank) }
func (w *world) Size() int { return int(w.size) }

func (w *world) Sum(x []float64)   { sum(w, x) }
func (w *world) Sum32(x []float32) { sum(w, x) }

// maxSum entries are added at a time, since MPI counts in 32 bits.
const maxSum = 1 << 27

func sum[T float32 | float64](w *world, x []T) {
	for part := range slices.Chunk(x, maxSum) {
		w.do(func() { C.sum(unsafe.Pointer(&part[0]), C.int(len(part)), C.int(unsafe.Sizeof(part[0]))) })
	}
}

// address is never nil, nor the same for two empty buffers, which MPI would refuse.
func address(x []byte) unsafe.Pointer {
	if len(x) == 0 {
		return unsafe.Pointer(new(byte))
	}
	return unsafe.Pointer(&x[0])
}

// layout returns the counts as MPI takes them, and where each part starts.
func (w *world) layout(counts []int) (sizes, starts *C.int) {
	all, total := make([]C.int, 2*len(counts)), 0
	for k, count := range counts {
		all[k], all[len(counts)+k] = C.int(count), C.int(total)
		total += count
	}
	if total > math.MaxInt32 {
		fmt.Fprintf(os.Stderr, "rank %d has to pass %d entries at once, and MPI takes up to %d; use more ranks\n", w.rank, total, math.MaxInt32)
		w.do(func() { C.quit() })
	}
	return &all[0], &all[len(counts)]
}

func (w *world) Gather(all, own []byte, unit int, counts []int) {
	sizes, starts := w.layout(counts)
	to, from := address(all), address(own)
	w.do(func() { C.gather(to, from, C.int(unit), C.int(counts[w.rank]), sizes, starts) })
}

func (w *world) Exchange(received, send []byte, unit int, receiveCounts, sendCounts []int) {
	toCounts, toStarts := w.layout(receiveCounts)
	fromCounts, fromStarts := w.layout(sendCounts)
	to, from := address(received), address(send)
	w.do(func() { C.exchange(to, from, C.int(unit), toCounts, toStarts, fromCounts, fromStarts) })
}
