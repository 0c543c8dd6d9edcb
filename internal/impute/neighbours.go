package impute

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// neighbours are rows of the table that was fitted.
type neighbours struct {
	// Rows have their blanks filled in, and Known says which cells were none. Pulls are their residuals times the precision.
	Rows, Pulls kernel.Matrix
	Known       []bool
	Codes       [][]int32
	// Shares say how much of their correction each column gets.
	Shares []float64
}

const (
	// Between leastKept and mostKept rows are kept: as many as allow comparing all the cells with them in searchWork multiplications.
	leastKept, mostKept, searchWork = 200, 5000, 1 << 30
	// A correction comes from nearestRows, which are sought among the nearest candidateRows.
	nearestRows, candidateRows = 10, 40
	// Two levels are as far apart as two numbers are on average, in squared z-scores. Rows nearer than touching count alike.
	levelDistance, touching = 2, 1e-3
)

// keepNeighbours keeps the first rows in the given order.
func (f *fit) keepNeighbours(order []int) {
	a, n, r := f.table.Numbers, &f.Neighbours, newRow(f.Model)
	order = order[:min(len(order), max(leastKept, min(mostKept, searchWork/(a.Rows*(a.Cols+len(f.Categories))))))]
	*n = neighbours{Rows: kernel.NewMatrix(len(order), a.Cols), Pulls: kernel.NewMatrix(len(order), a.Cols)}
	for k, i := range order {
		r.infer(a.Row(i), f.table.Codes[i])
		copy(n.Rows.Row(k), r.x)
		f.Precision.MulVec(n.Pulls.Row(k), r.residual)
		for _, x := range a.Row(i) {
			n.Known = append(n.Known, !math.IsNaN(x))
		}
		n.Codes = append(n.Codes, slices.Clone(r.codes))
	}
}

type neighbour struct {
	place    int
	distance float64
}

// nearest returns the candidates in order, by the cells that the row knows.
func (r *row) nearest(codes []int32) []neighbour {
	n, found := &r.Neighbours, make([]neighbour, 0, candidateRows+1)
	for place := range n.Rows.Rows {
		kernel.Axpby(r.pull, 1, n.Rows.Row(place), -1, r.x)
		for _, j := range r.blanks {
			r.pull[j] = 0
		}
		distance := kernel.Dot(r.pull, r.pull)
		for c, code := range codes {
			if code >= 0 && code != n.Codes[place][c] {
				distance += levelDistance
			}
		}
		at := len(found)
		for at > 0 && found[at-1].distance > distance {
			at--
		}
		if at < candidateRows {
			found = slices.Insert(found[:min(len(found), candidateRows-1)], at, neighbour{place, distance})
		}
	}
	return found
}

// corrections returns for each blank number the mean error that the model would make on the nearest rows, if they had the same blanks.
func (r *row) corrections(codes []int32) []float64 {
	n, all := &r.Neighbours, make([]float64, len(r.blanks))
	if len(all) == 0 {
		return nil
	}
	found := r.nearest(codes)
	for a, j := range r.blanks {
		total, count := 0.0, 0
		for _, other := range found {
			if count == nearestRows || !n.Known[other.place*n.Rows.Cols+j] {
				continue
			}
			miss, weight := 0.0, 1/(other.distance+touching)
			for b, k := range r.blanks {
				miss += r.covariance.Row(a)[b] * n.Pulls.Row(other.place)[k]
			}
			all[a], total, count = all[a]+weight*miss, total+weight, count+1
		}
		if total > 0 {
			all[a] /= total
		}
	}
	return all
}
