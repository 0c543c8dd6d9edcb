package ldl

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Factor holds L and D for one Analysis.
type Factor struct {
	*Analysis
	pool   *kernel.Pool
	panels []float64
	d      []float64
	// replaced counts the pivots that have been.
	replaced int

	// The supernodes that have yet to update another wait in that one's list, with the first of their rows that counts.
	waiting, next, from []int32

	position, targets []int32 // of a row in the panel at work, by row and for the rows of one update
	scaled, product   []float64

	// What a solve needs. The inverses of D are in the caller's order.
	stretches          []stretch
	links              []link
	linkPlaces         []int // in the panels
	inverses, gathered []float64
}

// NewFactor returns the room for a factor. Large products are shared among the pool's threads, to the same bits.
func NewFactor(a *Analysis, pool *kernel.Pool) *Factor {
	n, count := len(a.Order), len(a.supernodes)
	width := min(maxWidth, a.tallest)
	f := &Factor{
		Analysis: a, pool: pool, panels: kernel.Vector(a.size), d: make([]float64, n),
		waiting: make([]int32, count), next: make([]int32, count), from: make([]int32, count),
		position: make([]int32, n), targets: make([]int32, a.tallest),

		inverses: make([]float64, n), gathered: make([]float64, a.tallest),
	}
	if count == 1 {
		f.scaled = kernel.Vector(width * block)
	} else {
		f.scaled, f.product = kernel.Vector(width*width), kernel.Vector(width*a.tallest)
	}
	f.listLinks()
	return f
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
	meter, thin := halt.Meter{Stop: f.pool.Stopped}, f.thinPlaces
	for part := range slices.Chunk(f.panels, piece) {
		if clear(part); meter.After(4 * len(part)) {
			return 0, halt.ErrStopped
		}
	}
	for k, place := range f.places {
		f.panels[place] = values[k]
	}
	for k := range f.waiting {
		f.waiting[k] = none
	}
	f.replaced = 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		height := len(s.rows)
		for c := range s.width {
			f.panels[s.start+c*height+c] += diagonal[f.Order[s.first+c]]
		}
		work := s.width * s.width * height
		if f.waiting[k] != none {
			for at, i := range s.rows {
				f.position[i] = int32(at)
			}
		}
		for source := f.waiting[k]; source != none; {
			following := f.next[source]
			work += f.update(s, source)
			source = following
		}
		if s.width == 1 && height <= thinColumn {
			thin = f.eliminate(s, least, thin)
			continue
		}
		f.factorPanel(s, least)
		f.enqueue(int32(k), s.width)
		if meter.After(work) {
			return f.replaced, halt.ErrStopped
		}
	}
	for k, place := range f.linkPlaces {
		f.links[k].value = f.panels[place]
	}
	return f.replaced, nil
}

// eliminate factors a thin column, and makes its updates at once, in the given places. It returns those that are left.
func (f *Factor) eliminate(s *supernode, least []float64, places []int) []int {
	l := f.panels[s.start+1:][:len(s.rows)-1]
	inverse := f.setPivot(s.first, f.panels[s.start], least)
	for a, entry := range l {
		for b, other := range l[a:] {
			f.panels[places[b]] -= entry * inverse * other
		}
		l[a], places = entry*inverse, places[len(l)-a:]
	}
	return places
}

// setPivot sets that of column j, and returns its inverse.
func (f *Factor) setPivot(j int, pivot float64, least []float64) float64 {
	i := f.Order[j]
	if floor := least[i]; !(pivot/floor >= 0.5) {
		// What is there is the rounding of a sum that has cancelled, so the true pivot may be as large.
		pivot = math.Copysign(max(math.Abs(floor), replacement*math.Abs(pivot)), floor)
		f.replaced++
	}
	f.d[j], f.inverses[i] = pivot, 1/pivot
	return f.inverses[i]
}

// enqueue makes a supernode wait for the one that owns the given one of its rows, if it has so many.
func (f *Factor) enqueue(k int32, from int) {
	if rows := f.supernodes[k].rows; from < len(rows) {
		target := f.owner[rows[from]]
		f.from[k], f.next[k], f.waiting[target] = int32(from), f.waiting[target], k
	}
}

