package ldl

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Factor holds L and D for one Analysis.
type Factor struct {
	*Analysis
	pool   *kernel.Pool
	panels []float64
	d      []float64
	// diagonal and least are the arguments of Compute, and replaced counts the pivots that have been.
	diagonal, least []float64
	replaced        atomic.Int64

	// own is the caller's worker, and idle are those of the pool's jobs.
	own  worker
	lock sync.Mutex
	idle []*worker

	// What a solve needs. The inverses of D are in the caller's order.
	stretches          []stretch
	links              []link
	linkPlaces         []place
	inverses, gathered []float64
}

// worker is the room that one thread needs.
type worker struct {
	*Factor
	position, targets []int32 // of a row in the panel at work, by row and for the rows of one update
	scaled, product   []float64
}

// NewFactor returns the room for a factor. A large one is shared among the pool's threads, to the same bits.
func NewFactor(a *Analysis, pool *kernel.Pool) *Factor {
	n := len(a.Order)
	f := &Factor{
		Analysis: a, pool: pool, panels: kernel.Vector(a.size), d: make([]float64, n),
		inverses: make([]float64, n), gathered: make([]float64, a.tallest),
	}
	f.own = f.newWorker()
	f.listLinks()
	return f
}

func (f *Factor) newWorker() worker {
	if len(f.updates) == 0 {
		return worker{Factor: f, scaled: kernel.Vector(f.widest * block)}
	}
	return worker{
		Factor: f, position: make([]int32, len(f.Order)), targets: make([]int32, f.tallest),
		scaled: kernel.Vector(f.widest * max(f.widest, block)), product: kernel.Vector(f.widest * f.tallest),
	}
}

// share runs the chunks of a job on the pool, each with a worker to itself.
func (f *Factor) share(chunks int, job func(w *worker, chunk int)) {
	f.pool.Run(chunks, func(chunk int) {
		f.lock.Lock()
		if len(f.idle) == 0 {
			f.idle = append(f.idle, new(f.newWorker()))
		}
		w := f.idle[len(f.idle)-1]
		f.idle = f.idle[:len(f.idle)-1]
		f.lock.Unlock()
		job(w, chunk)
		f.lock.Lock()
		f.idle = append(f.idle, w)
		f.lock.Unlock()
	})
}

func (f *Factor) panel(s *supernode) kernel.Matrix {
	height := len(s.rows)
	return kernel.Matrix{Rows: s.width, Cols: height, Stride: height, Data: f.panels[s.start:][:s.width*height]}
}

// Compute factors the matrix with the given diagonal and values below it. In exact arithmetic, each pivot of a
// quasi-definite matrix has the sign of its diagonal entry, and is no smaller than that entry's part in making the
// blocks definite: least has those parts. A pivot that rounding has taken below half of that is replaced, and counted.
// If the pool is stopped meanwhile, the error is halt.ErrStopped.
func (f *Factor) Compute(diagonal, values, least []float64) (replaced int, err error) {
	// The first touch of so much memory can take a second.
	const piece = 1 << 20
	var stopped atomic.Bool
	if pieces := (len(f.panels) + piece - 1) / piece; pieces > 1 {
		f.pool.Run(pieces, func(k int) {
			if stopped.Load() || f.pool.Stopped() {
				stopped.Store(true)
				return
			}
			clear(f.panels[k*piece : min((k+1)*piece, len(f.panels))])
		})
	} else {
		clear(f.panels)
	}
	if stopped.Load() {
		return 0, halt.ErrStopped
	}
	for k, at := range f.places {
		f.panels[at] = values[k]
	}
	f.diagonal, f.least = diagonal, least
	f.replaced.Store(0)
	if f.branches != nil {
		f.share(len(f.branches), func(w *worker, k int) {
			if stopped.Load() || !w.factor(f.branches[k], false) {
				stopped.Store(true)
			}
		})
	}
	if stopped.Load() || !f.own.factor(f.trunk, true) {
		return 0, halt.ErrStopped
	}
	for k, at := range f.linkPlaces {
		f.links[k].value = f.panels[at]
	}
	return int(f.replaced.Load()), nil
}

