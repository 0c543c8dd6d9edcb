package lasso

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
	"github.com/frankwolfe/frankwolfe/regression/internal/descent"
)

// hessian is that of the loss by a walker's variables.
type hessian interface {
	descent.Hessian
	// diagonal returns an entry, and the size of the terms that it is made of.
	diagonal(v int) (entry, size float64)
}

const (
	// A row keeps leastCurvature of its weight as curvature, so that a step is finite where the loss has gone flat.
	leastCurvature = 1e-12
	// damping, as a share of a diagonal entry, and tiny keep the Hessian definite when columns are dependent.
	damping, tiny = 1e-11, 1e-200
)

func floorCurvature(curvature, weights []float64) {
	for i, w := range weights {
		if least := leastCurvature * w; curvature[i] < least {
			curvature[i] = least
		}
	}
}

// byColumns is the Hessian of a loss with one output. Its columns are scaled by the roots of the rows' curvatures, and its state is their product with δ.
type byColumns struct {
	columns []column // by variable
	roots   []float64
	values  []float64
	entries int // of values, that are in use
	known   map[int]column
}

// scale makes the columns, from the curvatures in roots.
func (h *byColumns) scale(w *walker) {
	for i, c := range h.roots {
		h.roots[i] = math.Sqrt(c)
	}
	entries, shared := 0, w.Loss.Outputs > 1
	if clear(h.known); shared && h.known == nil {
		h.known = map[int]column{}
	}
	for _, v := range w.variables {
		if _, counted := h.known[v.column]; !counted {
			entries += len(w.matrix.column(v.column).values)
		}
		if shared {
			h.known[v.column] = column{}
		}
	}
	if entries > len(h.values) {
		h.values = kernel.Vector(2 * entries)
	}
	room := h.values
	h.columns, h.entries = h.columns[:0], entries
	for _, v := range w.variables {
		c := h.known[v.column]
		if c.values == nil {
			c = w.matrix.column(v.column).times(h.roots, room)
			if room = room[len(c.values):]; shared {
				h.known[v.column] = c
			}
		}
		h.columns = append(h.columns, c)
	}
}

func (h *byColumns) StateSize() int                             { return len(h.roots) }
func (h *byColumns) Pull(state []float64, v int) float64        { return h.columns[v].dot(state) }
func (h *byColumns) Push(state []float64, v int, delta float64) { h.columns[v].addTo(state, delta) }

func (h *byColumns) diagonal(v int) (entry, size float64) {
	entry = kernel.Dot(h.columns[v].values, h.columns[v].values)
	return entry, entry
}

// softmax is the Hessian of the multinomial loss, which is diag(p) − ppᵀ for each row. Its columns are scaled by the roots of the rows'
// weights. Its state has their product with δ for each class, and then the mean of those by p.
type softmax struct {
	*byColumns
	variables []variable
	chances   kernel.Matrix // by class

	room    []float64
	last    int // the variable that product is of
	product column
}

// weighted returns a variable's column times the chances of its class.
func (h *softmax) weighted(v int) column {
	if v != h.last {
		h.last, h.product = v, h.columns[v].times(h.chances.Row(h.variables[v].output), h.room)
	}
	return h.product
}

func (h *softmax) StateSize() int { return (h.chances.Rows + 1) * h.chances.Cols }

func (h *softmax) parts(state []float64, v int) (own, mean []float64) {
	return state[h.variables[v].output*h.chances.Cols:], state[h.chances.Rows*h.chances.Cols:]
}

func (h *softmax) Pull(state []float64, v int) float64 {
	own, mean := h.parts(state, v)
	return h.weighted(v).dot(own) - h.weighted(v).dot(mean)
}

func (h *softmax) Push(state []float64, v int, delta float64) {
	own, mean := h.parts(state, v)
	h.columns[v].addTo(own, delta)
	h.weighted(v).addTo(mean, delta)
}

func (h *softmax) diagonal(v int) (entry, size float64) {
	weighted := h.weighted(v).values
	size = kernel.Dot(weighted, h.columns[v].values)
	return size - kernel.Dot(weighted, weighted), size
}

// reduced is scale times a Hessian whose last variables are free, with those at their best for the others: its Schur complement.
// With an intercept alone, that is the Hessian of centered columns. Its state ends with the force of δ on the free variables.
type reduced struct {
	whole hessian
	scale float64
	// coupling has each variable's entries with the free ones, and answer how far those move against a unit of it.
	coupling, answer kernel.Matrix
	at               int // where the force starts
	scratch          []float64
}

// reduce sets up the complement for the given numbers of variables, and factors the free ones' own Hessian.
func (h *reduced) reduce(held, free int, factor *weights.Factor) {
	h.at = h.whole.StateSize()
	h.scratch = descent.Resize(h.scratch, h.at)
	for _, m := range []*kernel.Matrix{&h.coupling, &h.answer} {
		*m = kernel.Matrix{Rows: held + free, Cols: free, Stride: free, Data: descent.Resize(m.Data, (held+free)*free)}
	}
	for e := range free {
		clear(h.scratch)
		h.whole.Push(h.scratch, held+e, 1)
		for v := range held + free {
			h.coupling.Row(v)[e] = h.whole.Pull(h.scratch, v)
		}
	}
	for share := damping; ; share *= 1e3 {
		copy(h.answer.Data, h.coupling.Data)
		own := h.answer.Slice(held, held+free)
		for e := range free {
			_, size := h.whole.diagonal(held + e)
			own.Row(e)[e] += share*size + tiny
		}
		if factor.Reset(); factor.Append(own, 0) || share > 1 {
			break
		}
	}
	for v := range held {
		factor.Solve(h.answer.Row(v))
	}
}

func (h *reduced) StateSize() int { return h.at + h.coupling.Cols }

func (h *reduced) Pull(state []float64, v int) float64 {
	pull := h.whole.Pull(state, v)
	for e, answer := range h.answer.Row(v) {
		pull -= answer * state[h.at+e]
	}
	return h.scale * pull
}

func (h *reduced) Push(state []float64, v int, delta float64) {
	h.whole.Push(state, v, delta)
	for e, coupling := range h.coupling.Row(v) {
		state[h.at+e] += delta * coupling
	}
}
