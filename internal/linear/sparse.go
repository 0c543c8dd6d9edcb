package linear

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Sparse is a Design in compressed rows: row i has the entries Start[i] to Start[i+1]−1.
type Sparse struct {
	Cols  int
	Start []int
	Index []int32
	Value []float64

	once      sync.Once
	transpose *Sparse
}

// Compress sorts the entries that each lists into rows. It calls each twice.
func Compress(rows, cols int, each func(visit func(i, j int, v float64))) *Sparse {
	s := &Sparse{Cols: cols, Start: make([]int, rows+2)}
	each(func(i, _ int, _ float64) { s.Start[i+2]++ })
	for i := range rows {
		s.Start[i+2] += s.Start[i+1]
	}
	s.Index, s.Value = kernel.Make[int32](s.Start[rows+1]), kernel.Make[float64](s.Start[rows+1])
	each(func(i, j int, v float64) {
		k := s.Start[i+1]
		s.Index[k], s.Value[k] = int32(j), v
		s.Start[i+1]++
	})
	s.Start = s.Start[:rows+1]
	return s
}

func newSparse(a mat.Matrix, listed mat.NonZeroDoer) (Design, error) {
	rows, cols := a.Dims()
	if max(rows, cols) > math.MaxInt32 {
		return nil, fmt.Errorf("%w: a sparse matrix may have at most 2³¹−1 rows and columns", frankwolfe.ErrDimension)
	}
	var s *Sparse
	if own, ok := a.(Compressed); ok {
		s = own.Sparse
	} else {
		s = Compress(rows, cols, listed.DoNonZero)
	}
	var err error
	if kernel.FirstNonFinite(s.Value) >= 0 {
		s.Each(func(i, j int, v float64) {
			if err == nil && !kernel.Finite(v) {
				err = badEntry(i, j, v)
			}
		})
	}
	return s, err
}

// Compressed is a Sparse as a mat.Matrix and a mat.NonZeroDoer, which is used in place.
type Compressed struct{ *Sparse }

// T implements mat.Matrix.
func (a Compressed) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// DoNonZero implements mat.NonZeroDoer.
func (a Compressed) DoNonZero(f func(i, j int, v float64)) { a.Each(f) }

// At implements mat.Matrix.
func (a Compressed) At(i, j int) float64 {
	cols, values := a.Row(i)
	if k := slices.Index(cols, int32(j)); k >= 0 {
		return values[k]
	}
	return 0
}

// Row returns the columns and values of row i.
func (a *Sparse) Row(i int) ([]int32, []float64) {
	lo, hi := a.Start[i], a.Start[i+1]
	return a.Index[lo:hi], a.Value[lo:hi]
}

// Each visits the entries, row by row.
func (a *Sparse) Each(visit func(i, j int, v float64)) {
	for i := range len(a.Start) - 1 {
		index, value := a.Row(i)
		for k, j := range index {
			visit(i, int(j), value[k])
		}
	}
}

// Transposed returns Aᵀ, which is built on first use.
func (a *Sparse) Transposed(pool *kernel.Pool) *Sparse {
	a.once.Do(func() {
		rows := len(a.Start) - 1
		t := &Sparse{Cols: rows, Start: make([]int, a.Cols+1), Index: kernel.Make[int32](len(a.Index)), Value: kernel.Make[float64](len(a.Index))}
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
		a.transpose = t
	})
	return a.transpose
}

// Dims implements Design.
func (a *Sparse) Dims() (rows, cols int) { return len(a.Start) - 1, a.Cols }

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
	a.Each(func(i, j int, v float64) {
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
	out := &Sparse{Cols: a.Cols, Start: a.Start, Index: a.Index, Value: kernel.Make[float64](len(a.Value))}
	for k, j := range a.Index {
		out.Value[k] = (a.Value[k] - early[j]) * factor[j]
	}
	return out, center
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