// The rows of a panel are shared out in strips of this many, if it has enough.
const strip = 240

// factor takes the listed supernodes in turn, and reports false if it has been stopped. It may use the pool if alone.
func (w *worker) factor(list []int32, alone bool) bool {
	meter := halt.Meter{Stop: w.pool.Stopped}
	for _, k := range list {
		s := &w.supernodes[k]
		height, updates := len(s.rows), w.updatesOf(k)
		for c, i := range w.Order[s.first:][:s.width] {
			w.panels[s.start+c*height+c] += w.diagonal[i]
		}
		if len(updates) > 0 {
			for at, i := range s.rows {
				w.position[i] = int32(at)
			}
		}
		work := s.width * s.width * height
		if alone && s.width >= block && height >= s.width+strip {
			work += w.factorInStrips(s, updates)
		} else {
			for _, u := range updates {
				work += w.update(s, u, w.position, 0, height)
			}
			if s.thin {
				w.eliminate(s)
			} else {
				w.factorPanel(s, 0, height)
			}
		}
		if meter.After(work) {
			return false
		}
	}
	return true
}

// factorInStrips is for a large supernode. Each strip takes its part of every update, and then follows the pivots.
func (w *worker) factorInStrips(s *supernode, updates []update) int {
	height := len(s.rows)
	strips := 2 * ((height + 2*strip - 1) / (2 * strip))
	var work atomic.Int64
	w.share(strips, func(helper *worker, k int) {
		lo, hi := kernel.Share(height, k, strips)
		meter, done := halt.Meter{Stop: w.pool.Stopped}, 0
		for _, u := range updates {
			own := helper.update(s, u, w.position, lo, hi)
			if done += own; meter.After(own) {
				break
			}
		}
		work.Add(int64(done))
	})
	w.factorPanel(s, 0, s.width)
	w.share(strips, func(helper *worker, k int) {
		if lo, hi := kernel.Share(height-s.width, k, strips); lo < hi {
			helper.factorPanel(s, s.width+lo, s.width+hi)
		}
	})
	return int(work.Load())
}

// eliminate factors a thin column, and makes its updates at once.
func (f *Factor) eliminate(s *supernode) {
	panels, places := f.panels, f.thinPlaces[s.places:]
	l := panels[s.start+1:][:len(s.rows)-1]
	inverse, at := f.setPivot(s.first, panels[s.start]), 0
	for a, entry := range l {
		weight := entry * inverse
		for _, other := range l[a:] {
			panels[places[at]] -= weight * other
			at++
		}
		l[a] = weight
	}
}

// setPivot sets that of column j, and returns its inverse.
func (f *Factor) setPivot(j int, pivot float64) float64 {
	i := f.Order[j]
	if floor := f.least[i]; !(pivot/floor >= 0.5) {
		// What is there is the rounding of a sum that has cancelled, so the true pivot may be as large.
		pivot = math.Copysign(max(math.Abs(floor), replacement*math.Abs(pivot)), floor)
		f.replaced.Add(1)
	}
	f.d[j], f.inverses[i] = pivot, 1/pivot
	return f.inverses[i]
}

// A product of fewer multiplications than smallProduct for each entry is done in place, entry by entry.
const smallProduct = 4

