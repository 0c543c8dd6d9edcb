package set

import "github.com/frankwolfe/frankwolfe"

// ranking hands out coordinates by rising key, from a heap, so that an oracle
// that needs only the first few does not pay for a sort.
type ranking struct {
	keys []float64
	heap []int
	// chosen holds the entries of the vertex being built.
	chosen []float64
}

func newRanking(n int) *ranking {
	return &ranking{make([]float64, n), make([]int, n), make([]float64, n)}
}

// start ranks the present keys.
func (r *ranking) start() {
	r.heap = r.heap[:len(r.keys)]
	for i := range r.heap {
		r.heap[i] = i
	}
	for i := len(r.heap)/2 - 1; i >= 0; i-- {
		r.sink(i)
	}
}

func (r *ranking) more() bool { return len(r.heap) > 0 }

func (r *ranking) next() int {
	first, last := r.heap[0], len(r.heap)-1
	r.heap[0], r.heap = r.heap[last], r.heap[:last]
	r.sink(0)
	return first
}

func (r *ranking) sink(i int) {
	h := r.heap
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && r.keys[h[child+1]] < r.keys[h[child]] {
			child++
		}
		if !(r.keys[h[child]] < r.keys[h[i]]) {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

// emit moves the chosen entries into v, in the order of their coordinates, so
// that an active set knows the vertex when it meets it again.
func (r *ranking) emit(v *frankwolfe.Vertex) {
	v.SetZero()
	for i, x := range r.chosen {
		if x != 0 {
			v.Append(i, x)
			r.chosen[i] = 0
		}
	}
}
