package kernel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// spinTime is how long an idle worker polls before it sleeps. Waking a thread
// costs tens of microseconds, as much as a whole product on a small problem.
const spinTime = 300 * time.Microsecond

// Pool runs the chunks of a job on several threads. Callers fix the chunks by
// the size of the problem and combine the results in order, so the number of
// threads never changes a bit. A nil Pool runs jobs on the calling goroutine.
//
// One goroutine at a time may use a Pool, and a job may not start another.
type Pool struct {
	// Stop, if not nil, reports whether the run that the pool serves has to end. Run takes no notice of it; long jobs do.
	Stop func() bool

	workers int
	wake    chan struct{}
	job     func(chunk int)

	// open packs the range of unclaimed chunks. The caller takes from its low
	// end and workers from the high end, so that a chunk tends to meet the same
	// core's cache in every job.
	open     atomic.Uint64
	pending  atomic.Int32
	sleepers atomic.Int32
	closed   atomic.Bool
}

// NewPool returns a pool of at most the given number of threads, the caller's
// included; 0 means one per CPU. Workers start with the first job that needs them.
func NewPool(threads int) *Pool {
	if cpus := runtime.GOMAXPROCS(0); threads <= 0 || threads > cpus {
		threads = cpus
	}
	return &Pool{workers: threads - 1}
}

// Stopped reports whether the run that the pool serves has to end.
func (p *Pool) Stopped() bool { return p != nil && p.Stop != nil && p.Stop() }

// Close ends the workers.
func (p *Pool) Close() {
	if p != nil && !p.closed.Swap(true) && p.wake != nil {
		close(p.wake)
	}
}

// Run calls job for each chunk below chunks, and returns when all are done.
func (p *Pool) Run(chunks int, job func(chunk int)) {
	if p == nil || p.workers == 0 || chunks < 2 || p.closed.Load() {
		for k := range chunks {
			job(k)
		}
		return
	}
	if p.wake == nil {
		p.wake = make(chan struct{}, p.workers)
		for range p.workers {
			go p.work()
		}
	}
	p.job = job
	p.pending.Store(int32(chunks))
	p.open.Store(uint64(chunks))
	for range p.sleepers.Load() {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
	for p.claim(true) {
	}
	for spins := 1; p.pending.Load() > 0; spins++ {
		if spins%(1<<14) == 0 {
			runtime.Gosched()
		}
	}
}

// claim runs one chunk, if any is left.
func (p *Pool) claim(low bool) bool {
	for {
		open := p.open.Load()
		lo, hi := open>>32, open&(1<<32-1)
		if lo >= hi {
			return false
		}
		chunk, rest := hi-1, open-1
		if low {
			chunk, rest = lo, open+1<<32
		}
		if p.open.CompareAndSwap(open, rest) {
			p.job(int(chunk))
			p.pending.Add(-1)
			return true
		}
	}
}

func (p *Pool) work() {
	for !p.closed.Load() {
		for idle := time.Now(); time.Since(idle) < spinTime; {
			if p.claim(false) {
				idle = time.Now()
			}
		}
		p.sleepers.Add(1)
		if !p.claim(false) {
			<-p.wake
		}
		p.sleepers.Add(-1)
	}
}

// Chunks returns how many chunks suit a job of the given work, when a chunk
// should have at least grain of it: a power of two up to 16.
func Chunks(work, grain int) int {
	chunks := 1
	for chunks < 16 && work >= 2*chunks*grain {
		chunks *= 2
	}
	return chunks
}

// Share returns the part of n items that chunk k of chunks takes. Parts start on cache lines.
func Share(n, k, chunks int) (lo, hi int) {
	size := RoundUp((n+chunks-1)/chunks, lineFloats)
	return min(k*size, n), min((k+1)*size, n)
}