// update subtracts one from the rows lo to hi−1 of its target, whose positions are given. It returns the work.
func (w *worker) update(target *supernode, u update, position []int32, lo, hi int) (work int) {
	source := &w.supernodes[u.source]
	from, height, tall := int(u.from), len(source.rows), len(target.rows)
	first, end := from, height // of the source's rows that count
	if lo > 0 && lo < tall {
		first = find(source.rows, from, target.rows[lo])
	}
	if hi < tall {
		end = find(source.rows, first, target.rows[hi])
	}
	if first == end || lo >= hi {
		return 0
	}
	columns, rows, targets := source.rows[from:][:u.columns], source.rows[first:end], w.targets[:end-first]
	for at, i := range rows {
		targets[at] = position[i]
	}
	panel, work := w.panels[target.start:], source.width*len(columns)*len(rows)

	if source.width < smallProduct || len(rows) < smallProduct || len(columns) < smallProduct && len(rows) < 4*smallProduct {
		for c, pivot := range w.d[source.first:][:source.width] {
			l := w.panels[source.start+c*height:][:height]
			for a, j := range columns {
				skip := min(max(0, from+a-first), len(rows)) // above the diagonal
				subtractScattered(panel[(int(j)-target.first)*tall:][:tall], targets[skip:], l[from+a]*pivot, l[first+skip:])
			}
		}
		return work
	}

	l, d := w.panel(source), w.d[source.first:]
	left, right := l.Columns(from, from+len(columns)), l.Columns(first, end)
	if isRun(columns) && isRun(targets) {
		column, row := int(columns[0])-target.first, int(targets[0])
		w.subtractProduct(w.panel(target).Slice(column, column+len(columns)).Columns(row, row+len(rows)), left, right, d)
		return work
	}
	product := kernel.Matrix{Rows: len(columns), Cols: len(rows), Stride: len(rows), Data: w.product[:len(columns)*len(rows)]}
	clear(product.Data)
	w.subtractProduct(product, left, right, d)
	for a, j := range columns {
		skip := min(max(0, from+a-first), len(rows))
		subtractScattered(panel[(int(j)-target.first)*tall:][:tall], targets[skip:], -1, product.Row(a)[skip:])
	}
	return work
}

func subtractScattered(dst []float64, places []int32, weight float64, x []float64) {
	x = x[:len(places)]
	for k, at := range places {
		dst[at] -= weight * x[k]
	}
}

// isRun reports whether rising numbers have no gaps.
func isRun(numbers []int32) bool { return int(numbers[len(numbers)-1]-numbers[0]) == len(numbers)-1 }

// subtractProduct subtracts Σₖ dₖ·left[k][a]·right[k][b] from each c[a][b].
func (w *worker) subtractProduct(c, left, right kernel.Matrix, d []float64) {
	scaled := kernel.Matrix{Rows: left.Rows, Cols: c.Rows, Stride: c.Rows, Data: w.scaled}
	for k, pivot := range d[:left.Rows] {
		scale(scaled.Row(k), -pivot, left.Row(k))
	}
	c.AddTransMul(scaled, right)
}

// A kernel repays its call only on more than short numbers.
const short = 12

func scale(dst []float64, factor float64, x []float64) {
	if len(dst) > short {
		kernel.Scale(dst, factor, x)
		return
	}
	for k, value := range x[:len(dst)] {
		dst[k] = factor * value
	}
}

func addTimes(dst []float64, factor float64, x []float64) {
	if len(dst) > short {
		kernel.Axpy(dst, factor, x)
		return
	}
	for k, value := range x[:len(dst)] {
		dst[k] += factor * value
	}
}

// A panel is factored a block of columns at a time.
const block = 8

// factorPanel factors the rows lo to hi−1 of a supernode that has had all its updates. Those with the pivots come first,
// and together.
func (w *worker) factorPanel(s *supernode, lo, hi int) {
	p, d := w.panel(s), w.d[s.first:]
	for j := range s.width {
		start, top := j-j%block, max(j, lo)
		if s.siblings {
			start = j
		} else if end := min(j+block, s.width); j == start && j > 0 {
			w.subtractProduct(p.Slice(j, end).Columns(top, hi), p.Slice(0, j).Columns(j, end), p.Slice(0, j).Columns(top, hi), d)
		}
		column := p.Row(j)[top:hi]
		for c := start; c < j; c++ {
			l := p.Data[c*p.Stride:]
			addTimes(column, -l[j]*d[c], l[top:])
		}
		if lo == 0 {
			w.setPivot(s.first+j, column[0])
		}
		scale(column, w.inverses[w.Order[s.first+j]], column)
	}
}

// replacement is how many times its rounding error a pivot that is lost in it counts as. More damps its direction.
const replacement = 1e3
