package lowrank

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

const (
	// lossless is the share of the radius that a compression may drop.
	lossless = 1e-13
	// firstCompression is the least number of atoms worth compressing.
	firstCompression = 64
	// maxDecomposed is the highest rank at which a final compression pays for an eigendecomposition.
	maxDecomposed = 200
)

// atoms is X = Σ weight·u·vᵀ with unit v: what the plain method builds, one
// term a step. Compression keeps the count near the numerical rank.
type atoms struct {
	rows, cols int
	floor      float64
	maxRank    int // 0 for no limit
	team       *Team

	weights []float64
	u, v    [][]float64
	due     int  // count at which to compress next
	dense   bool // the last compression found too little to drop

	// A run makes many compressions of one size. With new memory for each, the collector would take a thread.
	spare [][]float64 // each has a u and a v: those of the atoms, and then unused ones
	room  struct{ basis, turned, left, right, factors scratch }
}

// scratch is memory for one matrix at a time.
type scratch []float64

// zeros returns a matrix in it.
func (s *scratch) zeros(rows, cols int) kernel.Matrix {
	if len(*s) < rows*cols {
		*s = kernel.Vector(rows * cols)
	}
	clear((*s)[:rows*cols])
	return kernel.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: (*s)[:rows*cols]}
}

// next adds an atom, and returns its vectors to be filled in.
func (a *atoms) next(weight float64) (u, v []float64) {
	padded := kernel.RoundUp(a.rows, kernel.FactorGroup)
	if len(a.u) == len(a.spare) {
		a.spare = append(a.spare, kernel.Vector(padded+a.cols))
	}
	both := a.spare[len(a.u)]
	u, v = both[:a.rows], both[padded:]
	a.weights, a.u, a.v = append(a.weights, weight), append(a.u, u), append(a.v, v)
	return u, v
}

func (a *atoms) add(eta float64, u, v []float64) {
	kernel.Scale(a.weights, 1-eta, a.weights)
	ownU, ownV := a.next(eta)
	copy(ownU, u)
	copy(ownV, v)
}

// load replaces the atoms by the columns of z.
func (a *atoms) load(z Factors) {
	a.weights, a.u, a.v = a.weights[:0], a.u[:0], a.v[:0]
	for lo := 0; lo < z.Rank; lo += kernel.FactorGroup {
		hi := min(lo+kernel.FactorGroup, z.Rank)
		columns := z.all.Columns(lo, hi).TransposeInto(a.room.turned.zeros(hi-lo, z.all.Rows))
		for c := range columns.Rows {
			u, v := a.next(0)
			copy(v, columns.Row(c)[copy(u, columns.Row(c)):])
			a.weights[lo+c] = spectral.Normalize(v)
		}
	}
	a.due, a.dense = max(firstCompression, 2*z.Rank), false
	a.spare = slices.Delete(a.spare, min(a.due, len(a.spare)), len(a.spare))
}

// factors returns the atoms as they stand.
func (a *atoms) factors() Factors {
	const block = 16
	z := NewFactors(a.rows, a.cols, len(a.weights))
	for lo := 0; lo < z.Rank; lo += block {
		hi := min(lo+block, z.Rank)
		for i := range a.rows + a.cols {
			row := z.all.Row(i)
			for c := lo; c < hi; c++ {
				if i < a.rows {
					row[c] = a.weights[c] * a.u[c][i]
				} else {
					row[c] = a.v[c][i-a.rows]
				}
			}
		}
	}
	return z
}

// compress returns X with fewer factors, and loads it. It gives up if too little
// can be dropped, unless maxRank forces it on. A final one looks harder.
func (a *atoms) compress(final bool) (Factors, bool) {
	count, limit := len(a.weights), a.maxRank
	forced := limit > 0 && count > limit
	if limit == 0 {
		limit = math.MaxInt
	}
	basis := a.span()
	if !forced && count > firstCompression/2 && 4*basis.Rows > 3*count {
		if a.due, a.dense = 4*count, true; count > a.cols/4 {
			a.due = max(2*a.cols, count+1)
		}
		return Factors{}, false
	}
	z := a.project(basis)
	if forced || final && z.Rank <= maxDecomposed {
		z, _ = z.Balanced(a.team, a.floor/float64(max(z.Rank, 1)), limit)
	}
	a.load(z)
	a.dense = z.Rank > maxDecomposed
	return z, true
}

// span returns orthonormal rows that span every v, short of what its weight makes negligible.
func (a *atoms) span() kernel.Matrix {
	count := len(a.weights)
	basis := a.room.basis.zeros(min(count, a.cols), a.cols)
	if count >= 2*a.cols {
		for j := range a.cols {
			basis.Row(j)[j] = 1
		}
		return basis
	}
	rank, overlap := 0, kernel.Vector(basis.Rows)
	// The newest atoms weigh most, and leave least of the others.
	for c := count - 1; c >= 0 && rank < basis.Rows; c-- {
		rest, known := basis.Row(rank), basis.Slice(0, rank)
		copy(rest, a.v[c])
		noise := max(8*kernel.Epsilon, a.floor/float64(count)/(a.weights[c]*a.team.rowNorm(a.u[c])))
		for pass := 0; pass < 2 && kernel.Norm(rest) > noise; pass++ {
			known.MulVec(overlap, rest)
			kernel.Scale(overlap, -1, overlap)
			known.AddMulTrans(rest, overlap)
		}
		if spectral.Normalize(rest) > noise {
			rank++
		}
	}
	return basis.Slice(0, rank)
}

// project returns X·Q and Q, where the columns of Q are the rows of basis. They last until the next compression.
func (a *atoms) project(basis kernel.Matrix) Factors {
	const block = 64
	width := kernel.RoundUp(max(basis.Rows, 1), kernel.FactorGroup)
	z := Factors{basis.Rows, a.rows, a.room.factors.zeros(a.rows+a.cols+1, width)}
	q := basis.TransposeInto(z.Right().Columns(0, z.Rank))
	u, v := a.room.left.zeros(min(block, len(a.weights)), a.rows), a.room.right.zeros(block, a.cols)
	for lo := 0; lo < len(a.weights); lo += block {
		count := min(block, len(a.weights)-lo)
		for c := range count {
			copy(u.Row(c), a.u[lo+c])
			kernel.Scale(v.Row(c), a.weights[lo+c], a.v[lo+c])
		}
		coordinates := kernel.NewMatrix(count, z.Rank)
		coordinates.AddMul(v.Slice(0, count), q)
		z.Left().Columns(0, z.Rank).AddTransMul(u.Slice(0, count), coordinates)
	}
	return z
}