// A product of fewer multiplications than smallProduct for each entry is done in place, entry by entry.
const smallProduct = 4

// update subtracts from the target the part of L·D·Lᵀ that comes from an earlier supernode, and returns the work.
func (f *Factor) update(target *supernode, k int32) (work int) {
	source := &f.supernodes[k]
	from, height := int(f.from[k]), len(source.rows)
	rows := source.rows[from:]
	targets := f.targets[:len(rows)]
	columns := 0 // of the target that it touches: they are the first of those rows
	for at, i := range rows {
		targets[at] = f.position[i]
		if int(targets[at]) < target.width {
			columns++
		}
	}
	f.enqueue(k, from+columns)
	panel, tall := f.panels[target.start:], len(target.rows)

	if source.width < smallProduct || len(rows) < smallProduct {
		for c := range source.width {
			l := f.panels[source.start+c*height+from:][:len(rows)]
			pivot := f.d[source.first+c]
			for a, at := range targets[:columns] {
				weight, column := l[a]*pivot, panel[int(at)*tall:][:tall]
				for b := a; b < len(l); b++ {
					column[targets[b]] -= weight * l[b]
				}
			}
		}
		return source.width * columns * len(rows)
	}

	l := f.panel(source).Columns(from, height)
	if first := int(targets[0]); len(rows) == tall-first { // it has every row of the target from there on
		f.subtractProduct(f.panel(target).Slice(first, first+columns).Columns(first, tall), l, f.d[source.first:])
		return source.width * columns * len(rows)
	}
	product := kernel.Matrix{Rows: columns, Cols: len(rows), Stride: len(rows), Data: f.product[:columns*len(rows)]}
	clear(product.Data)
	f.subtractProduct(product, l, f.d[source.first:])
	for a, at := range targets[:columns] {
		column, changes := panel[int(at)*tall:][:tall], product.Row(a)
		for b := a; b < len(changes); b++ {
			column[targets[b]] += changes[b]
		}
	}
	return source.width * columns * len(rows)
}

// subtractProduct subtracts Σₖ dₖ·l[k][a]·l[k][b] from each c[a][b].
func (f *Factor) subtractProduct(c, l kernel.Matrix, d []float64) {
	const grain = 1 << 20
	scaled := kernel.Matrix{Rows: l.Rows, Cols: c.Rows, Stride: c.Rows, Data: f.scaled}
	for k := range l.Rows {
		kernel.Scale(scaled.Row(k), -d[k], l.Row(k))
	}
	chunks := min(kernel.Chunks(l.Rows*c.Rows*c.Cols, grain), 1+c.Cols/maxWidth)
	if chunks < 2 {
		c.AddTransMul(scaled, l)
		return
	}
	f.pool.Run(chunks, func(k int) {
		lo, hi := kernel.Share(c.Cols, k, chunks)
		c.Columns(lo, hi).AddTransMul(scaled, l.Columns(lo, hi))
	})
}

// A panel is factored a block of columns at a time.
const block = 8

// factorPanel factors the columns of a supernode that has had all its updates.
func (f *Factor) factorPanel(s *supernode, least []float64) {
	const short = 16
	p, height, d := f.panel(s), len(s.rows), f.d[s.first:]
	for j := range s.width {
		lo := j - j%block
		if s.siblings {
			lo = j
		} else if j == lo && j > 0 {
			f.subtractProduct(p.Slice(j, min(j+block, s.width)).Columns(j, height), p.Slice(0, j).Columns(j, height), d)
		}
		column := p.Row(j)[j:]
		for c := lo; c < j; c++ {
			l := p.Row(c)[j:]
			kernel.Axpy(column, -l[0]*d[c], l)
		}
		inverse := f.setPivot(s.first+j, column[0], least)
		if len(column) > short {
			kernel.Scale(column, inverse, column)
			continue
		}
		for k := range column {
			column[k] *= inverse
		}
	}
}

// replacement is how many times its rounding error a pivot that is lost in it counts as. More damps its direction.
const replacement = 1e3
