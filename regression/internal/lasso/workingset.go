package lasso

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// variable is the coefficient of a column for one output.
type variable struct{ column, output int }

// workingSet is the blocks that a fit may use: groups, or single coefficients.
type workingSet struct {
	// Block blocks[b] has the variables from start[b] to start[b+1]−1. The free ones follow the last.
	blocks, start []int
	variables     []variable
	// x has their values, and earlier those at the radius before.
	x, earlier []float64
}

// held returns the number of variables in the blocks.
func (s *workingSet) held() int { return s.start[len(s.start)-1] }

type candidate struct {
	block int
	pull  float64
}

// pullOn returns the size of the loss's gradient by a block.
func (w *walker) pullOn(block int) float64 {
	if w.matrix.Groups == nil {
		return math.Abs(w.ball.Falling(w.grad[block]))
	}
	sum := 0.0
	for _, v := range w.matrix.Groups[block] {
		sum += w.ball.Falling(w.grad[v]) * w.ball.Falling(w.grad[v])
	}
	return math.Sqrt(sum)
}

// outside visits the blocks that are not in the working set.
func (w *walker) outside(visit func(block int, pull float64), bar *float64) {
	count, inside := cmp.Or(len(w.matrix.Groups), len(w.grad)), w.blocks
	for block := range count {
		if len(inside) > 0 && inside[0] == block {
			inside = inside[1:]
		} else if pull := w.pullOn(block); pull > *bar {
			visit(block, pull)
		}
	}
}

// steepestOutside returns the largest pull on those blocks.
func (w *walker) steepestOutside() (top float64) {
	w.outside(func(_ int, pull float64) { top = pull }, &top)
	return top
}

// admit takes in the steepest of the blocks whose pull exceeds bar: a batch, or as many as are in use. It lets those go that are not in use and pull less than least.
func (w *walker) admit(bar, least float64, batch int) {
	blocks := w.spare.blocks[:0]
	used := 0
	for b, block := range w.blocks {
		inUse := kernel.AbsMax(w.x[w.start[b]:w.start[b+1]]) > 0
		if inUse {
			used++
		}
		if inUse || w.pullOn(block) >= least {
			blocks = append(blocks, block)
		}
	}
	list := w.candidates[:0]
	batch = max(batch/w.Loss.Outputs, minBatch/4, used)
	bar = max(bar, w.floor())
	trim := func() {
		if len(list) > batch {
			slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.pull, a.pull), a.block-b.block) })
			list, bar = list[:batch], list[batch].pull
		}
	}
	w.outside(func(block int, pull float64) {
		if list = append(list, candidate{block, pull}); len(list) >= 3*batch {
			trim()
		}
	}, &bar)
	trim()
	for _, c := range list {
		blocks = append(blocks, c.block)
	}
	w.candidates = list
	slices.Sort(blocks)
	w.use(blocks)
}

// use changes the working set to the given blocks, which are in order and include all that are in use.
func (w *walker) use(blocks []int) {
	from, to := w.workingSet, w.spare
	to = workingSet{blocks, append(to.start[:0], 0), to.variables[:0], to.x[:0], to.earlier[:0]}
	keep := func(lo, hi int) {
		to.variables, to.x, to.earlier = append(to.variables, from.variables[lo:hi]...), append(to.x, from.x[lo:hi]...), append(to.earlier, from.earlier[lo:hi]...)
	}
	add := func(v int) {
		to.variables, to.x, to.earlier = append(to.variables, variable{v % w.matrix.cols, v / w.matrix.cols}), append(to.x, 0), append(to.earlier, 0)
	}
	old := 0
	for _, block := range blocks {
		for old < len(from.blocks) && from.blocks[old] < block {
			old++
		}
		switch {
		case old < len(from.blocks) && from.blocks[old] == block:
			keep(from.start[old], from.start[old+1])
		case w.matrix.Groups == nil:
			add(block)
		default:
			for _, v := range w.matrix.Groups[block] {
				add(v)
			}
		}
		to.start = append(to.start, len(to.x))
	}
	keep(from.held(), len(from.x))
	w.workingSet, w.spare = to, from
}

// point stores the coefficients that are not free, one output after another.
func (w *walker) point(x []float64) []float64 {
	for k, v := range w.variables[:w.held()] {
		if w.x[k] != 0 {
			x[v.output*w.matrix.cols+v.column] = w.x[k]
		}
	}
	return x
}
