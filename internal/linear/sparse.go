package linear

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Sparse is a sparse matrix as a Design. It keeps its transpose, once that has been needed.
type Sparse struct {
	*sparse.Matrix

	once      sync.Once
	transpose *Sparse
}

func newSparse(a mat.Matrix, listed mat.NonZeroDoer) (Design, error) {
	rows, cols := a.Dims()
	if max(rows, cols) > math.MaxInt32 {
		return nil, fmt.Errorf("%w: a sparse matrix may have at most 2³¹−1 rows and columns", frankwolfe.ErrDimension)
	}
	s := &Sparse{}
	switch a := a.(type) {
	case *sparse.Matrix:
		s.Matrix = a
	case sparse.Symmetric:
		s.Matrix = a.Matrix
	default:
		s.Matrix = sparse.Collect(rows, cols, listed.DoNonZero)
	}
	if err := s.Check(); err != nil {
		return nil, fmt.Errorf("%w: %w", frankwolfe.ErrDimension, err)
	}
	var err error
	if kernel.FirstNonFinite(s.Value) >= 0 {
		s.DoNonZero(func(i, j int, v float64) {
			if err == nil && !kernel.Finite(v) {
				err = badEntry(i, j, v)
			}
		})
	}
	return s, err
}

// Transposed returns Aᵀ, which is built on first use.
func (a *Sparse) Transposed(pool *kernel.Pool) *Sparse {
	a.once.Do(func() {
		rows := len(a.Start) - 1
		t := &sparse.Matrix{Cols: rows, Start: make([]int, a.Cols+1), Index: kernel.Make[int32](len(a.Index)), Value: kernel.Make[float64](len(a.Index))}
		// Each chunk of rows counts its entries by column, and is then told where to put them.
		next := make([][]int, min(4, kernel.Chunks(len(a.Index), max(chunkEntries, 8*a.Cols))))
		pool.Run(len(next), func(k int) {
			lo, hi := kernel.Share(rows, k, len(next))
			counts := make([]int, a.Cols)
			for _, j := range a.Index[a.Start[lo]:a.Start[hi]] {
				counts[j]++
			}
			next[k] = counts
		})
		for j := range a.Cols {
			end := t.Start[j]
			for _, places := range next {
				places[j], end = end, end+places[j]
			}
			t.Start[j+1] = end
		}
		pool.Run(len(next), func(k int) {
			places := next[k]
			for i, hi := kernel.Share(rows, k, len(next)); i < hi; i++ {
				index, value := a.Row(i)
				for at, j := range index {
					t.Index[places[j]], t.Value[places[j]] = int32(i), value[at]
					places[j]++
				}
			}
		})
		a.transpose = &Sparse{Matrix: t}
	})
	return a.transpose
}

// Entries implements Design.
func (a *Sparse) Entries() int { return len(a.Value) }

// MulRows implements Design.
func (a *Sparse) MulRows(z, x []float64, lo, hi int) {
	kernel.Cells{Start: a.Start[lo : hi+1], Col: a.Index}.MulVec(z, a.Value, x[:a.Cols])
}

// AddTransRows implements Design.
func (a *Sparse) AddTransRows(g, r []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		a.addRow(g, r[i-lo], i)
	}
}

func (a *Sparse) addRow(dst []float64, weight float64, i int) {
	index, value := a.Row(i)
	for k, j := range index {
		dst[j] += weight * value[k]
	}
}

// AddColumn implements Design.
func (a *Sparse) AddColumn(z []float64, weight float64, j int) {
	a.Transposed(nil).addRow(z, weight, j)
}

// DotColumn implements Design.
func (a *Sparse) DotColumn(r []float64, j int) float64 {
	var sum [1]float64
	a.Transposed(nil).MulRows(sum[:], r, j, j+1)
	return sum[0]
}

// Spread implements Design.
func (a *Sparse) Spread(mean, weights []float64) []float64 {
	sums, covered := make([]float64, a.Cols), make([]float64, a.Cols)
	a.DoNonZero(func(i, j int, v float64) {
		sums[j] += weights[i] * (v - mean[j]) * (v - mean[j])
		covered[j] += weights[i]
	})
	// Summed in the same order, so that a full column leaves exactly nothing.
	total := Sum(weights)
	for j, m := range mean {
		sums[j] += max(0, total-covered[j]) * m * m
	}
	return sums
}

// Rescale implements Design. A column with an entry in every row is shifted at once, since its mean may dwarf its spread.
func (a *Sparse) Rescale(_ *kernel.Pool, shift, factor []float64) (scaled Design, center []float64) {
	// next is the row at which a column that has met every row once is due, and else negative.
	rows, next := len(a.Start)-1, make([]int32, a.Cols)
	for i := range rows {
		for _, j := range a.Index[a.Start[i]:a.Start[i+1]] {
			if next[j]++; int(next[j]) != i+1 {
				next[j] = -2
			}
		}
	}
	center, early := kernel.Vector(a.Cols), make([]float64, a.Cols)
	for j, due := range next {
		if int(due) == rows {
			early[j] = shift[j]
		} else if shift[j] != 0 {
			center[j] = shift[j] * factor[j]
		}
	}
	out := &sparse.Matrix{Cols: a.Cols, Start: a.Start, Index: a.Index, Value: kernel.Make[float64](len(a.Value))}
	for k, j := range a.Index {
		out.Value[k] = (a.Value[k] - early[j]) * factor[j]
	}
	return &Sparse{Matrix: out}, center
}

// ListsAll reports whether the places are those from 0 to n−1, in order.
func ListsAll(places []int32, n int) bool {
	for k, place := range places {
		if int(place) != k {
			return false
		}
	}
	return len(places) == n
}
